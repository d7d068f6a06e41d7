//! Names what is wrong when threads are left that can never finish.

use super::state::{State, Stop};
use super::threads::{Status, ThreadSet};
use grader_model::Diagnosis;
use grader_model::event::{Sleep, ThreadIndex};

impl State {
    /// Why the threads in `suspects` are stuck.
    pub fn diagnose_stuck(&self, suspects: ThreadSet) -> Stop {
        if let Some(stop) = self.diagnose_kernel(suspects) {
            return stop;
        }
        let among = |wanted: fn(Status) -> bool| -> ThreadSet {
            suspects.iter().filter(|&thread| wanted(self.threads[thread].status)).collect()
        };
        let spinners = among(|status| matches!(status, Status::Ready | Status::Spinning));
        let sleepers = among(|status| matches!(status, Status::Asleep(..)));
        let chain = sleepers
            .iter()
            .map(|sleeper| self.waits_for(sleeper))
            .max_by_key(Vec::len)
            .unwrap_or_default();
        if let Some(nested_wait) = self.nested_wait(&chain) {
            return nested_wait;
        }
        let verb = |threads: ThreadSet, one, many| if threads.len() == 1 { one } else { many };
        let (diagnosis, message, blamed) =
            if chain.len() > 1 && !spinners.contains(chain[chain.len() - 1]) {
                (Diagnosis::Deadlock, self.describe_chain(&chain), chain.into_iter().collect())
            } else if !spinners.is_empty() {
                let (names, spin) = (self.names(spinners.iter()), verb(spinners, "spins", "spin"));
                (
                    Diagnosis::Livelock,
                    format!("{names} {spin} for ever: no thread is left that could end the wait."),
                    spinners,
                )
            } else if !sleepers.is_empty() {
                let (names, sleep, them) = (
                    self.names(sleepers.iter()),
                    verb(sleepers, "sleeps", "sleep"),
                    verb(sleepers, "it", "them"),
                );
                (
                    Diagnosis::LostWakeup,
                    format!("{names} {sleep} for ever: no thread is left that could wake {them}."),
                    sleepers,
                )
            } else {
                return Stop::Error(
                    "the scenario's threads wait for each other outside the solution".to_owned(),
                );
            };
        Stop::broken(
            diagnosis,
            message,
            blamed.iter().map(|thread| self.threads[thread].last_event),
        )
    }

    /// `thread`, the holder of the lock that it waits for, the holder of the lock that that one
    /// waits for, and so on. A cycle ends with the thread that closes it.
    fn waits_for(&self, thread: ThreadIndex) -> Vec<ThreadIndex> {
        let mut chain = vec![thread];
        while let Status::Asleep(how, object) = self.threads[chain[chain.len() - 1]].status
            && let Some(holder) = self.objects[object].holder
        {
            // Whoever took a semaphore's last permit holds it as a lock only if it is stuck too,
            // and on something else.
            let waits_elsewhere =
                matches!(self.threads[holder].status, Status::Asleep(_, other) if other != object);
            if how == Sleep::Permits && !waits_elsewhere {
                break;
            }
            let closes_cycle = chain.contains(&holder);
            chain.push(holder);
            if closes_cycle {
                break;
            }
        }
        chain
    }

    /// The breach, if `chain` ends at a thread that took its lock along into a condition's wait.
    fn nested_wait(&self, chain: &[ThreadIndex]) -> Option<Stop> {
        let [waiter, sleeper] = chain.last_chunk()?.map(|thread| &self.threads[thread]);
        let (Status::Asleep(_, outer), Status::Asleep(Sleep::Condvar, _)) =
            (waiter.status, sleeper.status)
        else {
            return None;
        };
        let taking = self.objects[outer].taking?;
        let which = self.place(taking.site).map_or("another lock".to_owned(), |place| {
            format!("the lock that it took at line {}", place.line)
        });
        let message = format!(
            "{sleeper} waits on a condition variable, and still holds {which}: a wait releases only \
             its own mutex. {} waits for that lock, and nobody else is left to wake {sleeper}.",
            waiter.name,
            sleeper = sleeper.name,
        );
        let key = [taking.event, sleeper.last_event, waiter.last_event];
        Some(Stop::broken(Diagnosis::NestedWait, message, key))
    }

    fn describe_chain(&self, chain: &[ThreadIndex]) -> String {
        let name = |thread: ThreadIndex| self.threads[thread].name;
        let last = chain[chain.len() - 1];
        let links: Vec<_> = chain
            .windows(2)
            .map(|link| match link {
                [waiter, holder] if waiter == holder => {
                    format!("{} waits for a lock that it holds itself", name(*waiter))
                }
                _ => format!("{} waits for a lock that {} holds", name(link[0]), name(link[1])),
            })
            .collect();
        let end = match self.threads[last].status {
            _ if chain[..chain.len() - 1].contains(&last) => String::new(),
            Status::Asleep(..) => {
                format!(", and {} has gone to sleep without releasing it", name(last))
            }
            _ => format!(", and {} has moved on without releasing it", name(last)),
        };
        format!("{}{end}.", links.join(", "))
    }
}
