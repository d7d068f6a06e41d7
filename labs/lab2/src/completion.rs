//! The checks of `completion`.

use grader_engine::scenario::{
    Diagnosis, Plain, Suite, Watched, expect_asleep, fail, me, scope, settle, steps, work,
};
use lab_scenarios::count;
use std::cell::Cell;
use synclab::Completion;

type NewCompletion = fn() -> Box<dyn Completion>;

/// The scenarios `alone`, `waiters`, `polling`, `crowd`, `endurance` and `sleeps`.
pub fn suite<C: Completion>() -> Suite {
    build(|| Box::new(C::new()))
}

fn build(new: NewCompletion) -> Suite {
    let mut suite = Suite::default();
    suite.scenario("alone").small("complete, and then wait", move || alone(new));
    for waiters in 1..=2 {
        let label = count(waiters, "waiter");
        suite.scenario("waiters").small(label, move || race(new, waiters, 0, || ()));
    }
    suite.scenario("waiters").small("3 sleeping waiters", move || race(new, 3, 0, settle));
    suite
        .scenario("polling")
        .small("a poller", move || race(new, 0, 1, || ()))
        .small("2 pollers", move || race(new, 0, 2, || ()))
        .small("a poller and a waiter", move || race(new, 1, 1, || ()))
        .small("2 threads wait, and then poll", move || wait_and_poll(new));
    suite
        .scenario("crowd")
        .large("5 waiters", move || race(new, 5, 0, || ()))
        .large("3 waiters and 2 pollers", move || race(new, 3, 2, || ()));
    suite
        .scenario("endurance")
        .large("a wait of 150,000 ticks", move || race(new, 1, 0, || work(150_000)))
        .large("40 sleeping waiters", move || race(new, 40, 0, settle))
        .large("more waits than complete took steps", move || many_waits(new));
    suite.scenario("sleeps").large("3 waiters", move || waiters_sleep(new));
    suite
}

/// The solution, with a result that the completing thread leaves for the others.
struct Event {
    solution: Watched<dyn Completion>,
    result: Plain<u32>,
    /// Whether `complete` has been called.
    begun: Cell<bool>,
}

impl Event {
    fn new(new: NewCompletion) -> Self {
        Self {
            solution: Watched::new(new),
            result: Plain::new("the result", 0),
            begun: false.into(),
        }
    }

    fn complete(&self) {
        self.result.set(42);
        self.begun.set(true);
        self.solution.complete();
    }

    fn wait(&self) {
        self.solution.wait();
        if !self.begun.get() {
            let message = format!("{}'s wait() returned, and nobody had called complete().", me());
            fail(Diagnosis::EarlyReturn, message);
        }
        self.result.get();
    }

    fn poll(&self) -> bool {
        let happened = self.solution.is_complete();
        if happened && !self.begun.get() {
            let message = format!(
                "{}'s is_complete() returned true, and nobody had called complete().",
                me()
            );
            fail(Diagnosis::WrongResult, message);
        }
        if happened {
            self.result.get();
        }
        happened
    }

    /// Polls, for a thread that has seen the event happen. `how` reads after "after".
    fn confirm(&self, how: &str) {
        if !self.poll() {
            let message = format!("{}'s is_complete() returned false, after {how}.", me());
            fail(Diagnosis::WrongResult, message);
        }
    }
}

fn alone(new: NewCompletion) {
    let (event, other) = (Event::new(new), Event::new(new));
    event.poll();
    event.complete();
    event.confirm("it had called complete()");
    event.wait();
    other.poll();
}

/// `main` completes the event after `delay`, while the others wait or poll.
fn race(new: NewCompletion, waiters: usize, pollers: usize, delay: fn()) {
    let event = Event::new(new);
    scope(|threads| {
        threads.spawn_many(waiters, |_| event.wait());
        threads.spawn_many(pollers, |_| {
            if event.poll() {
                event.confirm("it had returned true");
            }
        });
        delay();
        event.complete();
    });
    event.wait();
}

fn wait_and_poll(new: NewCompletion) {
    let event = Event::new(new);
    scope(|threads| {
        threads.spawn_many(2, |_| {
            event.wait();
            event.confirm("its wait() had returned");
        });
        event.complete();
    });
}

/// No stock of permits, however large, is enough for any number of waits.
fn many_waits(new: NewCompletion) {
    let event = Event::new(new);
    event.complete();
    for _ in 0..steps() + 66_000 {
        event.wait();
    }
}

fn waiters_sleep(new: NewCompletion) {
    let event = Event::new(new);
    scope(|threads| {
        expect_asleep(&threads.spawn_many(3, |_| event.wait()));
        event.complete();
    });
}
