//! The reference solution of lab 8.

pub mod list;
pub mod philosophers;
pub mod table;
pub mod transfer;
