//! Lab 3: monitors. Read `labs/lab3/README.md`, fill in one file at a time, and run
//! `grader check lab3`.

pub mod condvar;
pub mod hoare;
pub mod queue;
