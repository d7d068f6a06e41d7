//! A counter that loses nothing, and whose threads leave each other's cache lines alone.

use grader_engine::scenario::{
    Diagnosis, Figure, Gate, Lines, Plot, Suite, Watched, draw, fail, fail_for_traffic, idle, me,
    now, scope, take_transactions, use_caches,
};
use lab_scenarios::bus::PROCESSORS;
use lab_scenarios::count;
use std::cell::Cell;
use synclab::Counter;
use synclab::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The adds in which a thread may still be fetching what it needs.
const WARM_UP: u64 = 2;
/// How often each thread adds in the plot.
const PLOTTED_ADDS: u64 = 20;

type NewCounter = fn(usize) -> Watched<dyn Counter>;

fn watched<C: Counter>(threads: usize) -> Watched<dyn Counter> {
    Watched::<dyn Counter>::new(|| Box::new(C::new(threads)))
}

/// The scenarios `alone`, `contention`, `private` and `scaling`.
pub fn suite<C: Counter>() -> Suite {
    let (new, mut suite): (NewCounter, _) = (watched::<C>, Suite::default());
    suite
        .scenario("alone")
        .small("one thread, under each number", move || alone(new))
        .small("two counters", move || two_counters(new));
    suite
        .scenario("contention")
        .small("1 adder and a reader", move || contend(new, 1, 2))
        .small("2 adders and a reader", move || contend(new, 2, 2))
        .large("5 adders and a reader", move || contend(new, 5, 3))
        .large("20 adders and a reader", move || contend(new, 20, 1));
    for (threads, adds) in [(2, 3), (3, 3), (9, 3), (32, 3), (2, 1100)] {
        let label = format!("{}, {} each", count(threads, "thread"), count(adds as usize, "add"));
        suite.scenario("private").large(label, move || private(new, threads, adds));
    }
    for (name, new) in [("your counter", new), ("one shared word", watched::<OneWord>)] {
        for processors in PROCESSORS {
            let label = format!("{name} on {processors} processors");
            suite.scenario("scaling").large(label, move || plot(name, new, processors));
        }
    }
    suite
}

fn expect_total(counter: &Watched<dyn Counter>, expected: u64) {
    let total = counter.total();
    if total != expected {
        let message = format!("total() gave {total} after adds that come to {expected}.");
        fail(Diagnosis::WrongResult, message);
    }
}

fn alone(new: NewCounter) {
    let (counter, mut sum) = (new(3), 0);
    expect_total(&counter, 0);
    for (number, amount) in [(0, 1), (2, 10), (0, 100), (1, 0), (1, 5_000_000_000)] {
        counter.add(number, amount);
        sum += amount;
        expect_total(&counter, sum);
    }
    expect_total(&counter, sum);
}

fn two_counters(new: NewCounter) {
    let first = new(1);
    first.add(0, 1);
    let second = new(1);
    second.add(0, 10);
    expect_total(&first, 1);
    expect_total(&second, 10);
}

/// Every add is of a bit of its own, so a total says which adds it has counted.
fn contend(new: NewCounter, adders: usize, adds: usize) {
    let (counter, begun) = (new(adders), Cell::new(0));
    let read = |own: u64| {
        let total = counter.total();
        if total & !begun.get() != 0 {
            let message = format!(
                "{}'s total() gave {total}, which is no sum of the adds that have begun.",
                me()
            );
            fail(Diagnosis::WrongResult, message);
        }
        if total & own != own {
            let message =
                format!("{}'s total() gave {total}, which leaves out an add of its own.", me());
            fail(Diagnosis::WrongResult, message);
        }
    };
    scope(|threads| {
        threads.spawn_many(adders, |number| {
            let mut own = 0;
            for amount in (0..adds).map(|add| 1 << (number * adds + add)) {
                own |= amount;
                begun.update(|begun| begun | amount);
                counter.add(number, amount);
            }
            if number == 1 {
                read(own);
            }
        });
        read(0);
    });
    expect_total(&counter, begun.get());
}

/// Threads that only add soon need no bus at all.
fn private(new: NewCounter, threads: usize, adds: u64) {
    use_caches(Lines::Real);
    let counter = new(threads);
    let check = || {
        for seen in take_transactions() {
            let Some(cause) = seen.cause() else { continue };
            let (diagnosis, why) = if seen.is_false_sharing() {
                (Diagnosis::FalseSharing, "They use different variables, but those lie in one line")
            } else {
                (Diagnosis::NeedlessTraffic, "They use the same variable")
            };
            let message = format!(
                "{} missed, because {cause} had taken the cache line away. {why}.",
                seen.access()
            );
            fail_for_traffic(diagnosis, &[seen], message);
        }
    };
    add_when_warm(&counter, threads, adds, check);
}

/// Has each thread warm its cache, and then all add `adds` times at once. Returns the tick at
/// which they began, and leaves only the transactions since then to be taken.
fn add_when_warm(
    counter: &Watched<dyn Counter>,
    threads: usize,
    adds: u64,
    after_each: impl Fn(),
) -> u64 {
    let (warmed, start) = (Cell::new(0), Cell::new(0));
    let rounds: Vec<_> = (0..WARM_UP).map(|_| Gate::new()).collect();
    scope(|scope| {
        scope.spawn_many(threads, |number| {
            for round in &rounds {
                counter.add(number, 1);
                // Threads count themselves in the order of the clock, so the last is the latest.
                idle(0);
                warmed.update(|warmed| warmed + 1);
                if warmed.get() % threads == 0 {
                    take_transactions();
                    start.set(now());
                    round.open();
                }
                round.pass();
            }
            for _ in 0..adds {
                counter.add(number, 1);
                after_each();
            }
        });
    });
    start.get()
}

fn plot(name: &str, new: NewCounter, processors: usize) {
    use_caches(Lines::Real);
    let (counter, adds) = (new(processors), processors as u64 * PLOTTED_ADDS);
    let start = add_when_warm(&counter, processors, PLOTTED_ADDS, || ());
    let transactions = take_transactions().len() as f64 / adds as f64;
    let ticks = (now() - start) as f64 / PLOTTED_ADDS as f64;
    for (title, unit, cost) in
        [("Bus traffic", "transactions per add", transactions), ("Time", "ticks per add", ticks)]
    {
        let mut plot = Plot::new(title, "processors", unit);
        plot.add(name, processors as f64, cost);
        draw(Figure::Plot(plot));
    }
    expect_total(&counter, adds + processors as u64 * WARM_UP);
}

/// The counter to compare with.
struct OneWord(AtomicU64);

impl Counter for OneWord {
    fn new(_threads: usize) -> Self {
        Self(AtomicU64::new(0))
    }

    fn add(&self, _me: usize, amount: u64) {
        self.0.fetch_add(amount, Relaxed);
    }

    fn total(&self) -> u64 {
        self.0.load(Relaxed)
    }
}
