//! Measures how far calls overlap on the simulated clock, and plots what that gains.

use crate::meter::Meter;
use grader_engine::scenario::{
    Diagnosis, Figure, Handle, Plot, Scenario, blame, draw, now, off_the_record, remark, scope,
};

/// The most threads, each with a processor of its own.
pub(crate) const THREADS: usize = 8;
/// The calls that the threads share.
const SHARED_CALLS: usize = 24;
/// The calls that one thread makes before the others start: the serial part of Amdahl's law.
const SERIAL_CALLS: usize = 2;
/// All the calls of a job.
pub(crate) const CALLS: usize = SERIAL_CALLS + SHARED_CALLS;

/// Makes a call on a solution, given the thread's number, below [`THREADS`], and the call's own,
/// below [`CALLS`]. Calls by different threads need nothing of each other's.
pub(crate) type Caller = Box<dyn Fn(usize, usize)>;

/// How large a structure to measure on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scale {
    /// As the handout says.
    Full,
    /// Small enough for a trace.
    Brief,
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

/// What one run came to.
struct Run {
    overlap: f64,
    threads: Vec<Handle>,
    serial_ticks: f64,
    ticks: f64,
}

impl<P: Fn(&Meter, Scale) -> Caller + Copy + 'static> Workload<P> {
    /// Adds a case that judges nothing, and plots the speed-up.
    pub fn plot(self, scenario: &mut Scenario) {
        scenario.large(format!("the speed-up of {}", self.calls), move || self.plot_speed_up());
    }

    /// Adds a case that holds the solution to the required overlap.
    pub fn judge(self, scenario: &mut Scenario) {
        scenario.large(format!("{THREADS} threads, {}", self.calls), move || self.expect_overlap());
    }

    fn run(self, scale: Scale, threads: usize, serial: usize, shared: usize) -> Run {
        let meter = Meter::default();
        let call = off_the_record(|| (self.prepare)(&meter, scale));
        meter.charge(self.cost);
        let began = now();
        (shared..shared + serial).for_each(|nth| call(0, nth));
        let serial_ticks = (now() - began) as f64;
        let share = |thread| (thread..shared).step_by(threads).for_each(|nth| call(thread, nth));
        let threads = scope(|scope| scope.spawn_many(threads, share));
        let (ticks, overlap) = ((now() - began) as f64, meter.take_overlap());
        meter.charge(0);
        off_the_record(|| drop(call));
        Run { overlap, threads, serial_ticks, ticks }
    }

    fn plot_speed_up(self) {
        let counts = [1, 2, 4, 6, THREADS];
        let runs = counts.map(|threads| self.run(Scale::Full, threads, SERIAL_CALLS, SHARED_CALLS));
        let serial = runs[0].serial_ticks / runs[0].ticks;
        let limit = format!("Amdahl's limit, {:.0}% serial", serial * 100.0);
        let title = format!("{CALLS} {}, the first {SERIAL_CALLS} by one thread", self.calls);
        let mut plot = Plot::new(title, "processors", "speed-up");
        for (threads, run) in counts.into_iter().zip(&runs) {
            let threads = threads as f64;
            plot.add("yours", threads, runs[0].ticks / run.ticks)
                .add(&limit, threads, 1.0 / (serial + (1.0 - serial) / threads))
                .add("one big lock", threads, 1.0);
        }
        draw(Figure::Plot(plot));
    }

    fn expect_overlap(self) {
        let overlap = self.run(Scale::Full, THREADS, 0, SHARED_CALLS).overlap;
        // Rounded down, so that a figure that falls short never reads as enough.
        let shown = (overlap * 10.0).floor() / 10.0;
        let (calls, work, required) = (self.calls, self.work, self.required);
        if overlap >= required {
            return remark(format_args!(
                "Overlap of {calls}: {shown:.1} of {THREADS} threads ({required} needed)."
            ));
        }
        let one_call_each = |threads| self.run(Scale::Brief, threads, 0, threads);
        let takes_turns = |&threads: &usize| {
            off_the_record(|| one_call_each(threads)).overlap < threads as f64 - 0.5
        };
        let few = (2..THREADS).find(takes_turns).unwrap_or(THREADS);
        let exhibit = one_call_each(few);
        blame(
            exhibit.threads,
            Diagnosis::NeedlessWait,
            format_args!(
                "{THREADS} threads ran {calls}, each on a processor of its own. On average only \
                 {shown:.1} of them were {work} at a time, and at least {required} must be. One big \
                 lock gives 1.0. The trace shows {few} such calls."
            ),
        )
    }
}
