//! Progress: those who want the lock decide among themselves who gets it, and do decide.

use grader_engine::scenario::{Suite, eventually, idle, scope, stuck, use_clock, work};
use lab_scenarios::locks::{NewLock, critical_section};

/// Adds the scenario `progress`, in the cases that need at most `most_threads`.
pub(crate) fn add(suite: &mut Suite, new: NewLock, most_threads: usize) {
    let scenario = suite.scenario("progress");
    let visits: [(usize, &[usize]); 5] = [
        (2, &[1, 1]),
        (2, &[0, 1, 1, 0, 0]),
        (2, &[1, 0, 0, 1, 1]),
        (3, &[2, 2, 1, 0, 2, 0, 1, 1]),
        (5, &[4, 2, 0, 3, 3, 1]),
    ];
    for (threads, numbers) in visits.into_iter().filter(|(threads, _)| *threads <= most_threads) {
        let label = format!("{threads} threads, one at a time in the order {numbers:?}");
        scenario.large(label, move || one_at_a_time(new, threads, numbers));
    }
    if most_threads > 2 {
        scenario.large("a lock for 1 thread", move || one_at_a_time(new, 1, &[0, 0]));
    }
    for turns in [[1, 4], [4, 1]] {
        let label = format!("2 threads, with {} and {} turns", turns[0], turns[1]);
        scenario.large(label, move || side_by_side(new, &turns));
    }
    scenario.large("2 threads in lockstep", move || {
        use_clock();
        side_by_side(new, &[2, 2]);
    });
}

/// Adds cases to `endurance` in which two threads compete, and one is far slower than the other.
pub(crate) fn add_slow_motion(suite: &mut Suite, new: NewLock) {
    // Every length of loop up to 16 steps divides one of these.
    for period in [60, 112, 117, 121] {
        for (slow, from_tick) in [(0, 2), (1, 2), (0, 3), (1, 3), (0, 4), (1, 4)] {
            let label = format!("number {slow} slowed {period} times from tick {from_tick}");
            let main = move || slow_motion(new, slow, from_tick, period);
            suite.scenario("endurance").large(label, main);
        }
    }
}

/// A thread that steps back only for a moment relies on the other to look in just that moment. If
/// the length of its loop divides `period`, each look finds it at the same place.
fn slow_motion(new: NewLock, slow: usize, from_tick: u64, period: u64) {
    const LOOKS: usize = 5000;
    let (lock, section) = (new(2), critical_section());
    scope(|scope| {
        let both = scope.spawn_many(2, |number| lock.guard(number, &section, || ()));
        idle(from_tick);
        for _ in 0..LOOKS {
            if !section.entries().is_empty() {
                return;
            }
            both[slow].hold_up(period - 1);
            idle(period);
        }
        let context = format!(
            "{} takes a step only every {period} ticks, and after {LOOKS} of them the lock is \
             still free.",
            both[slow]
        );
        stuck(both, context);
    });
}

/// The threads with these numbers take the lock in turn, while all others stay outside.
fn one_at_a_time(new: NewLock, threads: usize, numbers: &[usize]) {
    let (lock, section) = (new(threads), critical_section());
    scope(|scope| {
        for &number in numbers {
            let (lock, section) = (&lock, &section);
            let visitor = scope.spawn_next(move || lock.guard(number, section, || ()));
            if !eventually(|| visitor.is_done()) {
                let context = format!("{visitor}, as number {number}, has the lock to itself.");
                stuck([visitor], context);
            }
            visitor.join();
        }
    });
}

/// Each thread takes its own number of turns, and then stays outside for good.
fn side_by_side(new: NewLock, turns: &[usize]) {
    let (lock, section) = (new(turns.len()), critical_section());
    scope(|scope| {
        scope.spawn_many(turns.len(), |number| {
            for _ in 0..turns[number] {
                lock.guard(number, &section, || work(3));
            }
        });
    });
}
