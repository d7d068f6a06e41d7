//! Lab 4: readers and writers. Read `labs/lab4/README.md`, fill in one file at a time, and run
//! `grader check lab4`.

pub mod fair;
pub mod writer_first;
