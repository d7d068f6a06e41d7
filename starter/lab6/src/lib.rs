//! Lab 6: priority inversion. Read `labs/lab6/README.md`, fill in one file at a time, and run
//! `grader check lab6`.

pub mod ceiling;
pub mod inherit;
pub mod wake_order;
