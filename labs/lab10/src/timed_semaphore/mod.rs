//! The checks of `timed_semaphore`.

mod interrupts;
mod model;

use crate::{LONG, passes};
use grader_engine::generate::Beat::{Does, Nudge, Resume, Slow};
use grader_engine::scenario::{Suite, expect_asleep, scope};
use lab_scenarios::patience::Patience;
use lab10_traits::TimedSemaphore;
use model::Call::{self, Down, Interrupt, Interruptible, Up};
use model::{Audited, NewSemaphore};
use std::time::Duration;

const WAITS: Call = Down(Patience::Endless);
const TIMED: Call = Down(Patience::SECOND);
const TRIES: Call = Down(Patience::None);
const NAMED: Call = Interruptible(1);

/// The scenarios `alone`, `races`, `interrupts`, `deadline`, `order`, `sleeps` and `envelope`.
pub fn suite<S: TimedSemaphore>() -> Suite {
    build(|permits| Box::new(S::new(permits)))
}

fn build(new: NewSemaphore) -> Suite {
    let (model, mut suite) = (&model::specification(new), Suite::default());
    let [zero, most] = [Duration::ZERO, Duration::MAX].map(|limit| Down(Patience::Limited(limit)));
    let calls = [WAITS, TIMED, NAMED, zero, most, TRIES, TRIES, Interrupt(0), Up];
    suite.scenario("alone").story("6 permits", model, 6, &calls.map(|call| Does(0, call)));
    suite
        .scenario("races")
        .race(model, 0, &[], &[&[TIMED], &[Up]])
        .race(model, 0, &[], &[&[TIMED], &[WAITS], &[Up]])
        .race(model, 0, &[], &[&[TIMED], &[WAITS], &[Up, Up]])
        .race(model, 1, &[], &[&[TRIES], &[TRIES]])
        .race(model, 1, &[], &[&[TRIES], &[TRIES, Up]])
        .race(model, 0, &[], &[&[WAITS], &[Up, TRIES, Up]])
        .generate(model);
    suite
        .scenario("interrupts")
        .race(model, 0, &[], &[&[NAMED], &[Interrupt(0)]])
        .race(model, 0, &[Interrupt(0)], &[&[NAMED], &[Up]])
        .race_after(model, 0, &[&[NAMED]], &[&[Interrupt(0)], &[Up]])
        .race_after(model, 0, &[&[NAMED]], &[&[Interrupt(0)], &[Interrupt(0)]])
        .race_after(model, 0, &[&[NAMED], &[NAMED]], &[&[Up, Interrupt(0), Interrupt(1)]])
        .race_after(model, 0, &[&[NAMED], &[WAITS]], &[&[Interrupt(0), Up]])
        .race(model, 0, &[], &[&[NAMED, NAMED], &[Interrupt(0), Up]]);
    let mut story = |name, label, line: &[Call], then: &[_]| {
        let line: Vec<_> = line.iter().zip(0..).map(|(call, thread)| Does(thread, *call)).collect();
        suite.scenario(name).story(label, model, 0, &[&line, then].concat());
    };
    let (up, late) = (Does(3, Up), passes(1200));
    story("deadline", "no permit comes", &[zero, TIMED], &[late]);
    story("deadline", "a permit comes just in time", &[TIMED], &[passes(990), Nudge, up]);
    story("deadline", "a wake-up for no reason", &[TIMED], &[passes(600), Nudge, passes(600)]);
    story(
        "deadline",
        "a permit for the one in front",
        &[WAITS, TIMED],
        &[passes(600), up, passes(600)],
    );
    story("deadline", "the longest limit", &[most], &[passes(5000), Nudge, up]);
    story(
        "deadline",
        "the permit comes, and then the timeout",
        &[TIMED, WAITS],
        &[Slow, up, late, Resume],
    );
    story(
        "deadline",
        "the timeout comes, and then the permit",
        &[TIMED, WAITS],
        &[Slow, late, up, Resume],
    );
    story("order", "three kinds of waiter", &[WAITS, TIMED, NAMED], &[up, up, up]);
    story(
        "order",
        "all wake for no reason",
        &[TIMED, NAMED, WAITS],
        &[Slow, Nudge, up, Resume, up, up],
    );
    for newcomer in [TRIES, WAITS, TIMED, NAMED] {
        story(
            "order",
            "a newcomer is quicker than the first in line",
            &[WAITS],
            &[Slow, up, Does(1, newcomer), Resume],
        );
    }
    story("order", "the first waiter gives up", &[TIMED, WAITS, WAITS], &[late, up, up]);
    story(
        "order",
        "one in the middle is interrupted",
        &[WAITS, NAMED, WAITS],
        &[Does(3, Interrupt(0)), up, up],
    );
    story(
        "order",
        "the last waiter gives up, and comes back",
        &[WAITS, WAITS, TIMED],
        &[late, Does(2, WAITS), up, up],
    );
    suite.scenario("sleeps").large("three kinds of waiter", move || sleep(new));
    suite.scenario("envelope").envelope(&model.clone().sleeping());
    suite
}

fn sleep(new: NewSemaphore) {
    let semaphore = Audited::new(new, 0);
    scope(|threads| {
        let waiters = [
            threads.spawn_next(|| _ = semaphore.down(Patience::Endless)),
            threads.spawn_next(|| _ = semaphore.down(Patience::Limited(LONG))),
            threads.spawn_next(|| _ = semaphore.down_interruptible(1)),
        ];
        for _ in waiters {
            expect_asleep(&waiters);
            semaphore.up();
        }
    });
}
