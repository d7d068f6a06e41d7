//! Safe, but readers never share.
//! Diagnosis: needless-wait

use synclab::sync::Permits;
use synclab::{RwLock, Semaphore};

pub struct WriterFirstLock {
    turn: Permits,
}

impl RwLock for WriterFirstLock {
    fn new() -> Self {
        Self { turn: Permits::new(1) }
    }

    fn acquire_read(&self) {
        self.turn.down();
    }

    fn release_read(&self) {
        self.turn.up();
    }

    fn acquire_write(&self) {
        self.turn.down();
    }

    fn release_write(&self) {
        self.turn.up();
    }
}
