//! What `grader bench` found. The terminal, the JSON and the page are all drawn from this.

use serde::{Deserialize, Serialize};

/// The version of the JSON format.
pub const BENCH_FORMAT: u32 = 1;

/// The timings of one lab.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BenchResult {
    /// [`BENCH_FORMAT`].
    pub format: u32,
    /// The lab's name.
    pub lab: String,
    /// How many threads the machine can run at once.
    pub processors: usize,
    /// How long each run lasted.
    pub milliseconds: u64,
    /// The control experiment, if anything was timed.
    pub overhead: Option<Overhead>,
    /// The tasks.
    pub tasks: Vec<TaskTimes>,
}

/// The time for one uncontended turn at the same spin lock, written twice.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Overhead {
    /// With the toolkit's atomics.
    pub toolkit_ns: f64,
    /// With `std`'s.
    pub std_ns: f64,
}

/// One task.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TaskTimes {
    /// Its name.
    pub name: String,
    /// Its title.
    pub title: String,
    /// What one operation is, if it has been timed.
    pub operation: Option<String>,
    /// By number of threads, and then by contender.
    pub times: Vec<Times>,
    /// Why there are none, or no more.
    pub stopped: Option<Stopped>,
}

/// Whose code is timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Contender {
    /// The student's.
    Solution,
    /// The standard library's.
    Std,
    /// `parking_lot`'s.
    ParkingLot,
}

impl Contender {
    /// All of them.
    pub const ALL: [Self; 3] = [Self::Solution, Self::Std, Self::ParkingLot];

    /// The name in JSON, in reports and on the benchmark's command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Solution => "solution",
            Self::Std => "std",
            Self::ParkingLot => "parking_lot",
        }
    }
}

/// One contender on some threads. Each figure is the median of several trials.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Times {
    /// Who.
    pub contender: Contender,
    /// On how many threads.
    pub threads: usize,
    /// Operations a second, by all threads together.
    pub per_second: f64,
    /// The median wait for one operation to complete.
    pub median_ns: f64,
    /// The 99th percentile.
    pub p99_ns: f64,
    /// The longest.
    pub longest_ns: f64,
}

/// Why a task was not timed, or not to the end.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
pub enum Stopped {
    /// It does not pass its checks.
    NotPassing,
    /// Its trait has no workload.
    NoWorkload,
    /// It does not compile against the real `std`.
    Rejected {
        /// What the compiler said.
        message: String,
    },
    /// Its threads did not come back.
    Hung {
        /// How many there were.
        threads: usize,
    },
    /// It panicked, crashed or gave a wrong result.
    Crashed {
        /// On how many threads.
        threads: usize,
        /// What is known.
        message: String,
    },
}

impl Stopped {
    /// Whether the solution went wrong in the benchmark itself.
    pub fn is_fault(&self) -> bool {
        !matches!(self, Self::NotPassing | Self::NoWorkload)
    }
}
