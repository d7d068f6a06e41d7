//! Burns and Lamport's algorithm, in which the lowest number goes first.
//! Diagnosis: overtaking

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::SeqCst;

pub struct BakeryLock {
    wants: Vec<AtomicBool>,
}

impl NumberedLock for BakeryLock {
    fn new(threads: usize) -> Self {
        Self { wants: (0..threads).map(|_| AtomicBool::new(false)).collect() }
    }

    fn acquire(&self, me: usize) {
        let any = |flags: &[AtomicBool]| flags.iter().any(|wants| wants.load(SeqCst));
        loop {
            while any(&self.wants[..me]) {
                spin_loop();
            }
            self.wants[me].store(true, SeqCst);
            if !any(&self.wants[..me]) {
                break;
            }
            self.wants[me].store(false, SeqCst);
        }
        for wants in &self.wants[me + 1..] {
            while wants.load(SeqCst) {
                spin_loop();
            }
        }
    }

    fn release(&self, me: usize) {
        self.wants[me].store(false, SeqCst);
    }
}
