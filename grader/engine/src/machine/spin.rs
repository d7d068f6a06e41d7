//! Notices when a thread only repeats itself.
//!
//! A thread is *lapping* once it performs the same operation, at the same site, with the same
//! result, and nobody else has touched that object in between. After a few laps it gives way until
//! something that it reads changes. That keeps a search finite, and it is only ever a choice of
//! schedule: a thread that has given way is run on whenever nobody else can move, so a loop that
//! ends by itself ("spin 100 times, then sleep") does end, and only a loop that has really been
//! run for [`LIVELOCK_STEPS`] is called endless.

use super::objects::Objects;
use super::state::State;
use super::threads::{Rest, Status};
use crate::worker::progress;
use grader_model::event::{ObjectIndex, ThreadIndex};
use synclab_port::Site;

/// More steps than a waiter that "sleeps" may spin for.
pub(crate) const PATIENCE_STEPS: u64 = 1100;
/// Steps that every live thread must spend repeating itself to make a livelock.
const LIVELOCK_STEPS: u64 = 20_000;
/// Pauses that count as one step towards a livelock, which leaves room for long back-offs.
const PAUSES_PER_STEP: u64 = 128;
/// Laps that a thread runs before it gives way; fewer would mistake helper functions for loops.
const FREE_LAPS: u32 = 2;
/// Steps after which it gives way even though it is not back where the lap began.
const LONGEST_LAP: u64 = 128;
/// Pauses in a row after which a back-off is no longer expected to end.
pub(super) const LONGEST_PAUSE: u64 = 1 << 17;
/// Visits after which a site is part of a lap even if its own writes keep changing the result.
const COUNTING_VISITS: u32 = 8;
/// Repeats, with no progress by anybody, after which other loops' writes are no longer news.
const WEARY_REPEATS: u64 = 32;
/// Operations without a write after which a loop that once wrote counts as only reading.
const QUIET_OPERATIONS: u64 = 32;
/// How many distinct operations are remembered.
const WINDOW: usize = 96;

/// An operation that the current call has performed.
#[derive(Clone, Copy, Debug)]
struct Visit {
    site: Site,
    object: ObjectIndex,
    result: u64,
    /// The machine's step at the latest visit.
    at: u64,
    count: u32,
}

#[derive(Clone, Copy, Debug)]
struct Lap {
    /// The visit before which the thread gives way: at first, the one that was first repeated.
    head: usize,
    /// Whether the head lies inside a lock, and so moves on to the next visit.
    head_is_locked: bool,
    /// Visits from this step on belong to the loop.
    since: u64,
    laps: u32,
    steps: u64,
    writes: bool,
}

/// What a thread about to perform an operation should do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Advice {
    /// Stop at a point: this may be news.
    Stop,
    /// Stop at a minor point: it is probably a lap.
    Repeat,
    /// Go on without stopping: it has been told to keep spinning.
    Hurry,
    /// Let others go first.
    GiveWay,
}

#[derive(Debug, Default)]
pub(crate) struct Spin {
    visits: Vec<Visit>,
    lap: Option<Lap>,
    /// The thread's own step count up to which it keeps the processor.
    hurry_until: Option<u64>,
    /// The machine's step when this thread last did something new.
    progress_at: u64,
    /// Repeats and pauses since `idle_since`, the last progress by anybody.
    repeats: u64,
    pauses: u64,
    idle_since: u64,
    pub pauses_in_a_row: u64,
    /// What the latest operation changed, if it was a repeat.
    just_changed: Option<ObjectIndex>,
    /// Repeats since the thread last changed anything, or did something new.
    quiet: u64,
}

impl Spin {
    pub fn is_lapping(&self) -> bool {
        self.lap.is_some()
    }

    /// Whether a load here should see the newest store, as a repeated one soon does.
    pub fn must_see_newest(&self, site: Site, object: ObjectIndex) -> bool {
        self.is_lapping()
            || self.visit(site, object).is_some_and(|index| self.visits[index].count >= 2)
    }

    pub fn hurry(&mut self, until: u64) {
        self.hurry_until = Some(until);
    }

    pub fn is_hurrying(&self) -> bool {
        self.hurry_until.is_some()
    }

    /// Forgets the lap, because the thread has been given a reason to look again.
    pub fn interrupt(&mut self) {
        self.lap = None;
        self.hurry_until = None;
    }

    fn visit(&self, site: Site, object: ObjectIndex) -> Option<usize> {
        self.visits
            .iter()
            .position(|visit| visit.object == object && std::ptr::eq(visit.site, site))
    }

