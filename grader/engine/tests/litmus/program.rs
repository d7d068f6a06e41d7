//! Tiny programs on two words, and the outcomes that an engine finds for them.

use crate::support::{request, run_case};
use Op::{Add, Fence, Load, Store};
use grader_engine::scenario::scope;
use grader_model::run::{Request, Verdict};
use grader_model::{Engine, Search};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use synclab::sync::atomic::{AtomicU8, Ordering, fence};

#[derive(Clone, Copy, Debug)]
pub enum Op {
    Load(usize, Ordering),
    Store(usize, u8, Ordering),
    Add(usize, Ordering),
    Fence(Ordering),
}

/// What the reads of a program returned, thread after thread.
pub type Outcome = Vec<u8>;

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

pub fn outcomes(program: &[Vec<Op>], engine: Engine, preemptions: u8) -> BTreeSet<Outcome> {
    let seen = Rc::new(RefCell::new(BTreeSet::new()));
    let (program, sink) = (program.to_vec(), seen.clone());
    let executions = if engine == Engine::Loom { 100_000 } else { 1500 };
    let request = Request { preemptions, executions, ..request(engine, file!()) };
    let outcome = run_case(&request, move || {
        let outcome = execute(&program);
        sink.borrow_mut().insert(outcome);
    });
    assert_eq!(outcome.verdict, Verdict::Pass);
    assert!(matches!(outcome.explored[0].search, Search::Finished { .. } | Search::Sampled));
    seen.take()
}
