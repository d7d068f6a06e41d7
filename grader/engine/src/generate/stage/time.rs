//! `main` lets time pass, and finds the calls that have outstayed their limits.
//!
//! A thread may be slow between reading the clock and going to sleep, and then sleeps too long through
//! no fault of its own. So a limit is counted from a rest, and only across leaps that find all asleep.

use super::actor::Limit;
use super::complaint::Complaint;
use super::{Stage, is_held_up};
use crate::scenario::{Diagnosis, clock, say};
use grader_machine::operations::time::{leap, until_next_timer};
use grader_machine::with;
use std::time::Duration;

impl Stage<'_> {
    pub fn let_pass(&self, length: Duration) {
        let mut is_quiet = true;
        self.for_each_thread(|actor, thread| {
            let is_moving = is_held_up(thread) || with(|state| state.threads[thread.0].can_run());
            is_quiet &= actor.errand.get().is_none() || !is_moving;
        });
        if !is_quiet {
            self.for_each_thread(|actor, _| {
                actor.limit.update(|limit| limit.map(|limit| Limit { since: None, ..limit }));
            });
        }
        say(format_args!("lets {length:?} pass"));
        leap(length);
    }

    /// Lets time pass until the next timer is due, or a call is overdue.
    pub fn expire(&self) {
        /// To the machine, a limit of half a year is none.
        const LONGEST: Duration = Duration::from_secs(100 * 24 * 3600);
        let actors = self.actors.borrow();
        let ends = actors.iter().filter_map(|actor| actor.limit.get()?.end());
        let overdue = ends.map(|end| end.saturating_sub(clock()) + Duration::from_millis(1));
        match overdue.chain(until_next_timer()).min().filter(|length| *length < LONGEST) {
            Some(length) => self.let_pass(length),
            None => self.feedback.has_left_out.set(true),
        }
    }

    /// The complaint about a call whose time is up. An engine may let any time pass at any step, so
    /// there is none under one.
    pub fn lateness(&self) -> Option<Complaint> {
        let is_judged = self.shape().is_timed && self.is_on_autopilot.get();
        self.actors.borrow().iter().take_while(|_| is_judged).find_map(|actor| {
            let (limit, thread) = (actor.limit.get()?, actor.thread.get());
            limit.end().filter(|end| *end < clock())?;
            let (waited, length) = ((clock() - limit.since?).as_millis(), limit.length);
            let message =
                format!("{thread} is still waiting after {waited} ms. Its limit was {length:?}.");
            Some(Complaint {
                diagnosis: Some(Diagnosis::LateReturn),
                message,
                threads: vec![thread],
            })
        })
    }
}