    /// The changes by other threads that the loop has yet to see, as `(thread, step)`.
    fn unseen(
        &self,
        me: ThreadIndex,
        objects: &Objects,
    ) -> impl Iterator<Item = (ThreadIndex, u64)> {
        let since = self.lap.map_or(u64::MAX, |lap| lap.since);
        let watched = self.visits.iter().filter(move |visit| visit.at >= since);
        watched
            .flat_map(move |visit| objects[visit.object].foreign_changes(me, visit.at))
            .map(|change| (change.by, change.at))
    }

    /// Whether the thread is in a loop that looks at `object`, and changes nothing.
    fn only_reads(&self, object: ObjectIndex) -> bool {
        let since = self.lap.map_or(self.progress_at, |lap| lap.since);
        (self.lap.is_some_and(|lap| !lap.writes) || self.quiet >= QUIET_OPERATIONS)
            && self.visits.iter().any(|visit| visit.object == object && visit.at >= since)
    }

    /// Whether it has repeated itself for a while since `progress_at`, the last progress by anybody.
    fn is_weary(&self, progress_at: u64) -> bool {
        self.idle_since == progress_at && self.repeats >= WEARY_REPEATS
    }

    fn restart_idle(&mut self, progress_at: u64) {
        if self.idle_since != progress_at {
            (self.idle_since, self.repeats, self.pauses) = (progress_at, 0, 0);
        }
    }
}

impl State {
    /// Advises the running thread, which is about to operate on `object`.
    pub fn advise(&mut self, site: Site, object: ObjectIndex) -> Advice {
        let me = self.current;
        let thread = &self.threads[me];
        let Some(lap) = thread.spin.lap else { return Advice::Stop };
        let Some(index) = thread.spin.visit(site, object) else {
            self.outlasted_spin |=
                thread.spin.is_hurrying() && thread.spin.unseen(me, &self.objects).next().is_none();
            self.me().spin.interrupt();
            return Advice::Stop;
        };
        let at_head = (index == lap.head || lap.head_is_locked) && self.settle_head(index);
        self.finish_locked_pause();
        let thread = &self.threads[me];
        if let Some(until) = thread.spin.hurry_until {
            let over = thread.usage.steps.checked_sub(until);
            let done = over.is_some_and(|over| match self.is_drifting(me) {
                true => self.stumbles_before(object),
                false => at_head || over > LONGEST_LAP,
            });
            return if done || self.has_unblocked_a_reader() || self.has_woken_a_sleeper() {
                Advice::GiveWay
            } else {
                Advice::Hurry
            };
        }
        if !thread.spin.is_weary(self.progress_at)
            && thread.spin.unseen(me, &self.objects).next().is_some()
        {
            self.me().spin.interrupt();
            return Advice::Stop;
        }
        if at_head && lap.laps >= FREE_LAPS || lap.steps > LONGEST_LAP {
            Advice::GiveWay
        } else {
            Advice::Repeat
        }
    }

    /// Makes the visit `index` the head of the running thread's lap, and says whether it can stay
    /// there. A loop that polls under a lock must give way outside it, or nobody else could get in.
    fn settle_head(&mut self, index: usize) -> bool {
        let is_locked = self.is_inside_lap_lock();
        let Some(lap) = &mut self.me().spin.lap else { return false };
        (lap.head, lap.head_is_locked) = (index, is_locked);
        !is_locked
    }

    /// Whether the running thread holds a lock that its loop takes and lets go.
    fn is_inside_lap_lock(&self) -> bool {
        let spin = &self.threads[self.current].spin;
        let since = spin.lap.map_or(u64::MAX, |lap| lap.since);
        let mut lapped = spin.visits.iter().filter(|visit| visit.at >= since);
        lapped.any(|visit| self.objects[visit.object].holder == Some(self.current))
    }

    /// Prolongs a hurry that has run out during a back-off inside such a lock. The thread then gives
    /// way once it has let go, however short that moment is beside the back-off.
    fn finish_locked_pause(&mut self) {
        let me = &self.threads[self.current];
        let (now, pauses) = (me.usage.steps, me.spin.pauses_in_a_row);
        let pause = now.saturating_sub(pauses)..now;
        let ran_out = me.spin.hurry_until.is_some_and(|until| pause.contains(&until));
        if ran_out && pauses <= LONGEST_PAUSE && self.is_inside_lap_lock() {
            self.me().spin.hurry(now);
        }
    }

    /// Whether the running thread's loop has just woken another, perhaps by freeing a lock that it
    /// is about to take again.
    fn has_woken_a_sleeper(&self) -> bool {
        self.having(|status| status == Status::Starting).iter().any(|other| other != self.current)
    }

