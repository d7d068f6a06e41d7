//! signal hands the monitor over even when nobody waits.
//! Diagnosis: lost-wakeup

use synclab::sync::Permits;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::Relaxed;
use synclab::{Monitor, Semaphore};

struct Line {
    waiting: AtomicUsize,
    baton: Permits,
}

impl Line {
    fn new() -> Self {
        Self { waiting: AtomicUsize::new(0), baton: Permits::new(0) }
    }

    fn is_empty(&self) -> bool {
        self.waiting.load(Relaxed) == 0
    }

    fn wait_after(&self, pass_on: impl FnOnce()) {
        self.waiting.fetch_add(1, Relaxed);
        pass_on();
        self.baton.down();
        self.waiting.fetch_sub(1, Relaxed);
    }
}

pub struct HoareMonitor {
    door: Permits,
    urgent: Line,
    conditions: Vec<Line>,
}

impl Monitor for HoareMonitor {
    fn new(conditions: usize) -> Self {
        Self {
            door: Permits::new(1),
            urgent: Line::new(),
            conditions: (0..conditions).map(|_| Line::new()).collect(),
        }
    }

    fn enter(&self) {
        self.door.down();
    }

    fn leave(&self) {
        if self.urgent.is_empty() {
            self.door.up();
        } else {
            self.urgent.baton.up();
        }
    }

    fn wait(&self, condition: usize) {
        self.conditions[condition].wait_after(|| self.leave());
    }

    fn signal(&self, condition: usize) {
        let line = &self.conditions[condition];
        self.urgent.wait_after(|| line.baton.up());
    }
}
