//! What a notebook can ask about a small program, besides whether it fails, and the answers.

use crate::Diagnosis;
use crate::event::Recording;
use serde::{Deserialize, Serialize};

/// A way to run a program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Experiment {
    /// As a check, under the engine of the request.
    Check,
    /// In every schedule, and on real threads.
    Outcomes,
    /// In the order given.
    ByHand(Vec<Turn>),
    /// On real threads and under both engines, counting failures.
    Hunt,
    /// On the clock, once for each combination of the program's draws.
    Sweep,
}

/// One step of one thread, written `A`, or `A?` for a surprise.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Turn {
    /// The thread's name.
    pub thread: String,
    /// How many stores back a load reads, or which other liberty the machine takes. 0 is none.
    pub surprise: usize,
}

impl Turn {
    /// The turns in `text`, which spaces or commas separate.
    pub fn list(text: &str) -> Vec<Self> {
        let words = text.split(|c: char| c.is_whitespace() || c == ',');
        let turn = |word: &str| {
            let thread = word.trim_end_matches('?');
            Self { thread: thread.to_owned(), surprise: word.len() - thread.len() }
        };
        words.filter(|word| !word.is_empty()).map(turn).collect()
    }
}

impl std::fmt::Display for Turn {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.thread, "?".repeat(self.surprise))
    }
}

/// How one run of a program ended.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Ending {
    /// With this value, as `Debug` shows it.
    Value(String),
    /// In a failure.
    Broken(Diagnosis),
    /// Real threads did not finish, and were given up on.
    Hung,
}

/// What an [`Experiment`] found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Findings {
    /// Of [`Experiment::Outcomes`].
    Outcomes(Outcomes),
    /// Of [`Experiment::ByHand`].
    Steered(Steered),
    /// Of [`Experiment::Hunt`].
    Hunt(Hunt),
}

/// The ways in which a program can end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcomes {
    /// Each that was seen.
    pub endings: Vec<Counted>,
    /// Which schedules were run.
    pub coverage: Coverage,
}

/// One way to end, and how often it was seen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counted {
    /// The ending.
    pub ending: Ending,
    /// How many schedules give it.
    pub schedules: u64,
    /// The simplest of them.
    pub example: Vec<Turn>,
    /// How many runs on real threads gave it.
    pub real_runs: u64,
}

/// Which schedules were run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Coverage {
    /// All, with at most one spurious event each.
    All,
    /// Those of them with at most this many preemptions.
    Within(u32),
    /// Only the first few.
    Some,
}

/// An execution whose order was given by hand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Steered {
    /// What happened.
    pub recording: Recording,
    /// How many of the turns were taken.
    pub taken: usize,
    /// Why the next one was not.
    pub obstacle: Option<Obstacle>,
    /// The turns, counted from 0, that asked for a surprise which the step could not give.
    pub unsurprising: Vec<usize>,
    /// Where that left the program.
    pub position: Position,
}

/// Why a turn cannot be taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Obstacle {
    /// No thread has that name.
    NoSuchThread,
    /// The thread sleeps, spins or has finished.
    NotReady,
}

/// Where a program stands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Position {
    /// These threads could go next.
    Open(Vec<String>),
    /// It ended with this value.
    Ended(String),
    /// It failed, as the message says.
    Broken(Diagnosis, String),
}

/// How three ways of testing fared against one program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hunt {
    /// Real threads, unless the program needs the simulated machine.
    pub stress: Option<Bag>,
    /// shuttle, started again with a new seed after each failure.
    pub random: Bag,
    /// loom, up to its first failure.
    pub exhaustive: Bag,
}

/// What one way of testing caught.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bag {
    /// How often the program ran.
    pub runs: u64,
    /// How often it failed.
    pub failures: u64,
}
