//! The checks of @LAB@.

use grader_engine::scenario::{Diagnosis, Ledger, Suite, Watched, call_for, fail, me, scope};

/// The scenarios of a task, for the solution in the module `solution`.
#[macro_export]
macro_rules! suite {
    (@TASK@) => {
        $crate::counter(solution::Counter::new, solution::Counter::take)
    };
}

/// The scenarios `alone` and `contention`. `lab.yaml` says which engines run them.
pub fn counter<C: Sync + 'static>(new: fn() -> C, take: fn(&C) -> u32) -> Suite {
    let case = move |threads, turns| move || take_numbers(new, take, threads, turns);
    let mut suite = Suite::default();
    suite.scenario("alone").small("3 numbers", case(1, 3));
    suite
        .scenario("contention")
        .small("2 threads", case(2, 1))
        .small("3 threads, twice each", case(3, 2))
        .large("6 threads, 3 times each", case(6, 3));
    suite
}

fn take_numbers<C>(new: fn() -> C, take: fn(&C) -> u32, threads: usize, turns: usize) {
    let counter = Watched::new(|| Box::new(new()));
    let owners = Ledger::new(vec![None; threads * turns]);
    scope(|scope| {
        scope.spawn_many(threads, |_| {
            for _ in 0..turns {
                let number = call_for("take()", || take(counter.inner()));
                let place = number as usize;
                let owner = owners.with(|all| all.get_mut(place).map(|it| it.replace(me())));
                let fault = match owner {
                    Some(None) => continue,
                    Some(Some(other)) => format!("which {other} already has"),
                    None => "so a lower number was skipped".to_owned(),
                };
                fail(Diagnosis::WrongResult, format!("{} got {number}, {fault}.", me()));
            }
        });
    });
}
