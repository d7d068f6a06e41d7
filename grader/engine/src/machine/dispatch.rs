//! Decides what happens between the choices that are an engine's to make.

use super::spin::PATIENCE_STEPS;
use super::state::State;
use super::threads::{Rest, Status, ThreadSet};
use grader_model::event::ThreadIndex;

/// Steps for which one of several spinning threads runs before the next has its turn.
const SPIN_SLICE: u64 = PATIENCE_STEPS / 8;

pub(crate) enum Next {
    /// This thread runs; there is nothing to choose.
    Run(ThreadIndex),
    /// The engine chooses one of these.
    Choose(ThreadSet),
    /// No thread will ever move again.
    Nothing,
}

impl State {
    pub fn next(&mut self) -> Next {
        if self.stop.is_some() {
            return Next::Nothing;
        }
        if self.runs_by_priority() {
            return self.next_by_priority().map_or(Next::Nothing, Next::Run);
        }
        if self.clock.is_some() {
            return self.next_by_clock().map_or(Next::Nothing, Next::Run);
        }
        if let Some(starting) = self.having(|status| status == Status::Starting).iter().next() {
            return Next::Run(starting);
        }
        let spinners = self.not_masked_out(self.having(|status| status == Status::Spinning));
        for spinner in spinners.iter() {
            if self.has_news(spinner) {
                self.threads[spinner].spin.interrupt();
                self.threads[spinner].status = Status::Ready;
            }
        }
        let ready = self.not_masked_out(self.having(|status| status == Status::Ready));
        if ready.is_empty() { self.next_at_rest(spinners) } else { Next::Choose(ready) }
    }

    /// With nobody ready: runs the spinners on until they are known to be stuck, and only then a
    /// thread that waits for that.
    fn next_at_rest(&mut self, spinners: ThreadSet) -> Next {
        for rest in [Rest::Waiting, Rest::ForGood] {
            if !spinners.iter().all(|spinner| self.is_stuck(spinner, rest)) {
                // In strict rotation, since a stuck spinner may hold what another one needs.
                let after_current = spinners.iter().find(|&spinner| spinner > self.current);
                let Some(spinner) = after_current.or(spinners.iter().next()) else { break };
                let thread = &mut self.threads[spinner];
                thread.spin.hurry(thread.usage.steps + SPIN_SLICE);
                return Next::Run(spinner);
            }
            if let Some(settler) = self.finish_settling(rest) {
                return Next::Run(settler);
            }
        }
        Next::Nothing
    }

    /// Releases a thread that waits for the others to come to `rest`. So much time has passed that
    /// it sees all their stores, though it is not ordered after them.
    pub fn finish_settling(&mut self, rest: Rest) -> Option<ThreadIndex> {
        let settler = self.having(|status| status == Status::Settling(rest)).iter().next()?;
        for thread in 0..self.threads.len() {
            self.current = thread;
            self.wake(settler);
        }
        Some(settler)
    }
}
