//! The checks of `pool`.

mod jobs;

use Order::{Finish, Shutdown, Submit};
use grader_engine::generate::Beat::{Does, Nudge, NudgeOne, Resume, Slow};
use grader_engine::generate::envelope::{ITEMS, THREADS};
use grader_engine::generate::{Model, Party, Scene, Specification, Turn, Wait};
use grader_engine::scenario::{Suite, expect_asleep, scope, solution_threads, spare_threads, work};
use jobs::{Life, Shop, Work};
use lab_scenarios::count;
use lab10_traits::Pool;
use std::fmt;
use std::rc::Rc;

type NewPool = fn(usize) -> Box<dyn Pool>;

/// Each panic may cost a thread, so only this many jobs that will panic wait in a pool at a time.
const PANICS_AHEAD: usize = 4;

/// What a client does.
#[derive(Clone, Copy)]
enum Order {
    Submit(Work),
    /// Lets a slow job go on.
    Finish,
    Shutdown,
}

const QUICK: Order = Submit(Work::Quick);
const SLOW: Order = Submit(Work::Slow);
const PANICS: Order = Submit(Work::Panics);
const SPAWNS: Order = Submit(Work::Spawns);
const SLOWLY_SPAWNS: Order = Submit(Work::SlowlySpawns);

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Submit(Work::Quick) => "submits a job",
            Submit(Work::Slow) => "submits a slow job",
            Submit(Work::Panics) => "submits a job that panics",
            Submit(Work::TidiesUp) => "submits a job that submits one as it panics",
            Submit(Work::Spawns) => "submits a job that submits one",
            Submit(Work::SlowlySpawns) => "submits a slow job that submits one",
            Finish => "lets a slow job go on",
            Shutdown => "shutdown()",
        })
    }
}

/// A pool that is shut down before it is dropped.
struct Owned(Rc<Shop>);

impl Drop for Owned {
    fn drop(&mut self) {
        self.0.finish_all();
        if self.0.life.get() == Life::Open {
            self.0.shut_down();
        }
    }
}

impl Model for Owned {
    type Operation = Order;

    fn perform(&self, order: Order, _: &Turn) {
        match order {
            Submit(work) => self.0.submit(work, false),
            Finish => self.0.finish_one(),
            Shutdown => self.0.shut_down(),
        }
    }

    fn allows(&self, order: Order, _: usize) -> bool {
        let shop = &self.0;
        match order {
            Submit(work) if work.panics() => {
                shop.panics_ahead.get() < PANICS_AHEAD
                    && spare_threads() > shop.workers + 4 * PANICS_AHEAD
            }
            Submit(_) => true,
            Finish => shop.has_slow_job(),
            Shutdown => shop.life.get() == Life::Open,
        }
    }

    fn judge_wait(&self, waiter: Party<Order>, _: &Scene<Order>) -> Wait {
        match waiter.operation {
            Shutdown => Wait::excused_if(
                self.0.has_slow_job(),
                "No job has a reason to keep shutdown() waiting.",
            ),
            _ => Wait::Overdue("submit() must not wait.".to_owned()),
        }
    }

    fn judge_workers(&self) -> Wait {
        let Shop { queued, running, workers, .. } = &*self.0;
        if queued.get() == 0 || running.get() >= *workers {
            return Wait::Excused;
        }
        Wait::Overdue(format!(
            "A job has yet to start, while a pool of {} is running {}.",
            count(*workers, "worker"),
            count(running.get(), "job")
        ))
    }

    fn relief(&self, _: Order) -> Option<Order> {
        Some(Finish)
    }
}

/// The scenarios `alone`, `jobs`, `shutdown`, `panics`, `parallel`, `sleeps` and `envelope`.
pub fn suite<P: Pool>() -> Suite {
    build(|workers| Box::new(P::new(workers)))
}

