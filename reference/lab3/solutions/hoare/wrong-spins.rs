//! Suspended threads watch their flags, and never sleep.
//! Diagnosis: busy-waiting

use std::collections::VecDeque;
use synclab::cell::UnsafeCell;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::sync::{Arc, Permits};
use synclab::{Monitor, Semaphore};

struct Sleeper {
    resumed: AtomicBool,
}

impl Sleeper {
    fn resume(&self) {
        self.resumed.store(true, Release);
    }
}

pub struct HoareMonitor {
    door: Permits,
    /// One for each condition, and a last one for the signallers.
    queues: UnsafeCell<Vec<VecDeque<Arc<Sleeper>>>>,
    urgent: usize,
}

// SAFETY: only the thread that has the monitor touches the queues.
unsafe impl Sync for HoareMonitor {}

impl HoareMonitor {
    fn queue<R>(&self, index: usize, body: impl FnOnce(&mut VecDeque<Arc<Sleeper>>) -> R) -> R {
        // SAFETY: the caller has the monitor.
        self.queues.with_mut(|queues| body(&mut unsafe { &mut *queues }[index]))
    }

    fn suspend(&self, index: usize, pass_on: impl FnOnce()) {
        let me = Arc::new(Sleeper { resumed: AtomicBool::new(false) });
        self.queue(index, |queue| queue.push_back(me.clone()));
        pass_on();
        while !me.resumed.load(Acquire) {
            spin_loop();
        }
    }
}

impl Monitor for HoareMonitor {
    fn new(conditions: usize) -> Self {
        let queues = UnsafeCell::new(vec![VecDeque::new(); conditions + 1]);
        Self { door: Permits::new(1), queues, urgent: conditions }
    }

    fn enter(&self) {
        self.door.down();
    }

    fn leave(&self) {
        match self.queue(self.urgent, VecDeque::pop_front) {
            Some(signaller) => signaller.resume(),
            None => self.door.up(),
        }
    }

    fn wait(&self, condition: usize) {
        self.suspend(condition, || self.leave());
    }

    fn signal(&self, condition: usize) {
        if let Some(waiter) = self.queue(condition, VecDeque::pop_front) {
            self.suspend(self.urgent, || waiter.resume());
        }
    }
}
