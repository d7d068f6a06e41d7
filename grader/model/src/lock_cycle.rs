//! A cycle in the order in which a solution takes its locks.

use crate::event::{ObjectIndex, Place};
use serde::{Deserialize, Serialize};

/// Locks of which each was held while the next was asked for, and the last while the first was.
///
/// It is a warning. The edges may come from different moments of an execution that ended well.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LockCycle {
    /// At least two. Each leads from its own lock to that of the next.
    pub edges: Vec<LockEdge>,
    /// A further lock that was held on every edge, and so keeps them from happening at once.
    pub guard: Option<NamedLock>,
    /// Whether the execution ended with threads stuck on these very edges.
    pub deadlocked: bool,
}

/// A thread held one lock, and asked for another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LockEdge {
    /// The lock that was held.
    pub held: NamedLock,
    /// Who held it.
    pub thread: String,
    /// The call into the solution that the thread was in.
    pub call: Option<String>,
    /// Where it asked for the next lock, if in the student's file.
    pub asked_at: Option<Spot>,
}

/// A lock that a thread holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NamedLock {
    /// Its number in the execution.
    pub object: ObjectIndex,
    /// What to call it.
    pub name: String,
    /// Where the thread took it, if in the student's file.
    pub taken_at: Option<Spot>,
}

/// A place in the student's file, and what stands there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    /// The place.
    #[serde(flatten)]
    pub place: Place,
    /// The text of its line.
    pub source: String,
}

impl LockCycle {
    /// Each edge, with the lock that it leads to.
    pub fn steps(&self) -> impl Iterator<Item = (&LockEdge, &NamedLock)> {
        self.edges.iter().zip(self.edges.iter().cycle().skip(1).map(|next| &next.held))
    }

    /// The heading that a student reads.
    pub fn title(&self) -> &'static str {
        if self.deadlocked { "The cycle of this deadlock" } else { "Your lock order has a cycle" }
    }

    /// What the cycle means for the student.
    pub fn meaning(&self) -> String {
        match &self.guard {
            _ if self.deadlocked => {
                "Each thread holds one of these locks, and waits for the next.".to_owned()
            }
            Some(guard) => format!(
                "This costs no points. Each of these steps was taken with the lock `{}` held too, which lets \
                 only one happen at a time. Without it, they could deadlock.",
                guard.name
            ),
            None => "This costs no points. But if threads can take these steps at the same time, \
                     each will wait for the next for ever. What rules that out?"
                .to_owned(),
        }
    }
}
