//! The machine's memory model and the engines' reach, on programs whose outcomes are known.

use grader_engine::run_check;
use grader_engine::scenario::{Suite, scope};
use grader_model::run::{Request, Verdict};
use grader_model::{Engine, Search};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use synclab::sync::atomic::Ordering::{self, AcqRel, Acquire, Relaxed, Release, SeqCst};
use synclab::sync::atomic::{AtomicU8, fence};

#[derive(Clone, Copy, Debug)]
enum Op {
    Load(usize, Ordering),
    Store(usize, u8, Ordering),
    Add(usize, Ordering),
    Fence(Ordering),
}
use Op::{Add, Fence, Load, Store};

const X: usize = 0;
const Y: usize = 1;

/// What the reads of a program returned, thread after thread.
type Outcome = Vec<u8>;

fn execute(program: &[Vec<Op>]) -> Outcome {
    let words = [AtomicU8::new(0), AtomicU8::new(0)];
    let read = RefCell::new(vec![Vec::new(); program.len()]);
    scope(|threads| {
        threads.spawn_many(program.len(), |thread| {
            for op in &program[thread] {
                let value = match *op {
                    Load(word, order) => Some(words[word].load(order)),
                    Add(word, order) => Some(words[word].fetch_add(10, order)),
                    Store(word, value, order) => {
                        words[word].store(value, order);
                        None
                    }
                    Fence(order) => {
                        fence(order);
                        None
                    }
                };
                read.borrow_mut()[thread].extend(value);
            }
        });
    });
    read.into_inner().concat()
}

fn outcomes(program: &[Vec<Op>], engine: Engine, preemptions: u8) -> BTreeSet<Outcome> {
    let seen = Rc::new(RefCell::new(BTreeSet::new()));
    let (program, sink, mut suite) = (program.to_vec(), seen.clone(), Suite::default());
    suite.scenario("litmus").small("", move || {
        let outcome = execute(&program);
        sink.borrow_mut().insert(outcome);
    });
    let request = Request {
        seal: String::new(),
        scenario: "litmus".to_owned(),
        engine,
        seed: 0,
        preemptions,
        executions: if engine == Engine::Loom { 100_000 } else { 1500 },
        file: file!().to_owned(),
        forbidden: Vec::new(),
        replay: None,
        shrink: true,
    };
    let outcome = run_check(&suite, &request);
    assert_eq!(outcome.verdict, Verdict::Pass);
    assert!(matches!(outcome.explored[0].search, Search::Finished { .. } | Search::Sampled));
    seen.take()
}

#[track_caller]
fn assert_possible(program: &[Vec<Op>], outcome: &[u8], expected: bool) {
    for engine in [Engine::Loom, Engine::Shuttle] {
        assert_eq!(
            outcomes(program, engine, 2).contains(outcome),
            expected,
            "{engine:?}: {program:?}"
        );
    }
}

#[test]
fn a_message_can_arrive_before_its_data_unless_both_ends_are_ordered() {
    for (write, read, weak) in [
        (Relaxed, Relaxed, true),
        (Release, Relaxed, true),
        (Relaxed, Acquire, true),
        (Release, Acquire, false),
    ] {
        assert_possible(
            &[
                vec![Store(X, 1, Relaxed), Store(Y, 1, write)],
                vec![Load(Y, read), Load(X, Relaxed)],
            ],
            &[1, 0],
            weak,
        );
    }
}

#[test]
fn fences_order_a_message_only_from_the_right_side() {
    let sender = vec![Store(X, 1, Relaxed), Fence(Release), Store(Y, 1, Relaxed)];
    assert_possible(
        &[sender.clone(), vec![Load(Y, Relaxed), Fence(Acquire), Load(X, Relaxed)]],
        &[1, 0],
        false,
    );
    assert_possible(
        &[sender, vec![Fence(Acquire), Load(Y, Relaxed), Load(X, Relaxed)]],
        &[1, 0],
        true,
    );
}

