//! Grades a whole class.
//!
//! [`intake`] finds each student's files, [`marking`] grades them, and the [`Store`] keeps a
//! [`Record`] for each. A [`Gradebook`] joins the records to a [`Roster`] and a [`LatePolicy`], and
//! [`export`] draws it. Rosters and deadlines come in only at that last step, so changing one
//! grades nothing again.

pub mod export;
mod gradebook;
pub mod intake;
mod late;
pub mod marking;
mod merge;
mod roster;
mod shard;
mod store;
mod student;
mod time;

pub use gradebook::{Gradebook, NOT_ON_ROSTER, Row, Standing};
pub use late::LatePolicy;
pub use merge::merge;
pub use roster::Roster;
pub use shard::Shard;
pub use store::{Basis, Record, Run, Store};
pub use student::{Key, Origin, Student};
