//! The memory model: atomics, fences and data races.
//!
//! Every behaviour produced here is one that C++20, and so Rust, allows. Not every allowed one is
//! produced: a load reads only stores already executed, a store goes at most one place before the
//! newest, and a failed compare-exchange reads the newest value.

use super::causality::Knowledge;
use super::memory::{PlainAccess, Sighting, Store};
use super::schedule::Choice;
use super::seq_cst::Placed;
use super::state::{State, Stop, with};
use super::steps::{Effect, Weight, approach, ask, halt, point, require};
use grader_model::Diagnosis;
use grader_model::event::{Action, AtomicAccess, EventIndex, ObjectIndex, Order};
use grader_model::run::Facility;
use std::sync::atomic::Ordering;
use synclab_port::{Access, Site, Touch, Word};

fn order_of(ordering: Ordering) -> Order {
    match ordering {
        Ordering::Relaxed => Order::Relaxed,
        Ordering::Acquire => Order::Acquire,
        Ordering::Release => Order::Release,
        Ordering::AcqRel => Order::AcqRel,
        _ => Order::SeqCst,
    }
}

/// An access with all its choices made.
struct Plan {
    method: &'static str,
    order: Order,
    /// How many stores back it reads, if it reads.
    reads: Option<usize>,
    writes: Option<u64>,
    /// Whether it is a store that goes before the newest one, which so overwrites it.
    overwritten: bool,
    spurious: bool,
}

pub(crate) fn access(word: Word<'_>, access: Access<'_>, site: Site) -> Result<u64, u64> {
    require(Facility::Atomics, site);
    if matches!(access, Access::Update { .. } | Access::Exchange { .. }) {
        require(Facility::ReadModifyWrite, site);
    }
    let object = approach(site, Weight::Major, |state| state.objects.find_word(word));
    let newest = with(|state| state.objects[object].history().newest());
    let plan = |method, ordering, reads, writes| Plan {
        method,
        order: order_of(ordering),
        reads,
        writes,
        overwritten: false,
        spurious: false,
    };
    let plan = match access {
        Access::Load(ordering) => {
            let readable = with(|state| state.readable(site, object, order_of(ordering)));
            plan("load", ordering, Some(ask(Choice::Staleness, readable)), None)
        }
        Access::Store(value, ordering) => {
            let may = with(|state| state.may_precede_newest(site, object, order_of(ordering)));
            let overwritten = may && ask(Choice::Staleness, 2) == 1;
            Plan { overwritten, ..plan("store", ordering, None, Some(value)) }
        }
        Access::Update { method, apply, order } => {
            plan(method, order, Some(0), Some(apply(newest)))
        }
        Access::Exchange { expected, new, weak, success, failure } => {
            let method = if weak { "compare_exchange_weak" } else { "compare_exchange" };
            let spurious = weak && newest == expected && ask(Choice::WeakFailure, 2) == 1;
            if newest == expected && !spurious {
                plan(method, success, Some(0), Some(new))
            } else {
                Plan { spurious, ..plan(method, failure, Some(0), None) }
            }
        }
    };
    // Even an exchange that fails has asked for the line as a writer.
    let touch = if matches!(access, Access::Load(_)) { Touch::Read } else { Touch::Write };
    let (read, race) = with(|state| {
        let read = state.perform(site, object, &plan);
        state.charge_memory(word.address, touch);
        (read, state.races_with_creation("an atomic", word.address))
    });
    if let Some(race) = race {
        halt(race);
    }
    if matches!(access, Access::Exchange { .. }) && plan.writes.is_none() {
        Err(read)
    } else {
        Ok(read)
    }
}

pub(crate) fn fence(ordering: Ordering, site: Site) {
    let order = order_of(ordering);
    let everything = with(|state| state.everything);
    point(site, everything, if order == Order::SeqCst { Weight::Major } else { Weight::Minor });
    with(|state| {
        let me = &mut state.threads[state.current];
        let stamp = me.knowledge.advance(state.current);
        if order.acquires() {
            me.knowledge.join(&me.unfenced);
        }
        if order == Order::SeqCst && state.clock.is_none() {
            state.seq_cst.fence(&mut me.knowledge.visible, stamp);
        }
        if order.releases() {
            me.fenced = me.knowledge.clone();
        }
        state.complete(site, everything, Effect::saw(0), |_| Action::Fence(order));
    });
}

impl State {
    /// How many stores a load by the running thread may choose from.
    fn readable(&mut self, site: Site, object: ObjectIndex, order: Order) -> usize {
        let me = &self.threads[self.current];
        if self.clock.is_some()
            || self.kernel.is_uniprocessor()
            || me.spin.must_see_newest(site, object)
        {
            return 1;
        }
        let history = self.objects[object].history();
        let view = &me.knowledge.visible;
        let coherent = history.readable(|sighting| view.steps.covers(sighting.stamp));
        if coherent == 1 || !self.seq_cst.has_begun() {
            return coherent;
        }
        let past = self.seq_cst.past(view, order == Order::SeqCst);
        coherent.min(history.readable(|sighting| past.contains(sighting)))
    }

