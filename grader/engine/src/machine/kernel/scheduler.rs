//! The preemptive fixed-priority scheduler, on the simulated clock.
//!
//! Time moves from event to event: the end of a step, of some work or of a time slice, an arrival,
//! a deadline. At each, every processor that is between steps takes its most urgent ready task.

use crate::machine::state::{State, Stop};
use crate::machine::threads::{Rest, Status};
use grader_model::Diagnosis;
use grader_model::event::{Action, ThreadIndex};
use std::cmp::Reverse;

impl State {
    /// The thread that runs next, or `None` once nothing more can happen.
    pub fn next_by_priority(&mut self) -> Option<ThreadIndex> {
        if let Some(last) = self.kernel.stepping.take() {
            let processor = self.processor_of(last);
            self.kernel.processors[processor].busy_until = self.threads[last].tick;
        }
        while self.stop.is_none() {
            if let Some(director) = self.kernel.director.filter(|&thread| self.can_run(thread)) {
                return Some(director);
            }
            self.update_line();
            let due = self.dispatch();
            if due.is_some_and(|thread| self.is_stuck(thread, Rest::Waiting)) {
                if self.is_at_rest(Rest::Waiting) && self.finish_settling(Rest::Waiting).is_some() {
                    continue;
                }
                if self.is_at_rest(Rest::ForGood) {
                    self.finish_settling(Rest::ForGood)?;
                    continue;
                }
            }
            if let Some(thread) = due {
                self.kernel.stepping = due;
                self.threads[thread].tick = self.kernel.now;
                let task = &mut self.threads[thread].task;
                (task.just_dispatched, task.just_worked) = (false, false);
                return due;
            }
            if self.watchdog_bites() {
                continue;
            }
            if let Some(tick) = self.next_event() {
                self.advance(tick);
            } else {
                self.finish_settling(Rest::Waiting)
                    .or_else(|| self.finish_settling(Rest::ForGood))?;
            }
        }
        None
    }

    pub fn can_run(&self, thread: ThreadIndex) -> bool {
        matches!(self.threads[thread].status, Status::Starting | Status::Ready | Status::Spinning)
    }

    /// Handlers outrank every task.
    fn rank(&self, thread: ThreadIndex) -> (bool, u8) {
        let task = &self.threads[thread].task;
        (task.is_handler, task.effective)
    }

    fn ready_on(&self, processor: usize) -> impl Iterator<Item = ThreadIndex> {
        (0..self.threads.len())
            .filter(move |&thread| self.can_run(thread) && self.processor_of(thread) == processor)
    }

    /// Rings the alarms that are due, and puts whoever has become ready at the end of the line.
    fn update_line(&mut self) {
        for index in 0..self.threads.len() {
            let thread = &mut self.threads[index];
            if thread.task.alarm.take_if(|alarm| *alarm <= self.kernel.now).is_some() {
                thread.status = Status::Starting;
                self.steps += 1;
                self.progress_at = self.steps;
            }
            if !self.can_run(index) {
                self.threads[index].task.place = None;
            } else if self.threads[index].task.place.is_none() {
                self.send_to_back(index);
            }
        }
    }

    fn send_to_back(&mut self, thread: ThreadIndex) {
        self.kernel.places += 1;
        let task = &mut self.threads[thread].task;
        (task.place, task.slice_used) = (Some(self.kernel.places), 0);
    }

    /// Gives each processor that is between steps its task, and returns the first of those that
    /// has code to run now.
    fn dispatch(&mut self) -> Option<ThreadIndex> {
        let mut due = None;
        for processor in 0..self.kernel.processors.len() {
            if self.kernel.processors[processor].busy_until > self.kernel.now {
                continue;
            }
            let before = self.kernel.processors[processor].running.filter(|&it| self.can_run(it));
            let chosen = self.choose(processor, before);
            self.kernel.processors[processor].running = chosen;
            let Some(chosen) = chosen else { continue };
            if before != Some(chosen) {
                self.threads[chosen].task.just_dispatched = true;
                if let Some(preempted) = before {
                    self.current = preempted;
                    self.record(None, None, |_| Action::Preempted);
                }
            }
            let task = &self.threads[chosen].task;
            due = due.or((task.work_left == 0 || task.just_dispatched).then_some(chosen));
        }
        due
    }

