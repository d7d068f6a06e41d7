//! Each thread takes a place and gives one back, and there are places for half of the threads.
//!
//! A thread waits only while another is half-way through its operation, so any may stop at any time.

use crate::baselines::{Guarded, ParkingLot, Std};
use crate::{Field, Workload};
use std::collections::VecDeque;
use std::hint::black_box;
use synclab::{BlockingQueue, Buffer, Semaphore};

/// The field of a [`Semaphore`].
pub fn semaphore<S: Semaphore>() -> Field {
    Field::of::<Permits<S>, Counted<Std<usize>>, Counted<ParkingLot<usize>>>()
}

/// The field of a [`Buffer`].
pub fn buffer<B: Buffer<u64>>() -> Field {
    Field::of::<Buffered<B>, Items<Std<_>>, Items<ParkingLot<_>>>()
}

/// The field of a [`BlockingQueue`].
pub fn queue<Q: BlockingQueue<u64>>() -> Field {
    Field::of::<Queued<Q>, Items<Std<_>>, Items<ParkingLot<_>>>()
}

const DOWN_AND_UP: &str = "a down and an up, with permits for half of the threads";
const IN_AND_OUT: &str = "to put an item in and take one out, with room for half of the threads";

fn places(threads: usize) -> usize {
    threads.div_ceil(2)
}

struct Permits<S>(S);

impl<S: Semaphore> Workload for Permits<S> {
    const OPERATION: &'static str = DOWN_AND_UP;

    fn new(threads: usize) -> Self {
        Self(S::new(places(threads)))
    }

    fn operate(&self, _me: usize, _round: u64) {
        self.0.down();
        self.0.up();
    }
}

struct Counted<G>(G);

impl<G: Guarded<usize>> Workload for Counted<G> {
    const OPERATION: &'static str = DOWN_AND_UP;

    fn new(threads: usize) -> Self {
        Self(G::new(places(threads)))
    }

    fn operate(&self, _me: usize, _round: u64) {
        self.0.when(0, |free| *free > 0, |free| *free -= 1);
        self.0.with(|free| *free += 1);
        self.0.wake_one(0);
    }
}

struct Buffered<B>(B);

impl<B: Buffer<u64>> Workload for Buffered<B> {
    const OPERATION: &'static str = IN_AND_OUT;

    fn new(threads: usize) -> Self {
        Self(B::new(places(threads)))
    }

    fn operate(&self, _me: usize, round: u64) {
        self.0.put(round);
        black_box(self.0.take());
    }
}

struct Queued<Q>(Q);

impl<Q: BlockingQueue<u64>> Workload for Queued<Q> {
    const OPERATION: &'static str = IN_AND_OUT;

    fn new(threads: usize) -> Self {
        Self(Q::new(places(threads)))
    }

    fn operate(&self, _me: usize, round: u64) {
        assert!(self.0.push(round).is_ok() && self.0.pop().is_some(), "an open queue acted closed");
    }
}

struct Items<G>(G, usize);

impl<G: Guarded<VecDeque<u64>>> Workload for Items<G> {
    const OPERATION: &'static str = IN_AND_OUT;

    fn new(threads: usize) -> Self {
        Self(G::new(VecDeque::new()), places(threads))
    }

    fn operate(&self, _me: usize, round: u64) {
        self.0.when(0, |items| items.len() < self.1, |items| items.push_back(round));
        self.0.wake_one(1);
        black_box(self.0.when(1, |items| !items.is_empty(), VecDeque::pop_front));
        self.0.wake_one(0);
    }
}
