//! Watching a program, and measuring it.

use crate::is_simulated;
use grader_engine::experiments::{fail_on_real_threads, needs_the_machine};
use grader_engine::scenario::{self, Diagnosis, Figure, Plot};
use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};
use synclab::cell::UnsafeCell;

/// Adds a row to the trace. It is not a step.
pub fn say(deed: impl Display) {
    if is_simulated() {
        scenario::say(deed);
    }
}

/// Runs `body`, which the trace shows as a call of `name`. Steps that repeat those of an earlier
/// call are not taken for spinning.
pub fn call<R>(name: impl Display, body: impl FnOnce() -> R) -> R {
    if is_simulated() { scenario::call(name, body) } else { body() }
}

/// Computes for `ticks`.
pub fn work(ticks: u64) {
    if is_simulated() { scenario::work(ticks) } else { crate::threads::burn(ticks) }
}

/// The running thread's time, in ticks. Not for real threads.
pub fn now() -> u64 {
    needs_the_machine();
    scenario::now()
}

/// How many toolkit steps the running thread has taken. Not for real threads.
pub fn steps() -> u64 {
    needs_the_machine();
    scenario::steps()
}

/// One of `values`: a plot runs the program once for each. Not for real threads.
#[track_caller]
pub fn each<T>(values: impl IntoIterator<Item = T>) -> T {
    needs_the_machine();
    let mut values: Vec<_> = values.into_iter().collect();
    assert!(!values.is_empty(), "`each` needs at least one value");
    values.swap_remove(scenario::pick(values.len()))
}

/// A number that can be plotted.
pub trait Number {
    /// The number, or the nearest that there is.
    fn nearest(self) -> f64;
}

macro_rules! numbers {
    ($($kind:ty)*) => {$(impl Number for $kind {
        fn nearest(self) -> f64 {
            self as f64
        }
    })*};
}
numbers!(u8 u16 u32 u64 usize i32 i64 f32 f64);

/// Adds a point to the plot's line called `line`.
pub fn point(line: impl Display, x: impl Number, y: impl Number) {
    if is_simulated() {
        let mut plot = Plot::new("", "", "");
        plot.add(&line.to_string(), x.nearest(), y.nearest());
        scenario::draw(Figure::Plot(plot));
    }
}

/// A variable that is not atomic. Two accesses that nothing orders are a data race.
pub struct Plain<T> {
    value: UnsafeCell<T>,
    /// Keeps a race on real threads from being undefined behaviour.
    real: Mutex<()>,
}

// SAFETY: real threads reach the value only with `real` locked, and simulated threads all run on one
// real thread and do not change during the copy.
unsafe impl<T: Send> Sync for Plain<T> {}

impl<T: Copy> Plain<T> {
    /// A variable that holds `value`.
    pub fn new(value: T) -> Self {
        Self { value: UnsafeCell::new(value), real: Mutex::new(()) }
    }

    /// Reads it.
    #[track_caller]
    pub fn get(&self) -> T {
        let _turn = self.turn();
        // SAFETY: see `impl Sync`.
        self.value.with(|value| unsafe { *value })
    }

    /// Writes it.
    #[track_caller]
    pub fn set(&self, new: T) {
        let _turn = self.turn();
        // SAFETY: see `impl Sync`.
        self.value.with_mut(|value| unsafe { *value = new });
    }

    fn turn(&self) -> Option<impl Sized> {
        (!is_simulated()).then(|| self.real.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A stretch of code that threads must take turns in. It fails when they do not.
pub struct Section(Kind);

enum Kind {
    Simulated(scenario::Section),
    Real { occupied: AtomicBool },
}

// SAFETY: a simulated section is made and used on the one real thread that the machine runs on, as
// a program cannot start a real thread from there. A real one is an atomic.
unsafe impl Sync for Section {}

impl Section {
    /// An empty section. The name should read well after "enters".
    pub fn new(name: &'static str) -> Self {
        Self(match is_simulated() {
            true => Kind::Simulated(scenario::Section::new(name)),
            false => Kind::Real { occupied: AtomicBool::new(false) },
        })
    }

    /// Goes in, and comes out.
    pub fn visit(&self) {
        match &self.0 {
            Kind::Simulated(section) => section.visit(),
            Kind::Real { occupied } => {
                if occupied.swap(true, SeqCst) {
                    fail_on_real_threads(Diagnosis::Exclusion);
                }
                occupied.store(false, SeqCst);
            }
        }
    }
}
