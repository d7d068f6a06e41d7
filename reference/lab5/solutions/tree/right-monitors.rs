//! Each node is a monitor.

use synclab::NumberedBarrier;
use synclab::sync::{Condvar, Mutex};

const FAN_IN: usize = 3;

#[repr(align(128))]
struct Node {
    children: usize,
    /// The arrivals, and the sense.
    state: Mutex<(usize, bool)>,
    flipped: Condvar,
}

pub struct TreeBarrier {
    levels: Vec<Vec<Node>>,
}

impl TreeBarrier {
    fn arrive(&self, level: usize, child: usize) -> bool {
        let Some(nodes) = self.levels.get(level) else { return true };
        let node = &nodes[child / FAN_IN];
        let mut state = node.state.lock().unwrap();
        let sense = state.1;
        state.0 += 1;
        if state.0 < node.children {
            drop(node.flipped.wait_while(state, |state| state.1 == sense));
            return false;
        }
        let leads = self.arrive(level + 1, child / FAN_IN);
        *state = (0, !sense);
        node.flipped.notify_all();
        leads
    }
}

impl NumberedBarrier for TreeBarrier {
    fn new(parties: usize) -> Self {
        let (mut levels, mut below) = (Vec::new(), parties);
        while below > 1 {
            let node = |first: usize| Node {
                children: FAN_IN.min(below - first),
                state: Mutex::new((0, false)),
                flipped: Condvar::new(),
            };
            levels.push((0..below).step_by(FAN_IN).map(node).collect());
            below = below.div_ceil(FAN_IN);
        }
        Self { levels }
    }

    fn wait(&self, me: usize) -> bool {
        self.arrive(0, me)
    }
}
