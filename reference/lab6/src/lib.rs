//! The reference solution of lab 6.

pub mod ceiling;
pub mod inherit;
pub mod wake_order;
