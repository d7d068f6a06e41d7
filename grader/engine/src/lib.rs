//! Runs a solution on a simulated machine, and searches for an execution that breaks a promise.
//!
//! | module | job |
//! | --- | --- |
//! | [`scenario`] | The words in which a lab's checks are written. |
//! | `machine` | Threads, weak memory, sleeping and the clock. It makes no choice itself. |
//! | `engines` | Make the choices: loom exhaustively, shuttle at random, or from a schedule. |
//! | `shrink` | Turns a failing schedule into a short one. |
//! | `check` | Runs one check over the cases of its scenario. |
//! | [`experiments`] | Runs a notebook's program in other ways than as a check. |
//! | `worker` | Does that in a process of its own, which a solution may crash. |
//!
//! An execution is a function of the solution, the case and the choices made, so a failure found
//! by any engine can be shrunk and replayed without that engine.

mod check;
mod engines;
pub mod experiments;
mod machine;
pub mod scenario;
mod shrink;
mod worker;

pub use check::run_check;
pub use worker::serve;
