//! When timers run out. [`dispatch`](crate::dispatch) asks, as it looks for a thread to run.

use crate::state::State;
use crate::threads::{Rest, ThreadStatus};
use crate::timers::{BRIEF_LIMIT, Timer};
use grader_model::event::{Sleep, ThreadIndex};

/// The latest time that any thread has reached.
pub(crate) fn now(state: &State) -> u64 {
    let ticks = (0..state.threads.count()).map(|thread| state.threads[thread].tick);
    match state.is_clocked() {
        true => ticks.fold(state.kernel.now(), u64::max),
        false => state.timers.unclocked_now(),
    }
}

/// The timer that is due first on the simulated clock.
pub(crate) fn earliest(state: &State) -> Option<Timer> {
    let live = state.timers.live(&state.threads, &state.spin, Rest::ForGood);
    live.min_by_key(|timer| timer.deadline)
}

/// Ends a wait whose time is up at the tick `now`, and returns its thread.
pub(crate) fn expire_due(state: &mut State, now: u64) -> Option<ThreadIndex> {
    let timer = earliest(state).filter(|timer| timer.deadline <= now)?;
    Some(expire(state, timer))
}

/// The timer to run out when the threads that are awake have come to `rest`. A thread in a timed
/// wait is waiting, but one in a plain `sleep` may still be on its way there.
pub(crate) fn at_rest(state: &mut State, rest: Rest) -> Option<Timer> {
    let live = state.timers.live(&state.threads, &state.spin, rest);
    let soon = state.timers.is_directed().then(|| now(state) + BRIEF_LIMIT.as_micros() as u64);
    let may_run_out = |timer: &Timer| soon.is_none_or(|soon| timer.deadline <= soon);
    let candidates =
        live.filter(|it| it.how == Sleep::Timer || rest != Rest::Waiting && may_run_out(it));
    // Without the clock, lengths mean nothing, and the oldest goes first.
    let timer = candidates.min_by_key(|timer| state.is_clocked().then_some(timer.deadline))?;
    state.timers.note_last_resort(&state.threads, timer);
    Some(timer)
}

/// Ends the wait of `timer`, and returns its thread.
pub(crate) fn expire(state: &mut State, timer: Timer) -> ThreadIndex {
    let Timer { thread, object, deadline, .. } = timer;
    state.blocking.remove_sleeper(object, thread);
    state.timers.call(thread).timed_out = true;
    state.timers.advance_to(deadline);
    if state.is_clocked() {
        state.threads.delay_until(thread, deadline);
    }
    state.threads.set_status(thread, ThreadStatus::Starting);
    thread
}
