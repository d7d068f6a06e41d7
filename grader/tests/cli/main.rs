//! Tests of the `grader` program, run as a user runs it. One binary, so that it is linked once.

#[cfg(target_os = "linux")]
mod confinement;
mod support;
mod verdicts;
