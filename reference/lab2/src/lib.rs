//! The reference solution of lab 2.

pub mod buffer;
pub mod completion;
pub mod semaphore;
