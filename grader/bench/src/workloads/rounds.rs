//! All threads go through round after round together.

use super::Tally;
use crate::baselines::{Guarded, ParkingLot, Std};
use crate::{Field, Workload};
use parking_lot::lock_api::RawMutex;
use synclab::{Barrier, CondVar, Lock, NumberedBarrier};

/// The field of a [`CondVar`].
pub fn condvar<C: CondVar>() -> Field {
    Field::of::<Ring<C>, LibraryRing<Std<u64>>, LibraryRing<ParkingLot<u64>>>()
}

/// The field of a [`Barrier`].
pub fn barrier<B: Barrier>() -> Field {
    Field::of::<Meetings<B>, std::sync::Barrier, LibraryMeetings<ParkingLot<u64>>>()
}

/// The field of a [`NumberedBarrier`].
pub fn numbered<B: NumberedBarrier>() -> Field {
    Field::of::<NumberedMeetings<B>, std::sync::Barrier, LibraryMeetings<ParkingLot<u64>>>()
}

const TURN: &str = "to wait for one's turn in a ring of threads, and pass it on with a broadcast";
const MEETING: &str = "one thread's passage through the barrier";

/// The lock that a solution's condition variable is given.
struct RingLock(parking_lot::RawMutex);

impl Lock for RingLock {
    fn new() -> Self {
        Self(RawMutex::INIT)
    }

    fn acquire(&self) {
        self.0.lock();
    }

    fn release(&self) {
        // SAFETY: a `Lock` is released only by its holder. `Ring` keeps to that, and the solution
        // has passed the checks that hold it to the same.
        unsafe { self.0.unlock() };
    }
}

struct Ring<C> {
    lock: RingLock,
    changed: C,
    turns: Tally,
    threads: u64,
}

impl<C: CondVar> Workload for Ring<C> {
    const OPERATION: &'static str = TURN;
    const IN_STEP: bool = true;

    fn new(threads: usize) -> Self {
        let (lock, changed) = (RingLock::new(), C::new());
        Self { lock, changed, turns: Tally::default(), threads: threads as u64 }
    }

    fn operate(&self, me: usize, round: u64) {
        self.lock.acquire();
        while self.turns.get() != round * self.threads + me as u64 {
            self.changed.wait(&self.lock);
        }
        self.turns.bump();
        self.changed.broadcast();
        self.lock.release();
    }
}

struct LibraryRing<G>(G, u64);

impl<G: Guarded<u64>> Workload for LibraryRing<G> {
    const OPERATION: &'static str = TURN;
    const IN_STEP: bool = true;

    fn new(threads: usize) -> Self {
        Self(G::new(0), threads as u64)
    }

    fn operate(&self, me: usize, round: u64) {
        let pass_on = |turns: &mut u64| {
            *turns += 1;
            self.0.wake_all(0);
        };
        self.0.when(0, |turns| *turns == round * self.1 + me as u64, pass_on);
    }
}

struct Meetings<B>(B);

impl<B: Barrier> Workload for Meetings<B> {
    const OPERATION: &'static str = MEETING;
    const IN_STEP: bool = true;

    fn new(threads: usize) -> Self {
        Self(B::new(threads))
    }

    fn operate(&self, _me: usize, _round: u64) {
        self.0.wait();
    }
}

struct NumberedMeetings<B>(B);

impl<B: NumberedBarrier> Workload for NumberedMeetings<B> {
    const OPERATION: &'static str = MEETING;
    const IN_STEP: bool = true;

    fn new(threads: usize) -> Self {
        Self(B::new(threads))
    }

    fn operate(&self, me: usize, _round: u64) {
        self.0.wait(me);
    }
}

impl Workload for std::sync::Barrier {
    const OPERATION: &'static str = MEETING;
    const IN_STEP: bool = true;

    fn new(threads: usize) -> Self {
        Self::new(threads)
    }

    fn operate(&self, _me: usize, _round: u64) {
        self.wait();
    }
}

/// Counts all arrivals ever.
struct LibraryMeetings<G>(G, u64);

impl<G: Guarded<u64>> Workload for LibraryMeetings<G> {
    const OPERATION: &'static str = MEETING;
    const IN_STEP: bool = true;

    fn new(threads: usize) -> Self {
        Self(G::new(0), threads as u64)
    }

    fn operate(&self, _me: usize, round: u64) {
        let everybody = (round + 1) * self.1;
        let is_last = self.0.with(|arrivals| {
            *arrivals += 1;
            *arrivals == everybody
        });
        if is_last {
            self.0.wake_all(0);
        } else {
            self.0.when(0, |arrivals| *arrivals >= everybody, |_| ());
        }
    }
}
