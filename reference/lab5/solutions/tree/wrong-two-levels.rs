//! Threads meet in fours, and all the fours meet at one root.
//! Diagnosis: hot-spot

use synclab::sync::atomic::Ordering::*;
use synclab::sync::atomic::{AtomicU32, AtomicUsize};
use synclab::{NumberedBarrier, futex};

fn fan_in(level: usize) -> usize {
    if level == 0 { 4 } else { 1024 }
}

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
        let node = &nodes[child / fan_in(level)];
        let sense = node.sense.load(Relaxed);
        if node.arrived.fetch_add(1, AcqRel) + 1 < node.children {
            while node.sense.load(Acquire) == sense {
                futex::wait(&node.sense, sense);
            }
            return false;
        }
        let leads = self.arrive(level + 1, child / fan_in(level));
        node.arrived.store(0, Relaxed);
        node.sense.store(1 - sense, Release);
        futex::wake_all(&node.sense);
        leads
    }
}

impl NumberedBarrier for TreeBarrier {
    fn new(parties: usize) -> Self {
        let (mut levels, mut below) = (Vec::new(), parties);
        while below > 1 {
            let fan_in = fan_in(levels.len());
            let node = |first: usize| Node {
                children: fan_in.min(below - first),
                arrived: AtomicUsize::new(0),
                sense: AtomicU32::new(0),
            };
            levels.push((0..below).step_by(fan_in).map(node).collect());
            below = below.div_ceil(fan_in);
        }
        Self { levels }
    }

    fn wait(&self, me: usize) -> bool {
        self.arrive(0, me)
    }
}
