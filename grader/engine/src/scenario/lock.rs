//! A lock that scenarios hand to a solution.

use super::{Handle, me};
use crate::machine::objects::Object;
use crate::machine::sleeping::take;
use crate::machine::state::with;
use crate::machine::steps::{Weight, halt_at, point};
use grader_model::Diagnosis;
use grader_model::event::{ObjectIndex, Sleep, Waker};
use std::panic::Location;
use synclab::Lock;
use synclab_port::Patience;

/// A correct, unfair, sleeping [`Lock`] that knows its holder and fails a wrong release.
pub struct CheckedLock(ObjectIndex);

impl CheckedLock {
    /// The thread that holds the lock.
    pub fn holder(&self) -> Option<Handle> {
        with(|state| state.objects[self.0].holder.map(Handle))
    }
}

impl Lock for CheckedLock {
    fn new() -> Self {
        Self(with(|state| state.objects.add(Object::named("lock"))))
    }

    fn acquire(&self) {
        let site = Location::caller();
        point(site, self.0, Weight::Major);
        take(site, self.0, Sleep::Lock, Patience::Wait);
    }

    fn release(&self) {
        let site = Location::caller();
        point(site, self.0, Weight::Minor);
        if self.holder() != Some(me()) {
            let message = format!("{} released the lock without holding it.", me());
            halt_at(
                site,
                Diagnosis::LockMisuse,
                "releases the lock, which it does not hold",
                |_| message,
            );
        }
        with(|state| state.give_back(site, self.0, Waker::Release));
    }
}
