//! A counter that loses nothing, and whose threads leave each other's cache lines alone.

use crate::sum::Call::{Add, Total};
use crate::sum::{self, NewCounter};
use grader_engine::scenario::{
    Diagnosis, Figure, Gate, Lines, Plot, Suite, Watched, draw, fail, fail_for_traffic, idle, now,
    scope, take_transactions, use_caches,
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

fn watched<C: Counter>(threads: usize) -> Watched<dyn Counter> {
    Watched::<dyn Counter>::new(|| Box::new(C::new(threads)))
}

/// The scenarios `alone`, `contention`, `private`, `scaling` and `envelope`.
pub fn suite<C: Counter>() -> Suite {
    build(watched::<C>)
}

fn build(new: NewCounter) -> Suite {
    let (model, mut suite) = (&sum::specification(new), Suite::default());
    let adds = [Total, Add(1), Total, Add(0), Add(5_000_000_000), Total];
    suite.scenario("alone").race_after(model, 3, &[&adds, &[Add(10)], &[Add(100), Total]], &[]);
    suite
        .scenario("contention")
        .race(model, 2, &[], &[&[Add(1), Add(2)], &[Total]])
        .race(model, 3, &[], &[&[Add(1), Add(2)], &[Add(4), Add(8), Total], &[Total]])
        .generate(model);
    suite.scenario("envelope").envelope(model);
    for (threads, adds) in [(2, 4), (3, 4), (9, 4), (32, 4), (2, 34_000)] {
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
    add_when_warm(&counter, threads, (adds, |add| 1 << (add % 4 * 14)), check);
}

/// Has each thread warm its cache, and then all add `adds` times at once. Returns the tick at
/// which they began, and leaves only the transactions since then to be taken.
fn add_when_warm(
    counter: &Watched<dyn Counter>,
    threads: usize,
    (adds, amount): (u64, fn(u64) -> u64),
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
            for add in 0..adds {
                counter.add(number, amount(add));
                after_each();
            }
        });
    });
    start.get()
}

fn plot(name: &str, new: NewCounter, processors: usize) {
    use_caches(Lines::Real);
    let (counter, adds) = (new(processors), processors as u64 * PLOTTED_ADDS);
    let start = add_when_warm(&counter, processors, (PLOTTED_ADDS, |_| 1), || ());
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