    /// Whether the running thread's loop has just changed a word, such as an inner lock, that
    /// another only reads in its own. That thread must get its turn before the word changes back.
    /// Loops that all write get no such help: they are the ones that can really livelock.
    fn has_unblocked_a_reader(&self) -> bool {
        let Some(object) = self.threads[self.current].spin.just_changed else { return false };
        let mut others = self.threads.iter().enumerate().filter(|other| other.0 != self.current);
        others.any(|(_, other)| other.spin.only_reads(object))
    }

    /// Notes an operation of the running thread, and says whether it merely repeated itself.
    pub fn note_visit(
        &mut self,
        site: Site,
        object: ObjectIndex,
        result: u64,
        wrote: bool,
    ) -> bool {
        let (me, now) = (self.current, self.steps);
        let spin = &mut self.threads[me].spin;
        if object != self.everything {
            spin.pauses_in_a_row = 0;
        }
        let Some(index) = spin.visit(site, object) else {
            if spin.visits.len() == WINDOW {
                spin.visits.remove(0);
            }
            spin.visits.push(Visit { site, object, result, at: now, count: 1 });
            self.note_progress();
            return false;
        };
        let before = spin.visits[index];
        spin.visits[index] =
            Visit { result, at: now, count: before.count.saturating_add(1), ..before };
        spin.restart_idle(self.progress_at);
        spin.repeats += 1;
        spin.just_changed = wrote.then_some(object);
        spin.quiet = if wrote { 0 } else { spin.quiet + 1 };
        let weary = spin.is_weary(self.progress_at);
        let alone = weary || self.objects[object].foreign_changes(me, before.at).next().is_none();
        let same = before.result == result || alone && before.count >= COUNTING_VISITS;
        let hurrying = spin.is_hurrying();
        match &mut spin.lap {
            Some(lap) if same || hurrying => {
                lap.laps += u32::from(index == lap.head);
                lap.steps += 1;
                lap.writes |= wrote;
            }
            None if same && alone => {
                spin.lap = Some(Lap {
                    head: index,
                    head_is_locked: false,
                    since: before.at,
                    laps: 0,
                    steps: 0,
                    writes: wrote,
                })
            }
            _ => spin.lap = None,
        }
        same && spin.is_lapping()
    }

    pub fn note_pause(&mut self) {
        let spin = &mut self.threads[self.current].spin;
        spin.restart_idle(self.progress_at);
        spin.pauses += 1;
        spin.pauses_in_a_row += 1;
    }

    /// Notes that the running thread has done something new.
    pub fn note_progress(&mut self) {
        self.progress_at = self.steps;
        let spin = &mut self.threads[self.current].spin;
        spin.progress_at = self.steps;
        (spin.just_changed, spin.quiet) = (None, 0);
        spin.interrupt();
    }

    /// Notes that the running thread enters or leaves the solution, which ends any loop.
    pub fn note_call_boundary(&mut self) {
        let spin = &self.threads[self.current].spin;
        self.outlasted_spin |=
            spin.is_hurrying() && spin.unseen(self.current, &self.objects).next().is_none();
        self.steps += 1;
        self.note_progress();
        let me = self.me();
        me.spin.visits.clear();
        me.spin.pauses_in_a_row = 0;
        me.usage.awake = 0;
        me.line = None;
        progress::reach(None);
    }

    /// Whether something that `spinner` reads was changed by a thread that was getting somewhere.
    /// Changes made by another loop do not count, or two pollers would starve a third thread.
    pub fn has_news(&self, spinner: ThreadIndex) -> bool {
        self.threads[spinner]
            .spin
            .unseen(spinner, &self.objects)
            .any(|(by, at)| self.threads[by].spin.progress_at >= at)
    }

    /// How long `thread` has repeated itself since anybody made progress, on the scale of `rest`.
    pub fn idleness(&self, thread: ThreadIndex, rest: Rest) -> u64 {
        let spin = &self.threads[thread].spin;
        match rest {
            _ if spin.idle_since != self.progress_at => 0,
            Rest::Waiting => spin.repeats + spin.pauses,
            Rest::ForGood => spin.repeats + spin.pauses / PAUSES_PER_STEP,
        }
    }

    /// Whether `thread` has repeated itself for long enough to count as at rest.
    pub fn is_stuck(&self, thread: ThreadIndex, rest: Rest) -> bool {
        self.idleness(thread, rest)
            >= match rest {
                Rest::Waiting => PATIENCE_STEPS,
                Rest::ForGood => LIVELOCK_STEPS,
            }
    }
}
