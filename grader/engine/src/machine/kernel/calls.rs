//! The machine's end of `synclab::kernel`.

use super::spin_locks;
use crate::machine::sleeping::sleep;
use crate::machine::state::{State, with};
use crate::machine::steps::{Effect, Weight, halt_at, point, use_after_free, wait};
use crate::machine::threads::Status;
use grader_model::Diagnosis;
use grader_model::event::{Action, KernelOp, ObjectIndex, Sleep, ThreadIndex};
use synclab_port::{Context, Data, Kernel, Level, Site, Tag, Wake};

pub(crate) struct Calls;

impl Kernel for Calls {
    fn context(&self, site: Site) -> Context {
        require_kernel(site);
        with(|state| Context {
            task: state.current,
            processor: state.processor_of(state.current),
            interrupts_enabled: !state.me().task.interrupts_off,
            in_handler: state.me().task.is_handler,
        })
    }

    fn set_interrupts(&self, enabled: bool, site: Site) -> bool {
        require_kernel(site);
        let (object, off) =
            with(|state| (state.my_processor().object, state.me().task.interrupts_off));
        point(site, object, if off { Weight::Minor } else { Weight::Major });
        with(|state| {
            state.set_interrupts(enabled);
            let op = KernelOp::Interrupts { enabled, were_enabled: !off };
            state.complete_op(
                site,
                object,
                Effect::saw(off.into()),
                (enabled || !off).then_some(op),
            );
        });
        let_others_in();
        !off
    }

    fn priority(&self, task: usize, level: Level, site: Site) -> u8 {
        let token = approach_task(task, site);
        with(|state| {
            let priority = *state.priority_mut(task, level);
            state.complete_op(site, token, Effect::saw(priority.into()), None);
            priority
        })
    }

    fn set_priority(&self, task: usize, level: Level, to: u8, site: Site) {
        let token = approach_task(task, site);
        with(|state| {
            let from = std::mem::replace(state.priority_mut(task, level), to);
            let effect =
                Effect { result: u64::from(from) << 8 | u64::from(to), changed: from != to };
            let op = KernelOp::SetPriority { task, base: level == Level::Base, from, to };
            state.complete_op(
                site,
                token,
                effect,
                (from != to || task == state.current).then_some(op),
            );
        });
    }

    fn block(&self, site: Site) {
        let token = approach_task(with(|state| state.current), site);
        sleep(site, token, Sleep::Block);
    }

    fn wake(&self, task: usize, site: Site) -> bool {
        let token = approach_task(task, site);
        with(|state| {
            let woke = state.threads[task].status == Status::Asleep(Sleep::Block, token);
            let effect = Effect { result: woke.into(), changed: woke };
            state.complete_op(site, token, effect, Some(KernelOp::Wake { task, woke }));
            if woke {
                state.objects[token].sleepers.clear();
                state.wake_in_order(task);
            }
            woke
        })
    }

    fn spin_lock(&self, lock: Data<'_>, site: Site) {
        require_kernel(site);
        spin_locks::lock(lock, site);
    }

    fn channel_lock(&self, channel: &Tag, site: Site) {
        require_kernel(site);
        spin_locks::lock_channel(channel, site);
    }

    fn spin_unlock(&self, lock: &Tag) {
        spin_locks::unlock(lock);
    }

    fn channel_sleep(&self, channel: &Tag, site: Site) {
        spin_locks::sleep_on(channel, site);
    }

    fn channel_wake(&self, channel: &Tag, wake: Wake, site: Site) {
        require_kernel(site);
        spin_locks::wake(channel, wake, site);
    }
}

fn require_kernel(site: Site) {
    if !with(|state| state.kernel.is_booted()) {
        halt_at(site, Diagnosis::Forbidden, "uses `synclab::kernel`", |_| {
            "This task runs as an ordinary program, so it may not use `synclab::kernel`.".to_owned()
        });
    }
}

/// Stops at a point before an operation on `task`.
fn approach_task(task: ThreadIndex, site: Site) -> ObjectIndex {
    require_kernel(site);
    let token = with(|state| state.threads.get(task).map(|thread| thread.token));
    let token = token.unwrap_or_else(|| use_after_free(site, None));
    point(site, token, Weight::Major);
    token
}

/// A loop that turns interrupts on for a moment must give way in that moment. Anywhere else it
/// would keep out the very task that it waits for.
pub(super) fn let_others_in() {
    let gives_way = with(|state| {
        let me = &state.threads[state.current];
        state.clock.is_none() && me.spin.is_lapping() && !me.task.interrupts_off && !me.unwinding
    });
    if gives_way {
        wait(Status::Spinning);
    }
}

impl State {
    /// Accounts for a step, which a trace shows only if there is an `op`. Looks at priorities, and
    /// changes that change nothing, would bury the few steps that matter.
    fn complete_op(
        &mut self,
        site: Site,
        object: ObjectIndex,
        effect: Effect,
        op: Option<KernelOp>,
    ) {
        let hidden = self.journal.take_if(|_| op.is_none());
        self.complete(site, object, effect, |_| op.map_or(Action::Spin(0), Action::Kernel));
        self.journal = hidden.or(self.journal.take());
    }

    fn priority_mut(&mut self, task: ThreadIndex, level: Level) -> &mut u8 {
        let task = &mut self.threads[task].task;
        if level == Level::Base { &mut task.base } else { &mut task.effective }
    }

    /// Wakes `task`, which comes after all that the running one has done, as a scheduler's own
    /// locks see to.
    pub(super) fn wake_in_order(&mut self, task: ThreadIndex) {
        let knowledge = self.me().knowledge.clone();
        self.threads[task].knowledge.join(&knowledge);
        self.wake(task);
    }
}
