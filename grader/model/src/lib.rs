//! The data that the parts of the grader hand to each other.
//!
//! [`LabResult`] is the one result type: the terminal, `--json`, the HTML report and the
//! gradebooks are all drawn from it.

mod diagnosis;
mod result;

pub use diagnosis::Diagnosis;
pub use result::*;