#[test]
fn a_load_passes_an_earlier_store_unless_all_are_seq_cst() {
    for (write, read, weak) in [
        (Release, Acquire, true),
        (SeqCst, Acquire, true),
        (Release, SeqCst, true),
        (SeqCst, SeqCst, false),
    ] {
        assert_possible(
            &[vec![Store(X, 1, write), Load(Y, read)], vec![Store(Y, 1, write), Load(X, read)]],
            &[0, 0],
            weak,
        );
    }
}

#[test]
fn a_seq_cst_fence_pairs_with_another_or_with_seq_cst_accesses() {
    let fenced =
        |mine, theirs, order| vec![Store(mine, 1, Relaxed), Fence(order), Load(theirs, Relaxed)];
    assert_possible(&[fenced(X, Y, SeqCst), fenced(Y, X, SeqCst)], &[0, 0], false);
    assert_possible(
        &[fenced(X, Y, SeqCst), vec![Store(Y, 1, SeqCst), Load(X, SeqCst)]],
        &[0, 0],
        false,
    );
    assert_possible(&[fenced(X, Y, SeqCst), fenced(Y, X, AcqRel)], &[0, 0], true);
}

#[test]
fn an_update_continues_a_release_sequence_and_a_store_ends_it() {
    let sender = vec![Store(X, 1, Relaxed), Store(Y, 1, Release)];
    let receiver = vec![Load(Y, Acquire), Load(X, Relaxed)];
    assert_possible(&[sender.clone(), vec![Add(Y, Relaxed)], receiver.clone()], &[1, 11, 0], false);
    assert_possible(
        &[sender, vec![Load(Y, Relaxed), Store(Y, 11, Relaxed)], receiver],
        &[1, 11, 0],
        true,
    );
}

#[test]
fn reads_of_one_word_never_go_back() {
    assert_possible(
        &[
            vec![Store(X, 1, Relaxed), Store(X, 2, Relaxed)],
            vec![Load(X, Relaxed), Load(X, Relaxed)],
        ],
        &[2, 1],
        false,
    );
}

/// The outcome of every interleaving with at most `budget` more preemptions, worked out without
/// the machine. `last` took the step before.
fn interleavings(
    program: &[&[Op]],
    (last, budget): (Option<usize>, u8),
    words: [u8; 2],
    read: &[Vec<u8>],
    found: &mut BTreeSet<Outcome>,
) {
    if program.iter().all(|ops| ops.is_empty()) {
        found.insert(read.concat());
    }
    for (thread, ops) in program.iter().enumerate() {
        let Some((op, rest)) = ops.split_first() else { continue };
        let preempts = last.is_some_and(|last| last != thread && !program[last].is_empty());
        let Some(budget) = budget.checked_sub(preempts.into()) else { continue };
        let (mut program, mut words, mut read) = (program.to_vec(), words, read.to_vec());
        program[thread] = rest;
        match *op {
            Load(word, _) => read[thread].push(words[word]),
            Store(word, value, _) => words[word] = value,
            Add(word, _) => {
                read[thread].push(words[word]);
                words[word] += 10;
            }
            Fence(_) => {}
        }
        interleavings(&program, (Some(thread), budget), words, &read, found);
    }
}

#[test]
fn loom_finds_every_interleaving_within_its_bound_and_no_other() {
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..60 {
        let (threads, length) = [(2, 3), (3, 2)][round % 2];
        let mut op = || match (random.usize(..2), random.u8(..5)) {
            (word, 0 | 1) => Load(word, SeqCst),
            (word, 2) => Add(word, SeqCst),
            (word, _) => Store(word, random.u8(1..9), SeqCst),
        };
        let program: Vec<Vec<_>> =
            (0..threads).map(|_| (0..length).map(|_| op()).collect()).collect();
        let within = |bound| {
            let (ops, mut found) =
                (program.iter().map(Vec::as_slice).collect::<Vec<_>>(), BTreeSet::new());
            interleavings(&ops, (None, bound), [0; 2], &vec![Vec::new(); threads], &mut found);
            found
        };
        for bound in [1, 2] {
            let found = outcomes(&program, Engine::Loom, bound);
            assert!(found.is_superset(&within(bound)), "missed one within {bound}: {program:?}");
            assert!(found.is_subset(&within(u8::MAX)), "invented one: {program:?}");
        }
    }
}
