//! The checks of `stack`.

use crate::cargo::{self, Cargo, Variant};
use crate::footprint::stay_small;
use Access::{Pop, Push};
use grader_engine::generate::envelope::{ROUNDS, THREADS};
use grader_engine::generate::{Counted, Model, Specification, Turn};
use grader_engine::scenario::{Suite, expect_all_freed, off_the_record, say};
use lab_scenarios::history;
use lab_scenarios::linearizable::{Linearizable, Sequential, Solution};
use lab11_traits::Stack;
use std::cell::Cell;
use std::fmt;

/// Makes a stack for so many threads. Each item gets a clone of the count.
pub type NewStack = fn(usize, Counted) -> Box<Solution<Pile>>;

/// The items' numbers, from the bottom up.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pile(Vec<usize>);

impl fmt::Display for Pile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the stack {:?}, with its top last", self.0)
    }
}

/// A call by the thread with the number `me`, which pushes `item` or else pops.
#[derive(Clone, Copy)]
pub struct Call {
    me: usize,
    item: Option<usize>,
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.item {
            Some(item) => write!(f, "push({}, item {item})", self.me),
            None => write!(f, "pop({})", self.me),
        }
    }
}

/// What a call returns.
#[derive(Clone, PartialEq)]
#[allow(missing_docs, reason = "each is named for its call")]
pub enum Answer {
    Pushed,
    Popped(Option<usize>),
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pushed => f.write_str("()"),
            Self::Popped(None) => f.write_str("None"),
            Self::Popped(Some(item)) => write!(f, "item {item}"),
        }
    }
}

impl history::Model for Pile {
    type Call = Call;
    type Answer = Answer;

    fn apply(&mut self, call: Call) -> Option<Answer> {
        let Some(item) = call.item else { return Some(Answer::Popped(self.0.pop())) };
        self.0.push(item);
        Some(Answer::Pushed)
    }
}

impl Sequential for Pile {
    /// Takes out two items, and leaves the rest for the drop. A pop may tidy up after earlier calls, so
    /// a longer program that has emptied the stack ends with none.
    fn audit(calls: &[Call]) -> Vec<Call> {
        let pushes = calls.iter().filter(|call| call.item.is_some()).count();
        let is_left_alone = calls.len() > 4 && 2 * pushes < calls.len();
        vec![Call { me: 0, item: None }; if is_left_alone { 0 } else { 2 }]
    }
}

#[derive(Clone, Copy)]
enum Access {
    Push,
    Pop,
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["push", "pop"][*self as usize])
    }
}

/// The solution, with every answer checked. Items are numbered from 1, as their pushes begin.
struct Checked {
    stack: Linearizable<Pile>,
    is_numbered: bool,
    pushes: Cell<usize>,
}

impl Checked {
    fn new(Variant { new, is_numbered, .. }: Variant<NewStack>, threads: usize) -> Self {
        let values = cargo::values("item");
        let counted = values.add();
        let stack = Linearizable::new(Pile::default(), values, || new(threads, counted));
        Self { stack, is_numbered, pushes: Cell::new(0) }
    }

    fn apply(&self, me: usize, access: Access) {
        let is_push = matches!(access, Push);
        self.pushes.update(|pushes| pushes + usize::from(is_push && self.is_numbered));
        self.stack.call(Call { me, item: is_push.then(|| self.pushes.get()) });
    }
}

impl Model for Checked {
    type Operation = Access;

    fn perform(&self, access: Access, turn: &Turn) {
        self.apply(turn.number(), access);
    }

    fn audit(&self) {
        self.stack.audit();
    }
}

/// The stack `S`, for values of the type `T`.
pub fn erase<T: Cargo, S: Stack<T> + 'static>() -> Variant<NewStack> {
    Variant::<NewStack>::of::<T>(|threads, counted| {
        let stack = S::new(threads);
        Box::new(move |Call { me, item }| {
            let Some(item) = item else {
                // SAFETY: a thread is given a number only after its last user has ended.
                return Answer::Popped(unsafe { stack.pop(me) }.map(|it| it.number()));
            };
            // SAFETY: as for `pop`.
            unsafe { stack.push(me, T::new(item, counted.clone())) };
            Answer::Pushed
        })
    })
}

fn specification(new: Variant<NewStack>) -> Specification<Checked> {
    Specification::new(move |threads| Checked::new(new, threads))
        .numbered("thread", 1..=THREADS)
        .linearizable()
        .non_blocking()
        .reclaiming()
        .operation(Push)
        .operation(Pop)
        .round(2, &[Push, Pop])
}

/// The scenarios `alone`, `races`, `types`, `progress`, `memory` and `envelope`.
pub fn suite([new, others @ ..]: [Variant<NewStack>; 5]) -> Suite {
    let model = &specification(new);
    let mut suite = Suite::default();
    suite.scenario("alone").race(model, 1, &[Pop, Push, Push, Pop, Push, Push, Push], &[]);
    suite
        .scenario("races")
        .race(model, 2, &[], &[&[Push], &[Push]])
        .race(model, 2, &[Push], &[&[Pop], &[Pop]])
        .race(model, 2, &[Push], &[&[Pop], &[Push]])
        .race(model, 2, &[Push, Push], &[&[Pop], &[Pop, Pop, Push]])
        .race(model, 3, &[Push, Push], &[&[Pop], &[Pop], &[Pop]])
        .generate(model);
    for variant in others {
        let model = &specification(variant);
        variant.add_cases(&mut suite, "types", |cases| {
            cases
                .race(
                    model,
                    1,
                    &[[Push; 8], [Push, Pop, Push, Pop, Pop, Pop, Push, Pop]].concat(),
                    &[],
                )
                .race(model, 2, &[Push], &[&[Pop], &[Push, Pop]]);
        });
    }
    suite.scenario("progress").freeze(model);
    let memory = suite.scenario("memory");
    for (label, threads) in [
        ("1 thread at work, and 1 that has left", 1),
        ("3 threads at work, and 1 that has left", 3),
    ] {
        memory.large(label, move || {
            let stack = Checked::new(new, threads + 1);
            let turn = |me| [Push, Pop].into_iter().for_each(|access| stack.apply(me, access));
            turn(threads);
            stack.apply(threads, Pop);
            stay_small(threads, &turn);
        });
    }
    memory.large("1 thread pushes, and another pops", move || {
        let stack = Checked::new(new, 2);
        stay_small(1, &|_| {
            [(0, Push), (1, Pop)].into_iter().for_each(|(me, it)| stack.apply(me, it))
        });
    });
    memory.large("a very tall stack is dropped", move || {
        let stack = Checked::new(new, 1);
        say(format_args!("pushes {ROUNDS} items"));
        off_the_record(|| (0..ROUNDS).for_each(|_| stack.apply(0, Push)));
        drop(stack);
        expect_all_freed();
    });
    suite.scenario("envelope").envelope(model);
    suite
}
