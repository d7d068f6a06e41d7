//! Whoever finds the count at zero on the way out believes that it leads.
//! Diagnosis: wrong-result

use synclab::Barrier;
use synclab::sync::{Condvar, Mutex};

pub struct CentralBarrier {
    parties: usize,
    state: Mutex<(usize, u64)>,
    opened: Condvar,
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        Self { parties, state: Mutex::new((0, 0)), opened: Condvar::new() }
    }

    fn wait(&self) -> bool {
        let mut s = self.state.lock().unwrap();
        let round = s.1;
        s.0 += 1;
        if s.0 == self.parties {
            *s = (0, round + 1);
            self.opened.notify_all();
            return true;
        }
        while s.1 == round {
            s = self.opened.wait(s).unwrap();
        }
        s.0 == 0
    }
}