fn build(new: NewPool) -> Suite {
    let pool = Specification::new(move |workers| Owned(Shop::new(new, workers)))
        .workers(1..=THREADS)
        .round(2, &[QUICK, QUICK]);
    let orders = [SLOW, Finish, QUICK, Shutdown, SPAWNS, PANICS, SLOWLY_SPAWNS];
    let (model, mut suite) =
        (&orders.into_iter().fold(pool, Specification::operation), Suite::default());
    suite
        .scenario("jobs")
        .race(model, 1, &[], &[&[QUICK], &[QUICK]])
        .race(model, 2, &[], &[&[SLOW, QUICK]])
        .race(model, 2, &[], &[&[SLOW], &[SPAWNS]])
        .generate(model);
    suite
        .scenario("shutdown")
        .race(model, 1, &[], &[&[QUICK, Shutdown, QUICK]])
        .race(model, 1, &[], &[&[QUICK], &[Shutdown]])
        .race(model, 1, &[], &[&[PANICS, QUICK, Shutdown]])
        .race(model, 2, &[], &[&[SPAWNS, Shutdown]])
        .race(model, 2, &[], &[&[SLOW], &[Shutdown]]);
    let mut story = |name, label, workers, orders: &[Order]| {
        // The thread that shuts the pool down may have to wait.
        let beat = |&order: &Order| Does(u64::from(matches!(order, Shutdown)), order);
        suite.scenario(name).story(label, model, workers, &Vec::from_iter(orders.iter().map(beat)));
    };
    story("alone", "1 worker", 1, &[QUICK, QUICK, Shutdown, QUICK]);
    story("panics", "the only worker's job panics", 1, &[PANICS, QUICK]);
    story("panics", "all workers are left after two panics", 2, &[PANICS, PANICS, SLOW, SLOW]);
    story(
        "panics",
        "a job panics during the shutdown",
        1,
        &[SLOW, PANICS, QUICK, Shutdown, Finish],
    );
    story(
        "panics",
        "a job submits one as it unwinds",
        1,
        &[SLOW, Submit(Work::TidiesUp), Shutdown, Finish],
    );
    story("parallel", "more jobs than workers", 3, &[SLOW, SLOW, SLOW, SLOW, QUICK, Finish]);
    story("parallel", "quick jobs pass a slow one", 2, &[SLOW, QUICK, QUICK, SPAWNS]);
    story("parallel", "a job submits one and goes on", 2, &[SLOWLY_SPAWNS, Finish]);
    story("parallel", "the same during the shutdown", 2, &[SLOWLY_SPAWNS, Shutdown, Finish]);
    let burst = [Slow, Does(0, SLOW), Does(0, SLOW), Does(0, SLOW), Resume];
    suite
        .scenario("parallel")
        .story("a burst of jobs before any worker has woken", model, 3, &burst)
        .story(
            "idle workers wake for no reason",
            model,
            2,
            &[Does(0, QUICK), Nudge, Does(0, SLOW), Does(0, SLOW)],
        );
    let [slow, finish] = [SLOW, Finish].map(|order| Does(0, order));
    for nth in 0..2 {
        let beats =
            [&[slow; 3][..], &[finish; 3], &[Slow, slow, NudgeOne(nth), Resume, slow, slow]];
        let label = format!("idle worker {} wakes for no reason, just as a job comes", nth + 1);
        suite.scenario("parallel").story(&label, model, 3, &beats.concat());
    }
    let backlog =
        [&[SLOW; 2][..], &[SLOW, QUICK].repeat(ITEMS as usize / 2), &[Finish; 2]].concat();
    let backlog = Vec::from_iter(backlog.into_iter().map(|order| Does(0, order)));
    suite.scenario("parallel").story("a long queue", model, 2, &backlog).large(
        "a job of another pool submits one too late",
        move || {
            let [closed, other] = [1, 1].map(|workers| Shop::new(new, workers));
            closed.shut_down();
            other.run_and_shut_down(move || closed.submit(Work::Quick, false));
        },
    );
    suite
        .scenario("parallel")
        .large("jobs that capture nothing", move || Shop::new(new, 1).run_bare_jobs());
    suite.scenario("sleeps").large("idle workers, and then a shutdown", move || sleep(new));
    suite.scenario("envelope").envelope(&model.clone().sleeping());
    suite
}

fn sleep(new: NewPool) {
    let pool = Owned(Shop::new(new, 3));
    let shop = &pool.0;
    (0..3).for_each(|_| shop.submit(Work::Slow, false));
    work(5000);
    (0..3).for_each(|_| shop.finish_one());
    expect_asleep(&solution_threads());
    shop.submit(Work::Slow, false);
    scope(|threads| {
        let owner = threads.spawn_next(|| shop.shut_down());
        work(5000);
        let mut waiters = solution_threads();
        waiters.retain(|worker| worker.is_ready() || worker.is_asleep());
        expect_asleep(&[&waiters[..], &[owner]].concat());
        shop.finish_all();
    });
}
