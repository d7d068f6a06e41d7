//! The reference solution of lab 4.

pub mod fair;
pub mod writer_first;
