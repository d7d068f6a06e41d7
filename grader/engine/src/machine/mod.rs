//! The simulated machine: everything about an execution except the choices.
//!
//! Each simulated thread is a coroutine. Before an operation it stops at a *point*; an engine says
//! which thread goes on, and answers the questions that operations raise ([`Choice`]). All of it
//! happens on one real thread, and none of the bookkeeping orders the solution's memory.

mod atomics;
pub(crate) mod cache;
pub(crate) mod causality;
pub(crate) mod clock;
pub(crate) mod creation;
mod dispatch;
mod drift;
mod ending;
mod execution;
pub(crate) mod heap;
mod journal;
pub(crate) mod kernel;
mod lock_order;
mod memory;
pub(crate) mod objects;
pub(crate) mod panics;
mod schedule;
mod seq_cst;
pub(crate) mod sleeping;
mod spin;
pub(crate) mod state;
pub(crate) mod steps;
pub(crate) mod threads;
mod toolkit;

pub(crate) use execution::{Execution, Report, Setup, spawn};
pub(crate) use journal::MAX_EVENTS;
pub(crate) use schedule::{Choice, Deviation, Question, Schedule};
pub(crate) use state::{Rules, Stop};
pub(crate) use threads::ThreadSet;
