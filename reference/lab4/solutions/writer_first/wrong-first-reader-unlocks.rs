//! The first reader waits for the room outside the mutex, and the second walks past it.
//! Diagnosis: exclusion-broken

use synclab::sync::{Mutex, Permits};
use synclab::{RwLock, Semaphore};

/// The first of a group to arrive takes `door`, and the last to leave gives it back.
#[derive(Default)]
struct Group(Mutex<usize>);

impl Group {
    fn join(&self, door: &Permits) {
        let mut size = self.0.lock().unwrap();
        *size += 1;
        let first = *size == 1;
        drop(size);
        if first {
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
        self.no_writers.up();
        self.readers.join(&self.room);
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
