//! The simulated clock, and what threads spend.

use super::witnesses::{pause_at, step};
use super::{Diagnosis, Handle};
use crate::machine::Stop;
use crate::machine::state::with;
use crate::machine::steps::{Weight, halt};

/// The steps of spinning that the handouts allow a waiter that "sleeps".
const SPIN_ALLOWANCE: u64 = 1000;
/// Room on top of that for the steps that are not spinning, such as joining a queue.
const BOOKKEEPING_STEPS: u64 = 64;

/// Lets the clock decide the order of threads under any engine, which then makes only the other
/// choices. Call it before starting a thread. The `timing` engine does so by itself.
pub fn use_clock() {
    with(|state| {
        state.clock.get_or_insert_default();
    });
}

/// The running thread's time, in ticks.
pub fn now() -> u64 {
    with(|state| state.me().tick)
}

/// Computes for `ticks`. Without the clock, it is only a place where threads may change.
pub fn work(ticks: u64) {
    if with(|state| state.runs_by_priority()) {
        return super::work_watching(ticks, || ());
    }
    let own = with(|state| {
        state.me().tick += ticks;
        state.me().token
    });
    step(own, Weight::Major, || {
        format!("works for {ticks} tick{}", if ticks == 1 { "" } else { "s" })
    });
}

/// Lets `ticks` pass, as [`work`] does, but adds no row to the trace.
pub fn idle(ticks: u64) {
    if with(|state| state.runs_by_priority()) {
        return crate::machine::kernel::compute(ticks, &|| ());
    }
    let own = with(|state| {
        state.me().tick += ticks;
        state.me().token
    });
    pause_at(own, Weight::Major);
}

/// How many toolkit steps the running thread has taken.
pub fn steps() -> u64 {
    with(|state| state.me().usage.steps)
}

/// How many system calls the running thread has made: futex, park, unpark, and any call on a
/// ready-made `Condvar` or `Permits`.
pub fn system_calls() -> u64 {
    with(|state| state.me().usage.system_calls)
}

/// Works for a long time, and holds `waiters` to the promise "sleeps". It needs the clock.
pub fn expect_asleep(waiters: &[Handle]) {
    work(5 * SPIN_ALLOWANCE);
    for &waiter in waiters {
        let (awake, last_event) = with(|state| {
            let thread = &state.threads[waiter.0];
            (thread.usage.longest_awake, thread.last_event)
        });
        let message = if !waiter.is_asleep() && !waiter.is_done() {
            format!(
                "{waiter} is still using its processor after {} steps of waiting.",
                waiter.steps()
            )
        } else if awake > SPIN_ALLOWANCE + BOOKKEEPING_STEPS {
            format!("{waiter} took {awake} steps before it slept.")
        } else {
            continue;
        };
        let message =
            format!("{message} A waiter may spin for at most 1,000 steps, and must then sleep.");
        halt(Stop::broken(Diagnosis::BusyWaiting, message, [last_event]));
    }
}
