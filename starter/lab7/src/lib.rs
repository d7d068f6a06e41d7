//! Lab 7: from software locks to scalable ones. Read `labs/lab7/README.md`, fill in one file at a
//! time, and run `grader check lab7`.

pub mod bakery;
pub mod bounded_tas;
pub mod counters;
pub mod dekker;
pub mod mcs;
pub mod peterson;
pub mod ttas;
