//! Lab 9: inside the kernel. Read `labs/lab9/README.md`, fill in one file at a time, and run
//! `grader check lab9`.

pub mod irq_spin;
pub mod queueing;
pub mod wait_channel;
