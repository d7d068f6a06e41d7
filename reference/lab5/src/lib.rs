//! The reference solution of lab 5.

pub mod central;
pub mod tree;
