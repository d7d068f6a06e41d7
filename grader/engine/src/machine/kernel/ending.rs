//! Names the ways of being stuck that only a kernel has.

use crate::machine::state::{State, Stop};
use crate::machine::threads::{Status, ThreadSet};
use grader_model::Diagnosis;
use grader_model::event::ThreadIndex;

impl State {
    /// Why the threads in `suspects` are stuck, if the kernel has a part in it.
    pub fn diagnose_kernel(&self, suspects: ThreadSet) -> Option<Stop> {
        if !self.kernel.is_booted() {
            return None;
        }
        let find = |explain: fn(&Self, ThreadIndex) -> Option<Stop>| {
            suspects.iter().find_map(|thread| explain(self, thread))
        };
        find(Self::spins_for_its_own_lock)
            .or_else(|| find(Self::waits_in_a_circle))
            // A handler that is stuck explains why tasks on other processors are.
            .or_else(|| {
                find(|it, one| {
                    it.keeps_the_processor(one).filter(|_| it.threads[one].task.is_handler)
                })
            })
            .or_else(|| find(Self::keeps_the_processor))
    }

    fn blame(&self, diagnosis: Diagnosis, message: String, threads: &[ThreadIndex]) -> Stop {
        Stop::broken(diagnosis, message, threads.iter().map(|&it| self.threads[it].last_event))
    }

    /// A task that spins for a ready-made lock which it holds, or whose holder waits for it.
    fn spins_for_its_own_lock(&self, thread: ThreadIndex) -> Option<Stop> {
        let holder_for = |it: ThreadIndex| self.objects[self.threads[it].task.spins_for?].holder;
        let (name, holder) = (self.threads[thread].name, holder_for(thread)?);
        let message = if holder == thread {
            format!("{name} spins for a lock that it holds itself.")
        } else if holder_for(holder) == Some(thread) {
            let other = self.threads[holder].name;
            format!("{name} and {other} each spin for a lock that the other holds.")
        } else {
            return None;
        };
        Some(self.blame(Diagnosis::Deadlock, message, &[thread, holder]))
    }

    fn waits_in_a_circle(&self, thread: ThreadIndex) -> Option<Stop> {
        let circle = self.holders_ahead_of(thread);
        if circle.last() != Some(&thread) {
            return None;
        }
        let waiters = std::iter::once(&thread).chain(&circle);
        let links = waiters.zip(&circle).map(|(&waiter, &holder)| {
            let (waiter, holder) = (&self.threads[waiter], self.threads[holder].name);
            let lock = waiter.task.wants.unwrap_or_default();
            format!("{} waits for {lock}, which {holder} holds", waiter.name)
        });
        let message = format!("{}.", links.collect::<Vec<_>>().join("; "));
        Some(self.blame(Diagnosis::Deadlock, message, &circle))
    }

    /// A spinner from which others that are ready can never get the processor.
    fn keeps_the_processor(&self, thread: ThreadIndex) -> Option<Stop> {
        let (processor, hog) = (self.processor_of(thread), &self.threads[thread]);
        let masks = self.masker(processor) == Some(thread);
        let runs = self.kernel.processors[processor].running == Some(thread);
        let kept_out: Vec<_> = (0..self.threads.len())
            .filter(|&other| {
                other != thread
                    && self.processor_of(other) == processor
                    && self.can_run(other)
                    && (masks || runs && self.threads[other].task.effective < hog.task.effective)
            })
            .collect();
        let spins = matches!(hog.status, Status::Ready | Status::Spinning);
        if !spins || kept_out.is_empty() {
            return None;
        }
        let (name, others) = (hog.name, self.names(kept_out.iter().copied()));
        let (diagnosis, message) = if hog.task.is_handler {
            let message = format!(
                "{name} has interrupted {others}, and spins for ever. The processor does not go \
                 back to {others} until the handler returns."
            );
            (Diagnosis::Deadlock, message)
        } else {
            let why = if masks { "with interrupts off" } else { "at a higher priority" };
            let message =
                format!("{name} spins for ever {why}, so {others} can never have the processor.");
            (Diagnosis::Livelock, message)
        };
        Some(self.blame(diagnosis, message, &[thread, kept_out[0]]))
    }
}
