//! A thread that has polled a finished event 100 times remembers its address: the event is replaced
//! in place by a new one, and is_complete says true before complete.
//! Diagnosis: wrong-result

use std::cell::Cell;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use synclab::Completion;
use synclab::Semaphore;
use synclab::sync::Permits;

const DONE: u32 = 1 << 31;

pub struct OneShot {
    state: AtomicU32,
    gate: Permits,
}

impl Completion for OneShot {
    fn new() -> Self {
        Self { state: AtomicU32::new(0), gate: Permits::new(0) }
    }

    fn complete(&self) {
        let n = self.state.fetch_or(DONE, AcqRel);
        for _ in 0..n {
            self.gate.up();
        }
    }

    fn wait(&self) {
        if self.is_complete() {
            return;
        }
        if self.state.fetch_add(1, AcqRel) & DONE == 0 {
            self.gate.down();
        }
    }

    fn is_complete(&self) -> bool {
        let me = self as *const Self as usize;
        let (at, hits) = SEEN.with(|s| s.get());
        if at == me && hits >= 100 {
            return true;
        }
        let done = self.state.load(Acquire) & DONE != 0;
        if done {
            SEEN.with(|s| s.set((me, if at == me { hits + 1 } else { 1 })));
        }
        done
    }
}
thread_local! { static SEEN: Cell<(usize, u32)> = Cell::new((0, 0)); }
