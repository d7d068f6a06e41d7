//! Lab 5: barriers. Read `labs/lab5/README.md`, fill in one file at a time, and run
//! `grader check lab5`.

pub mod central;
pub mod tree;
