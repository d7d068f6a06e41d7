//! The reference solution of lab 3.

pub mod condvar;
pub mod hoare;
pub mod queue;
