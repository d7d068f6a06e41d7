//! The ready-made spin lock, and the wait channel, which is one with sleepers.

use super::calls::let_others_in;
use crate::machine::objects::{Change, Dangling, Object};
use crate::machine::schedule::Choice;
use crate::machine::sleeping::sleep;
use crate::machine::state::{State, with};
use crate::machine::steps::{Effect, Weight, approach, ask, point, require, require_alive};
use grader_model::event::{Action, KernelOp, ObjectIndex, Sleep, Waker};
use grader_model::run::Facility;
use std::panic::Location;
use synclab_port::{Data, Site, Tag, Wake};

pub(super) fn lock(lock: Data<'_>, site: Site) {
    require(Facility::SpinLock, site);
    take(site, |state| state.objects.find_data(lock));
}

pub(super) fn lock_channel(channel: &Tag, site: Site) {
    require(Facility::WaitChannel, site);
    take(site, |state| state.objects.find(channel, Object::default));
}

fn take(site: Site, find: impl FnOnce(&mut State) -> Result<ObjectIndex, Dangling>) {
    let object = await_free(site, find);
    with(|state| {
        state.objects[object].holder = Some(state.current);
        state.complete(site, object, Effect::changed(1), |_| Action::Kernel(KernelOp::Lock));
    });
}

/// Turns interrupts off, and spins until the lock that `find` finds is free.
fn await_free(
    site: Site,
    find: impl FnOnce(&mut State) -> Result<ObjectIndex, Dangling>,
) -> ObjectIndex {
    let object = approach(site, Weight::Major, find);
    with(State::count_spin_lock);
    while let Some(holder) = with(|state| state.objects[object].holder) {
        with(|state| {
            (state.me().task.spins_for, state.me().task.spinning) = (Some(object), true);
            state.complete(site, object, Effect::saw(0), |_| {
                Action::Kernel(KernelOp::FindLocked { holder })
            });
        });
        point(site, object, Weight::Major);
        require_alive(site, object);
    }
    with(|state| {
        (state.me().task.spins_for, state.me().task.spinning) = (None, false);
        state.acquire_from(object);
    });
    object
}

pub(super) fn unlock(lock: &Tag) {
    // A drop has no line of its own. All unlocks share this site, which is not the solution's.
    let site = Location::caller();
    let object = approach(site, Weight::Minor, |state| state.objects.find(lock, Object::default));
    with(|state| {
        state.free_spin_lock(object);
        state.uncount_spin_lock();
        state.complete(site, object, Effect::changed(0), |_| Action::Kernel(KernelOp::Unlock));
    });
    let_others_in();
}

pub(super) fn sleep_on(channel: &Tag, site: Site) {
    let object =
        approach(site, Weight::Major, |state| state.objects.find(channel, Object::default));
    with(|state| {
        state.free_spin_lock(object);
        state.me().task.spin_locks -= 1;
    });
    sleep(site, object, Sleep::Channel);
    with(|state| {
        let off = state.me().task.off_before_spin_locks;
        state.set_interrupts(!off);
    });
}

pub(super) fn wake(channel: &Tag, wake: Wake, site: Site) {
    require(Facility::WaitChannel, site);
    let object = await_free(site, |state| state.objects.find(channel, Object::default));
    let asleep = with(|state| state.objects[object].sleepers.len());
    let (waker, first, count) = match wake {
        Wake::One => (Waker::WakeOne, ask(Choice::WakeOrder, asleep), asleep.min(1)),
        Wake::All => (Waker::WakeAll, 0, asleep),
    };
    with(|state| {
        let woken: Vec<_> = state.objects[object].sleepers.drain(first..first + count).collect();
        state.release_into(object);
        state.uncount_spin_lock();
        state.complete(site, object, Effect::saw(2), |_| Action::Wake(waker, woken.clone()));
        woken.into_iter().for_each(|task| state.wake_in_order(task));
    });
    let_others_in();
}

impl State {
    fn count_spin_lock(&mut self) {
        let were_enabled = self.set_interrupts(false);
        let task = &mut self.me().task;
        task.spin_locks += 1;
        if task.spin_locks == 1 {
            task.off_before_spin_locks = !were_enabled;
        }
    }

    fn uncount_spin_lock(&mut self) {
        let task = &mut self.me().task;
        task.spin_locks = task.spin_locks.saturating_sub(1);
        if task.spin_locks == 0 && !task.off_before_spin_locks {
            self.set_interrupts(true);
        }
    }

    fn free_spin_lock(&mut self, object: ObjectIndex) {
        self.release_into(object);
        self.objects[object].holder = None;
        self.objects[object].change(Change { by: self.current, at: self.steps + 1 });
    }
}
