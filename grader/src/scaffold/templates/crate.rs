//! Read `labs/@LAB@/README.md`, fill in one file at a time, and run `grader check @LAB@`.

pub mod @TASK@;
