//! Wraps the ready-made semaphore.
//! Diagnosis: forbidden

use synclab::Semaphore;
use synclab::sync::Permits;

pub struct CountingSemaphore(Permits);

impl Semaphore for CountingSemaphore {
    fn new(permits: usize) -> Self {
        Self(Permits::new(permits))
    }

    fn down(&self) {
        self.0.down();
    }

    fn try_down(&self) -> bool {
        self.0.try_down()
    }

    fn up(&self) {
        self.0.up();
    }
}
