//! Everything that can put a thread to sleep: futexes, parking and the ready-made primitives.

use super::objects::{Change, Object};
use super::schedule::Choice;
use super::state::{State, with};
use super::steps::{
    Effect, Weight, approach, ask, point, require, require_alive, use_after_free, wait,
};
use super::threads::Status;
use grader_model::event::{Action, ObjectIndex, Sleep, ThreadIndex, Waited, Waker};
use grader_model::run::Facility;
use std::panic::Location;
use synclab_port::{Data, Patience, Site, Tag, Wake, Word};

pub(crate) fn futex_wait(word: Word<'_>, expected: u32, site: Site) {
    require(Facility::Futex, site);
    let object = approach(site, Weight::Major, |state| state.objects.find_word(word));
    let blocked = with(|state| {
        state.me().usage.system_calls += 1;
        let found = state.read_newest(object);
        if found != u64::from(expected) {
            state.complete(site, object, Effect::saw(found), |_| {
                Action::Wait(Sleep::Futex, Waited::Changed(found.to_string()))
            });
        }
        found == u64::from(expected)
    });
    if blocked {
        sleep_or_pretend(site, object, Sleep::Futex);
    }
}

pub(crate) fn futex_wake(word: Word<'_>, wake: Wake, site: Site) {
    require(Facility::Futex, site);
    // The kernel uses only the address, so waking a word that has been dropped is harmless.
    let object = with(|state| state.objects.find_word(word).unwrap_or(state.everything));
    point(site, object, Weight::Major);
    with(|state| state.me().usage.system_calls += 1);
    wake_sleepers(
        site,
        object,
        wake,
        if wake == Wake::One { Waker::WakeOne } else { Waker::WakeAll },
    );
}

pub(crate) fn park(site: Site) {
    require(Facility::Park, site);
    let token = with(|state| state.me().token);
    point(site, token, Weight::Major);
    let had_token = with(|state| {
        state.me().usage.system_calls += 1;
        let had_token = state.take_token();
        if had_token {
            state.complete(site, token, Effect::changed(1), |_| {
                Action::Wait(Sleep::Park, Waited::Took(None))
            });
        }
        had_token
    });
    if !had_token {
        sleep_or_pretend(site, token, Sleep::Park);
        with(State::take_token);
    }
}

pub(crate) fn unpark(handle: &Tag, thread: ThreadIndex, site: Site) {
    require(Facility::Park, site);
    let found = with(|state| {
        Some((state.objects.find(handle, Object::default).ok()?, state.threads.get(thread)?.token))
    });
    let (handle, token) = found.unwrap_or_else(|| use_after_free(site, None));
    point(site, token, Weight::Major);
    require_alive(site, handle);
    with(|state| {
        state.me().usage.system_calls += 1;
        state.release_into(token);
        let changed = std::mem::replace(&mut state.objects[token].permits, 1) == 0;
        let woken = if state.threads[thread].status == Status::Asleep(Sleep::Park, token) {
            vec![thread]
        } else {
            Vec::new()
        };
        state.objects[token].sleepers.retain(|sleeper| !woken.contains(sleeper));
        state.finish_wake(site, token, Waker::Unpark(thread), woken, changed);
        state.note_write(token);
    });
}

pub(crate) fn lock(mutex: Data<'_>, patience: Patience, site: Site) -> bool {
    require(Facility::Mutex, site);
    let object = approach(site, Weight::Major, |state| state.objects.find_data(mutex));
    take(site, object, Sleep::Mutex, patience)
}

pub(crate) fn unlock(mutex: &Tag) {
    // A drop has no line of its own. All unlocks share this site, which is not the solution's.
    let site = Location::caller();
    let object = approach(site, Weight::Minor, |state| state.objects.find(mutex, Object::default));
    with(|state| state.give_back(site, object, Waker::Unlock));
}

pub(crate) fn condvar_wait(condvar: &Tag, mutex: &Tag, site: Site) {
    require(Facility::Condvar, site);
    let object =
        approach(site, Weight::Major, |state| state.objects.find(condvar, Object::default));
    let mutex =
        with(|state| state.objects.known(mutex)).unwrap_or_else(|| use_after_free(site, None));
    with(|state| {
        state.me().usage.system_calls += 1;
        let woken = state.free(mutex);
        woken.into_iter().for_each(|thread| state.wake(thread));
    });
    sleep_or_pretend(site, object, Sleep::Condvar);
    with(|state| state.note_write(object));
    point(site, mutex, Weight::Major);
    take(site, mutex, Sleep::Mutex, Patience::Wait);
}

pub(crate) fn condvar_notify(condvar: &Tag, wake: Wake, site: Site) {
    require(Facility::Condvar, site);
    let object =
        approach(site, Weight::Major, |state| state.objects.find(condvar, Object::default));
    with(|state| state.me().usage.system_calls += 1);
    wake_sleepers(
        site,
        object,
        wake,
        if wake == Wake::One { Waker::NotifyOne } else { Waker::NotifyAll },
    );
}

pub(crate) fn down(permits: &Tag, initial: usize, patience: Patience, site: Site) -> bool {
    let object = approach_permits(permits, initial, site);
    let took = take(site, object, Sleep::Permits, patience);
    // A semaphore that began with one permit may be a lock, and a deadlock is then told as one.
    with(|state| {
        if took && initial == 1 && state.objects[object].permits == 0 {
            state.objects[object].holder = Some(state.current);
        }
    });
    took
}

pub(crate) fn up(permits: &Tag, initial: usize, site: Site) {
    let object = approach_permits(permits, initial, site);
    with(|state| {
        state.objects[object].permits += 1;
        state.give_back(site, object, Waker::Up(state.objects[object].permits));
        state.note_write(object);
    });
}

