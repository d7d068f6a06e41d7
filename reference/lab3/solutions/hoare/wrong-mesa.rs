//! The signaller goes on, and the waiter comes back in through the door.
//! Diagnosis: overtaking

use synclab::sync::Permits;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::Relaxed;
use synclab::{Monitor, Semaphore};

pub struct HoareMonitor {
    door: Permits,
    conditions: Vec<(AtomicUsize, Permits)>,
}

impl Monitor for HoareMonitor {
    fn new(conditions: usize) -> Self {
        let conditions = (0..conditions).map(|_| (AtomicUsize::new(0), Permits::new(0))).collect();
        Self { door: Permits::new(1), conditions }
    }

    fn enter(&self) {
        self.door.down();
    }

    fn leave(&self) {
        self.door.up();
    }

    fn wait(&self, condition: usize) {
        let (waiting, wakeups) = &self.conditions[condition];
        waiting.fetch_add(1, Relaxed);
        self.leave();
        wakeups.down();
        self.enter();
    }

    fn signal(&self, condition: usize) {
        let (waiting, wakeups) = &self.conditions[condition];
        if waiting.load(Relaxed) > 0 {
            waiting.fetch_sub(1, Relaxed);
            wakeups.up();
        }
    }
}
