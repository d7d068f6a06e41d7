//! The reference solution of lab 7.

pub mod bakery;
pub mod bounded_tas;
pub mod counters;
pub mod dekker;
pub mod mcs;
pub mod peterson;
pub mod ttas;