    /// Whether an access has a bearing on the `SeqCst` order. Under the clock, no load is stale.
    fn is_ordering(&self, seq_cst: bool) -> bool {
        self.clock.is_none() && (seq_cst || self.seq_cst.has_begun())
    }

    /// Whether a store by the running thread may go before the newest. It may if a load could miss
    /// that one, unless it is a read-modify-write, which nothing may part from the store it read.
    fn may_precede_newest(&mut self, site: Site, object: ObjectIndex, order: Order) -> bool {
        !self.objects[object].history().store(0).updates && self.readable(site, object, order) > 1
    }

    /// Carries out `plan`, and returns the value read.
    fn perform(&mut self, site: Site, object: ObjectIndex, plan: &Plan) -> u64 {
        let seq_cst = plan.order == Order::SeqCst;
        let is_ordering = self.is_ordering(seq_cst);
        let me = &mut self.threads[self.current];
        let by = Sighting { stamp: me.knowledge.advance(self.current), seq_cst };
        let history = self.objects[object].history();
        let (kind, newest) = (history.kind, history.newest());
        let after = plan.reads.unwrap_or(plan.overwritten.into());
        let base = history.store(after);
        let (read, source) = (base.value, base.event);
        if plan.reads.is_some() {
            if plan.order.acquires() { &mut me.knowledge } else { &mut me.unfenced }
                .join(&base.released);
        }
        // This comes before the access has its place in the `SeqCst` order, which a thread that
        // merely acquires from it does not share.
        let released = plan.writes.map(|_| {
            let mut released: Knowledge =
                if plan.order.releases() { &me.knowledge } else { &me.fenced }.clone();
            // A read-modify-write carries on the release sequence, and a plain store ends it.
            if plan.reads.is_some() {
                released.join(&base.released);
            }
            released
        });
        let placed = Placed { by, after, writes: plan.writes.is_some() };
        let footing = is_ordering
            .then(|| self.seq_cst.access(&mut me.knowledge.visible, history, placed))
            .flatten();
        if let Some((value, released)) = plan.writes.zip(released) {
            history.insert(after, Store::new(value, released, footing)).updates =
                plan.reads.is_some();
        }
        history.store(after).observe(by);
        let result = if plan.reads.is_some() {
            read ^ plan.writes.map_or(0, |value| !value.rotate_left(32))
        } else {
            plan.writes.unwrap_or(0)
        };
        let changed = !plan.overwritten && plan.writes.is_some_and(|value| value != newest);
        let (effect, lags) = (Effect { result, changed }, plan.overwritten || plan.reads > Some(0));
        let event = self.complete(site, object, effect, |journal| {
            let mut show = |value| journal.show(kind, value);
            Action::Atomic(AtomicAccess {
                method: plan.method.to_owned(),
                order: plan.order,
                read: plan.reads.map(|_| show(read)),
                source: plan.reads.and(source),
                wrote: plan.writes.map(&mut show),
                newest: lags.then(|| show(newest)),
                spurious: plan.spurious,
            })
        });
        if plan.writes.is_some() {
            self.objects[object].history().store(plan.overwritten.into()).event = event;
        }
        if plan.method != "load" {
            self.note_write(object);
        }
        read
    }

    /// Reads the newest value of `object`, as the kernel does for a futex. That has a place in the
    /// `SeqCst` order, but acquires nothing.
    pub fn read_newest(&mut self, object: ObjectIndex) -> u64 {
        let seq_cst = self.is_ordering(false);
        let knowledge = &mut self.threads[self.current].knowledge;
        let by = Sighting { stamp: knowledge.advance(self.current), seq_cst };
        let history = self.objects[object].history();
        if seq_cst {
            let placed = Placed { by, after: 0, writes: false };
            self.seq_cst.access(&mut knowledge.visible, history, placed);
        }
        history.store(0).observe(by);
        history.newest()
    }

    /// Notes an access to plain data, shown by `event`, and returns the race that it is part of.
    pub fn touch(
        &mut self,
        object: ObjectIndex,
        touch: Touch,
        event: Option<EventIndex>,
    ) -> Option<Stop> {
        let me = &mut self.threads[self.current];
        let access = PlainAccess {
            thread: self.current,
            touch,
            stamp: me.knowledge.advance(self.current),
            event,
        };
        let rival = self.objects[object].plain.add(access, &me.knowledge.ordered)?;
        let data = match self.objects[object].name {
            Some(_) if self.rules.tolerate_races => return None,
            Some(name) => name,
            None => "a cell",
        };
        let verb = |touch, read, write| if touch == Touch::Read { read } else { write };
        let message = format!(
            "{} {} {data}, which {} {}, and nothing orders the two accesses.",
            self.threads[self.current].name,
            verb(touch, "reads", "writes"),
            self.threads[rival.thread].name,
            verb(rival.touch, "has read", "has written"),
        );
        Some(Stop::broken(Diagnosis::DataRace, message, [rival.event, event]))
    }
}
