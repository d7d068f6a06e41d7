//! A ticket for everybody, and a counter for each role. Waiters spin a little first.

use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{RwLock, futex};

fn await_turn(word: &AtomicU32, ticket: u32) {
    for looks in 0.. {
        let now = word.load(Acquire);
        if now == ticket {
            return;
        }
        if looks >= 50 {
            futex::wait(word, now);
        }
    }
}

fn advance(word: &AtomicU32) {
    word.fetch_add(1, Release);
    futex::wake_all(word);
}

pub struct FairLock {
    next: AtomicU32,
    may_read: AtomicU32,
    may_write: AtomicU32,
}

impl RwLock for FairLock {
    fn new() -> Self {
        Self { next: AtomicU32::new(0), may_read: AtomicU32::new(0), may_write: AtomicU32::new(0) }
    }

    fn acquire_read(&self) {
        await_turn(&self.may_read, self.next.fetch_add(1, Relaxed));
        advance(&self.may_read);
    }

    fn release_read(&self) {
        advance(&self.may_write);
    }

    fn acquire_write(&self) {
        await_turn(&self.may_write, self.next.fetch_add(1, Relaxed));
    }

    fn release_write(&self) {
        advance(&self.may_read);
        advance(&self.may_write);
    }
}
