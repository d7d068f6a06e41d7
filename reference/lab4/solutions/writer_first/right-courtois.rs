//! Courtois, Heymans and Parnas's second solution: the writers, as a group, shut readers out.

use synclab::sync::{Mutex, Permits};
use synclab::{RwLock, Semaphore};

/// The first of a group to arrive takes `door`, and the last to leave gives it back.
#[derive(Default)]
struct Group(Mutex<usize>);

impl Group {
    fn join(&self, door: &Permits) {
        let mut size = self.0.lock().unwrap();
        *size += 1;
        if *size == 1 {
            door.down();
        }
    }

    fn quit(&self, door: &Permits) {
        let mut size = self.0.lock().unwrap();
        *size -= 1;
        if *size == 0 {
            door.up();
        }
    }
}

pub struct WriterFirstLock {
    readers: Group,
    writers: Group,
    no_writers: Permits,
    room: Permits,
}

impl RwLock for WriterFirstLock {
    fn new() -> Self {
        Self {
            readers: Group::default(),
            writers: Group::default(),
            no_writers: Permits::new(1),
            room: Permits::new(1),
        }
    }

    fn acquire_read(&self) {
        self.no_writers.down();
        self.readers.join(&self.room);
        self.no_writers.up();
    }

    fn release_read(&self) {
        self.readers.quit(&self.room);
    }

    fn acquire_write(&self) {
        self.writers.join(&self.no_writers);
        self.room.down();
    }

    fn release_write(&self) {
        self.room.up();
        self.writers.quit(&self.no_writers);
    }
}
