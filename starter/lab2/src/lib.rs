//! Lab 2: semaphores. Read `labs/lab2/README.md`, fill in one file at a time, and run
//! `grader check lab2`.

pub mod buffer;
pub mod completion;
pub mod semaphore;
