//! The slow path acquires by its load and not by its exchange, which may take a permit that came later.
//! Diagnosis: data-race

use lab10_traits::TimedSemaphore;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU8, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};
use synclab::Semaphore;

/// In place of the count: no permit is free, and `up` must look at the line.
const QUEUED: usize = usize::MAX;

const WAITING: u8 = 0;
const GRANTED: u8 = 1;
const CANCELLED: u8 = 2;

struct Waiter {
    thread: Thread,
    name: Option<usize>,
    fate: AtomicU8,
}

impl Waiter {
    fn decide(&self, fate: u8) -> bool {
        self.fate.compare_exchange(WAITING, fate, SeqCst, SeqCst).is_ok()
    }
}

pub struct TimeoutSemaphore {
    /// Becomes and stops being `QUEUED` only under the mutex.
    count: AtomicUsize,
    line: Mutex<VecDeque<Arc<Waiter>>>,
}

impl TimeoutSemaphore {
    fn wait(&self, name: Option<usize>, deadline: Option<Instant>) -> bool {
        if self.try_down() {
            return true;
        }
        let mut line = self.line.lock().unwrap();
        let take_or_mark =
            |count| Some(if count == 0 || count == QUEUED { QUEUED } else { count - 1 });
        if !matches!(self.count.fetch_update(Relaxed, SeqCst, take_or_mark), Ok(0 | QUEUED)) {
            return true;
        }
        let me = Arc::new(Waiter { thread: thread::current(), name, fate: AtomicU8::new(WAITING) });
        line.push_back(me.clone());
        drop(line);
        loop {
            match me.fate.load(SeqCst) {
                GRANTED => return true,
                CANCELLED => break,
                _ => match deadline.map(|end| end.saturating_duration_since(Instant::now())) {
                    None => thread::park(),
                    Some(Duration::ZERO) => _ = me.decide(CANCELLED),
                    Some(left) => thread::park_timeout(left),
                },
            }
        }
        self.line.lock().unwrap().retain(|waiter| !Arc::ptr_eq(waiter, &me));
        false
    }

    fn add_unless_queued(&self) -> bool {
        self.count.fetch_update(SeqCst, SeqCst, |count| count.checked_add(1)).is_ok()
    }
}

impl Semaphore for TimeoutSemaphore {
    fn new(permits: usize) -> Self {
        Self { count: AtomicUsize::new(permits), line: Mutex::default() }
    }

    fn down(&self) {
        self.wait(None, None);
    }

    fn try_down(&self) -> bool {
        let take = |count| (count != 0 && count != QUEUED).then(|| count - 1);
        self.count.fetch_update(SeqCst, SeqCst, take).is_ok()
    }

    fn up(&self) {
        if self.add_unless_queued() {
            return;
        }
        let mut line = self.line.lock().unwrap();
        if self.add_unless_queued() {
            return;
        }
        while let Some(waiter) = line.pop_front() {
            if waiter.decide(GRANTED) {
                return waiter.thread.unpark();
            }
        }
        self.count.store(1, SeqCst);
    }
}

impl TimedSemaphore for TimeoutSemaphore {
    fn down_timeout(&self, limit: Duration) -> bool {
        self.wait(None, Instant::now().checked_add(limit))
    }

    fn down_interruptible(&self, name: usize) -> bool {
        self.wait(Some(name), None)
    }

    fn interrupt(&self, name: usize) -> bool {
        let line = self.line.lock().unwrap();
        let found =
            line.iter().find(|waiter| waiter.name == Some(name) && waiter.decide(CANCELLED));
        found.inspect(|waiter| waiter.thread.unpark()).is_some()
    }
}
