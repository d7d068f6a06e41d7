//! Measures how far calls overlap on the simulated clock, and plots what that gains.

use crate::meter::Meter;
use grader_engine::scenario::{
    Diagnosis, Figure, Plot, Scenario, blame, draw, idle, now, off_the_record, remark, scope,
};
use std::cell::Cell;
use std::fmt::Display;

/// The most threads, each with a processor of its own.
pub(crate) const THREADS: usize = 8;
/// The calls that the threads share.
const SHARED_CALLS: usize = 24;
/// The calls that one thread makes before the others start: the serial part of Amdahl's law.
const SERIAL_CALLS: usize = 2;
/// The best of this many measurements counts, so that no hash function fails by bad luck.
const ATTEMPTS: u32 = 3;
/// All the calls of a job.
pub(crate) const CALLS: usize = SERIAL_CALLS + SHARED_CALLS;

/// Makes a call on a solution, given the thread's number, below [`THREADS`], and the call's own,
/// below [`CALLS`]. Calls by different threads need nothing of each other's.
pub(crate) type Caller = Box<dyn Fn(usize, usize)>;

/// How large a structure to measure on.
#[derive(Clone, Copy)]
pub(crate) enum Scale {
    /// As the handout says. Each attempt should use other keys, if keys can collide.
    Full { attempt: u32 },
    /// Small enough for a trace, with room for this many calls.
    Brief { calls: usize },
}

/// Calls that ought to overlap.
#[derive(Clone, Copy)]
pub(crate) struct Workload<P> {
    /// What they are, in the plural.
    pub calls: &'static str,
    /// The slow work in them, as it reads after "threads were".
    pub work: &'static str,
    /// The ticks that each piece of it takes.
    pub cost: u64,
    /// The least overlap that passes.
    pub required: f64,
    /// Makes a solution whose slow work goes through the meter, and fills it.
    pub prepare: P,
}

/// What one run came to. Times are in ticks from its start.
struct Run {
    overlap: f64,
    serial_part: u64,
    /// When the quickest thread finished.
    first_end: u64,
    end: u64,
}

impl<P: Fn(&Meter, Scale) -> Caller + Copy + 'static> Workload<P> {
    /// Adds a case that plots the speed-up of the first, and for each a case that holds the
    /// solution to the required overlap.
    pub fn add_all(workloads: &[Self], scenario: &mut Scenario) {
        if let Some(&first) = workloads.first() {
            scenario
                .large(format!("the speed-up of {}", first.calls), move || first.plot_speed_up());
        }
        for &each in workloads {
            scenario
                .large(format!("{THREADS} threads, {}", each.calls), move || each.expect_overlap());
        }
    }

    fn caller(self, scale: Scale) -> (Meter, Caller) {
        let meter = Meter::default();
        let call = off_the_record(|| (self.prepare)(&meter, scale));
        meter.charge(self.cost);
        (meter, call)
    }

    /// Makes `serial` calls, and then has `threads` share `shared` more.
    fn run(self, scale: Scale, threads: usize, serial: usize, shared: usize) -> Run {
        let (meter, call) = self.caller(scale);
        let began = now();
        (shared..shared + serial).for_each(|nth| call(0, nth));
        let (serial_part, first_end) = (now() - began, Cell::new(u64::MAX));
        let share = |thread| {
            (thread..shared).step_by(threads).for_each(|nth| call(thread, nth));
            first_end.update(|end| end.min(now() - began));
        };
        scope(|scope| scope.spawn_many(threads, share));
        let (end, overlap) = (now() - began, meter.take_overlap());
        Run { overlap, serial_part, first_end: first_end.get(), end }
    }

    fn plot_speed_up(self) {
        let (counts, scale) = ([1, 2, 4, 6, THREADS], Scale::Full { attempt: 0 });
        let runs = counts.map(|threads| self.run(scale, threads, SERIAL_CALLS, SHARED_CALLS));
        let alone = runs[0].end as f64;
        let serial = runs[0].serial_part as f64 / alone;
        let limit = format!("Amdahl's limit, {:.0}% serial", serial * 100.0);
        let title = format!("{CALLS} {}, the first {SERIAL_CALLS} by one thread", self.calls);
        let mut plot = Plot::new(title, "processors", "speed-up");
        for (threads, run) in counts.into_iter().zip(&runs) {
            let threads = threads as f64;
            plot.add("yours", threads, alone / run.end as f64)
                .add(&limit, threads, 1.0 / (serial + (1.0 - serial) / threads))
                .add("one big lock", threads, 1.0);
        }
        draw(Figure::Plot(plot));
    }

    fn expect_overlap(self) {
        let Self { calls, work, required, .. } = self;
        let mut best: f64 = 0.0;
        for attempt in 0..ATTEMPTS {
            let run = || self.run(Scale::Full { attempt }, THREADS, 0, SHARED_CALLS);
            // Rounded down, so that a figure that falls short never reads as enough.
            best = best.max((off_the_record(run).overlap * 10.0).floor() / 10.0);
            if best >= required {
                return remark(format_args!(
                    "Overlap of {calls}: {best:.1} of {THREADS} threads ({required} needed)."
                ));
            }
        }
        self.exhibit(format_args!(
            "{THREADS} threads ran {calls}, each on a processor of its own. On average only \
             {best:.1} of them were {work} at a time, and at least {required} must be. One big lock \
             gives 1.0."
        ))
    }

    /// Fails with a trace of as few calls as it takes for one to wait for another. It ends just
    /// before the first of them does, so that it shows who holds what.
    fn exhibit(self, message: impl Display) -> ! {
        let rehearse =
            |calls| (calls, off_the_record(|| self.run(Scale::Brief { calls }, calls, 0, calls)));
        let (calls, rehearsal) = (2..=THREADS / 2)
            .map(rehearse)
            .find(|(calls, run)| run.overlap < *calls as f64 - 0.5)
            .unwrap_or_else(|| rehearse(THREADS));
        let (_, call) = self.caller(Scale::Brief { calls });
        scope(|scope| {
            let threads = scope.spawn_many(calls, |thread| call(thread, thread));
            idle(rehearsal.first_end.saturating_sub(self.cost / 2));
            let message =
                format_args!("{message} The trace shows the start of {calls} such calls.");
            blame(threads, Diagnosis::NeedlessWait, message)
        })
    }
}
