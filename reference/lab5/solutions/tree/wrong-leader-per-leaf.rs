//! The last at each leaf believes that it leads.
//! Diagnosis: wrong-result

use synclab::sync::atomic::Ordering::*;
use synclab::sync::atomic::{AtomicU32, AtomicUsize};
use synclab::{NumberedBarrier, futex};

const FAN_IN: usize = 2;

#[repr(align(128))]
struct Node {
    children: usize,
    arrived: AtomicUsize,
    sense: AtomicU32,
}

pub struct TreeBarrier {
    levels: Vec<Vec<Node>>,
}

impl TreeBarrier {
    fn arrive(&self, level: usize, child: usize) -> bool {
        let Some(nodes) = self.levels.get(level) else { return true };
        let node = &nodes[child / FAN_IN];
        let sense = node.sense.load(Relaxed);
        if node.arrived.fetch_add(1, AcqRel) + 1 < node.children {
            while node.sense.load(Acquire) == sense {
                futex::wait(&node.sense, sense);
            }
            return false;
        }
        self.arrive(level + 1, child / FAN_IN);
        node.arrived.store(0, Relaxed);
        node.sense.store(1 - sense, Release);
        futex::wake_all(&node.sense);
        true
    }
}

impl NumberedBarrier for TreeBarrier {
    fn new(parties: usize) -> Self {
        let (mut levels, mut below) = (Vec::new(), parties);
        while below > 1 {
            let node = |first: usize| Node {
                children: FAN_IN.min(below - first),
                arrived: AtomicUsize::new(0),
                sense: AtomicU32::new(0),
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
