//! Lab 8: deadlock and fine-grained locking. Read `labs/lab8/README.md`, fill in one file at a
//! time, and run `grader check lab8`.

pub mod list;
pub mod philosophers;
pub mod table;
pub mod transfer;
