//! Lab 1: locks. Read `labs/lab1/README.md`, fill in one file at a time, and run
//! `grader check lab1`.

pub mod guard;
pub mod sleep;
pub mod spin;
pub mod ticket;
