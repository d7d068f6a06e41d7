//! The textbook turnstile, which is only as fair as its semaphore.
//! Diagnosis: starvation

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

pub struct FairLock {
    readers: Group,
    turnstile: Permits,
    room: Permits,
}

impl RwLock for FairLock {
    fn new() -> Self {
        Self { readers: Group::default(), turnstile: Permits::new(1), room: Permits::new(1) }
    }

    fn acquire_read(&self) {
        self.turnstile.down();
        self.readers.join(&self.room);
        self.turnstile.up();
    }

    fn release_read(&self) {
        self.readers.quit(&self.room);
    }

    fn acquire_write(&self) {
        self.turnstile.down();
        self.room.down();
        self.turnstile.up();
    }

    fn release_write(&self) {
        self.room.up();
    }
}
