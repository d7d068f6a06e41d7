//! Tests of the `grader` program, run as a user runs it. One binary, so that it is linked once.

mod support;
mod verdicts;
