//! The lock-order witness, as a scenario turns it on.

use crate::machine::state::with;
use std::fmt::Display;

/// From here on, notes which locks each thread holds when it asks for another. If they form a
/// cycle in any execution, the check's result gets a [`Figure::LockCycle`](super::Figure), whether
/// it passes or not. That costs no points.
///
/// It sees `Mutex`, [`CheckedLock`](super::CheckedLock) and `Permits` made with one permit.
pub fn watch_lock_order() {
    with(|state| {
        state.lock_order.get_or_insert_default();
    });
}

/// Tells the witness, if it is on, that the running thread begins the call `name`.
pub(super) fn note_call(name: &dyn Display) {
    if with(|state| state.lock_order.is_some()) {
        let name = name.to_string().into();
        with(|state| Some(state.lock_order.as_mut()?.calls.insert(state.current, name)));
    }
}
