//! The last to arrive takes the list of parked threads, and lets each go.

use synclab::Barrier;
use synclab::sync::atomic::{AtomicBool, Ordering::*};
use synclab::sync::{Arc, Mutex};
use synclab::thread::{self, Thread};

pub struct CentralBarrier {
    parties: usize,
    waiters: Mutex<Vec<(Thread, Arc<AtomicBool>)>>,
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        Self { parties, waiters: Mutex::new(Vec::new()) }
    }

    fn wait(&self) -> bool {
        let mut waiters = self.waiters.lock().unwrap();
        if waiters.len() + 1 == self.parties {
            let all = std::mem::take(&mut *waiters);
            drop(waiters);
            for (thread, go) in all {
                go.store(true, Release);
                thread.unpark();
            }
            return true;
        }
        let go = Arc::new(AtomicBool::new(false));
        waiters.push((thread::current(), go.clone()));
        drop(waiters);
        while !go.load(Acquire) {
            thread::park();
        }
        false
    }
}
