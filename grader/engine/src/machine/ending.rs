//! Names what is wrong when threads are left that can never finish.

use super::state::{State, Stop};
use super::threads::{Status, ThreadSet};
use grader_model::Diagnosis;
use grader_model::event::{Sleep, ThreadIndex};

impl State {
    /// Why the threads in `suspects` are stuck.
    pub fn diagnose_stuck(&self, suspects: ThreadSet) -> Stop {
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