    fn choose(&mut self, processor: usize, running: Option<ThreadIndex>) -> Option<ThreadIndex> {
        if let Some(masker) = self.masker(processor) {
            return self.can_run(masker).then_some(masker);
        }
        if running.is_some_and(|it| self.threads[it].task.just_worked) {
            return running;
        }
        let spent =
            running.filter(|&it| self.threads[it].task.slice_used >= self.kernel.time_slice);
        if let Some(spent) = spent {
            self.send_to_back(spent);
        }
        self.ready_on(processor).max_by_key(|&thread| {
            let keeps_its_turn = running == Some(thread) && spent.is_none();
            (self.rank(thread), keeps_its_turn, Reverse(self.threads[thread].task.place))
        })
    }

    fn has_equal_waiting(&self, thread: ThreadIndex) -> bool {
        self.ready_on(self.processor_of(thread))
            .any(|other| other != thread && self.rank(other) == self.rank(thread))
    }

    /// The arrivals and deadlines that are still to come.
    fn timers(&self) -> impl Iterator<Item = u64> {
        let live = self.threads.iter().filter(|thread| thread.status != Status::Done);
        live.flat_map(|thread| [thread.task.alarm, thread.task.deadline]).flatten()
    }

    /// Whether all who can get a processor only repeat themselves, and no timer will change that.
    fn is_at_rest(&self, rest: Rest) -> bool {
        let stuck_on = |processor: usize| {
            let top = self.ready_on(processor).map(|thread| self.rank(thread)).max();
            let contends = |&thread: &ThreadIndex| match self.masker(processor) {
                Some(masker) => thread == masker,
                None => Some(self.rank(thread)) == top,
            };
            self.ready_on(processor).filter(contends).all(|thread| self.is_stuck(thread, rest))
        };
        self.timers().next().is_none() && (0..self.kernel.processors.len()).all(stuck_on)
    }

    /// Ends the run if a task has missed its deadline, and says whether one has.
    fn watchdog_bites(&mut self) -> bool {
        let late = self.threads.iter().position(|thread| {
            thread.status != Status::Done
                && thread.task.deadline.is_some_and(|deadline| deadline <= self.kernel.now)
        });
        let (Some(late), Some(director)) = (late, self.kernel.director) else { return false };
        self.kernel.late = Some(late);
        self.threads[director].status = Status::Starting;
        self.current = late;
        self.record(None, None, |_| Action::Scenario("misses its deadline".to_owned()));
        true
    }

    fn next_event(&self) -> Option<u64> {
        let now = self.kernel.now;
        let on_processors = self.kernel.processors.iter().flat_map(|processor| {
            let running = processor.running.map(|thread| (thread, &self.threads[thread].task));
            let slice_left = running
                .filter(|(thread, _)| self.has_equal_waiting(*thread))
                .map(|(_, task)| self.kernel.time_slice.saturating_sub(task.slice_used));
            let work_left = running.map(|(_, task)| task.work_left);
            [
                Some(processor.busy_until),
                work_left.map(|it| now + it),
                slice_left.map(|it| now + it),
            ]
        });
        on_processors.flatten().chain(self.timers()).filter(|tick| *tick > now).min()
    }

    fn advance(&mut self, to: u64) {
        let from = self.kernel.now;
        self.record_stretch(from..to);
        self.kernel.now = to;
        for processor in 0..self.kernel.processors.len() {
            let Some(thread) = self.kernel.processors[processor].running else { continue };
            let shares = self.has_equal_waiting(thread);
            let task = &mut self.threads[thread].task;
            task.slice_used += if shares { to - from } else { 0 };
            // Work begins when the step before it has ended.
            if self.kernel.processors[processor].busy_until <= from {
                task.just_worked = task.work_left == to - from;
                task.work_left = task.work_left.saturating_sub(to - from);
            }
            if self.masker(processor) == Some(thread) && !self.threads[thread].task.is_handler {
                self.measure_mask(
                    thread,
                    to.saturating_sub(self.kernel.processors[processor].masked_since),
                );
            }
        }
    }

    fn measure_mask(&mut self, thread: ThreadIndex, ticks: u64) {
        self.kernel.longest_mask = self.kernel.longest_mask.max(ticks);
        if let Some(limit) = self.kernel.mask_limit.filter(|limit| ticks > *limit) {
            let thread = &self.threads[thread];
            let message = format!(
                "{} has kept interrupts off for more than {limit} ticks. No device and no timer \
                 is heard in that time.",
                thread.name
            );
            self.stop(Stop::broken(Diagnosis::InterruptLatency, message, [thread.last_event]));
        }
    }
}
