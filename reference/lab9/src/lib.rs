//! The reference solution of lab 9.

pub mod irq_spin;
pub mod queueing;
pub mod wait_channel;