fn approach_permits(permits: &Tag, initial: usize, site: Site) -> ObjectIndex {
    require(Facility::Permits, site);
    let object = approach(site, Weight::Major, |state| {
        state.objects.find(permits, || Object::with_permits(initial))
    });
    with(|state| state.me().usage.system_calls += 1);
    object
}

/// Takes a lock or a permit, for a thread that has just left the point before it.
pub(crate) fn take(site: Site, object: ObjectIndex, how: Sleep, patience: Patience) -> bool {
    if patience == Patience::Wait {
        with(|state| state.note_request(site, object));
    }
    loop {
        if with(|state| state.try_take(site, object, how)) {
            return true;
        }
        if patience == Patience::Try {
            with(|state| {
                state.complete(site, object, Effect::saw(0), |_| Action::Wait(how, Waited::GaveUp))
            });
            return false;
        }
        sleep(site, object, how);
        point(site, object, Weight::Major);
        require_alive(site, object);
    }
}

/// Sleeps on `object`, or else returns spuriously.
fn sleep_or_pretend(site: Site, object: ObjectIndex, how: Sleep) {
    if with(|state| !state.no_spurious_wakeups) && ask(Choice::SpuriousWake, 2) == 1 {
        with(|state| {
            state.complete(site, object, Effect::saw(u64::MAX), |_| {
                Action::Wait(how, Waited::Spurious)
            })
        });
    } else {
        sleep(site, object, how);
    }
}

/// Sleeps on `object` until a waker takes the thread off its list.
pub(crate) fn sleep(site: Site, object: ObjectIndex, how: Sleep) {
    super::kernel::before_sleep(site);
    with(|state| {
        state.complete(site, object, Effect::saw(u64::MAX - 1), |_| {
            Action::Wait(how, Waited::Slept)
        });
        state.objects[object].sleepers.push(state.current);
        state.me().spin.interrupt();
        // Polling under a mutex sleeps now and then, and is busy waiting all the same.
        if !matches!(how, Sleep::Mutex | Sleep::Lock) {
            state.note_progress();
            state.me().usage.awake = 0;
        }
    });
    wait(Status::Asleep(how, object));
    super::kernel::take_processor();
}

fn wake_sleepers(site: Site, object: ObjectIndex, wake: Wake, waker: Waker) {
    let asleep = with(|state| state.objects[object].sleepers.len());
    let chosen = match wake {
        Wake::One if asleep > 0 => {
            let position = ask(Choice::WakeOrder, asleep);
            position..position + 1
        }
        _ => 0..asleep,
    };
    with(|state| {
        let woken = state.objects[object].sleepers.drain(chosen).collect();
        state.finish_wake(site, object, waker, woken, false);
    });
}

impl State {
    /// Makes a sleeping thread runnable. It sees what the waker has stored, but is not ordered
    /// after it: a wake-up is no substitute for an ordering.
    pub fn wake(&mut self, thread: ThreadIndex) {
        let (visible, tick) = (self.me().knowledge.visible.clone(), self.me().tick);
        let woken = &mut self.threads[thread];
        woken.knowledge.visible.join(&visible);
        woken.tick = woken.tick.max(tick);
        woken.status = Status::Starting;
    }

    pub fn wake_joiners(&mut self, object: ObjectIndex) {
        for joiner in std::mem::take(&mut self.objects[object].joiners) {
            self.wake(joiner);
        }
    }

    /// Orders the running thread's past before whoever next acquires from `object`.
    pub fn release_into(&mut self, object: ObjectIndex) {
        self.objects[object].released.join(&self.threads[self.current].knowledge);
    }

    pub fn acquire_from(&mut self, object: ObjectIndex) {
        self.threads[self.current].knowledge.join(&self.objects[object].released);
    }

    /// Releases a lock, or completes an `up`. All sleepers try again, and anybody may win.
    pub fn give_back(&mut self, site: Site, object: ObjectIndex, waker: Waker) {
        let woken = self.free(object);
        self.finish_wake(site, object, waker, woken, true);
    }

    fn free(&mut self, object: ObjectIndex) -> Vec<ThreadIndex> {
        self.release_into(object);
        self.objects[object].change(Change { by: self.current, at: self.steps + 1 });
        self.objects[object].holder = None;
        std::mem::take(&mut self.objects[object].sleepers)
    }

    fn finish_wake(
        &mut self,
        site: Site,
        object: ObjectIndex,
        waker: Waker,
        woken: Vec<ThreadIndex>,
        changed: bool,
    ) {
        let result = if let Waker::Up(permits) = waker { permits as u64 } else { 0 };
        let shown = self.journal.is_some().then(|| woken.clone());
        self.complete(site, object, Effect { result, changed }, |_| {
            Action::Wake(waker, shown.unwrap_or_default())
        });
        woken.into_iter().for_each(|thread| self.wake(thread));
    }

    fn take_token(&mut self) -> bool {
        let token = self.me().token;
        let had_token = std::mem::take(&mut self.objects[token].permits) > 0;
        if had_token {
            self.acquire_from(token);
        }
        had_token
    }

    fn try_take(&mut self, site: Site, index: ObjectIndex, how: Sleep) -> bool {
        let object = &mut self.objects[index];
        let left = match how {
            Sleep::Permits if object.permits > 0 => {
                object.permits -= 1;
                Some(object.permits)
            }
            Sleep::Mutex | Sleep::Lock if object.holder.is_none() => {
                object.holder = Some(self.current);
                None
            }
            _ => return false,
        };
        self.acquire_from(index);
        self.complete(site, index, Effect::changed(left.map_or(0, |left| left as u64 + 1)), |_| {
            Action::Wait(how, Waited::Took(left))
        });
        self.note_write(index);
        self.note_taking(site, index);
        true
    }
}
