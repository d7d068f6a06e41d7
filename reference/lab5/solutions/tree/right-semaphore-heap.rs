//! Each thread is a node of a heap, and talks to its parent through two semaphores.

use synclab::sync::Permits;
use synclab::{NumberedBarrier, Semaphore};

pub struct TreeBarrier {
    ready: Vec<Permits>,
    go: Vec<Permits>,
}

impl NumberedBarrier for TreeBarrier {
    fn new(parties: usize) -> Self {
        let row = || (0..parties).map(|_| Permits::new(0)).collect();
        Self { ready: row(), go: row() }
    }

    fn wait(&self, me: usize) -> bool {
        let children = 3 * me + 1..self.go.len().min(3 * me + 4);
        children.clone().for_each(|_| self.ready[me].down());
        if me > 0 {
            self.ready[(me - 1) / 3].up();
            self.go[me].down();
        }
        children.for_each(|child| self.go[child].up());
        me == 0
    }
}
