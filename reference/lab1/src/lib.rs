//! The reference solution of lab 1.

pub mod guard;
pub mod sleep;
pub mod spin;
pub mod ticket;
