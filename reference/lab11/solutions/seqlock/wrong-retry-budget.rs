//! A read gives up after 3,000 spoilt copies. A write lands in the middle of each of one reader's
//! 3,000 copies, and it returns the last, which is torn.
//! Diagnosis: wrong-result

use lab11_traits::SeqLock;
use std::hint::spin_loop;
use std::sync::atomic::{Ordering::*, *};

pub struct SequenceLock {
    number: AtomicU64,
    words: Box<[AtomicU64]>,
}
impl SeqLock for SequenceLock {
    fn new(words: &[u64]) -> Self {
        Self {
            number: AtomicU64::new(0),
            words: words.iter().map(|&w| AtomicU64::new(w)).collect(),
        }
    }
    fn write(&self, words: &[u64]) {
        let n = loop {
            let n = self.number.load(Relaxed);
            if n % 2 == 0 && self.number.compare_exchange(n, n + 1, SeqCst, Relaxed).is_ok() {
                break n;
            }
            spin_loop();
        };
        for (to, &w) in self.words.iter().zip(words) {
            to.store(w, Release);
        }
        self.number.store(n + 2, Release);
    }
    fn read(&self, words: &mut [u64]) {
        let mut spoilt = 0;
        loop {
            let n = self.number.load(Acquire);
            if n % 2 == 0 {
                for (to, from) in words.iter_mut().zip(self.words.iter()) {
                    *to = from.load(Acquire);
                }
                if self.number.load(Acquire) == n {
                    return;
                }
                spoilt += 1;
                if spoilt == 3000 {
                    return;
                }
            }
            spin_loop();
        }
    }
}
