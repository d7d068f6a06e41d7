//! Draws a run as a timeline, while it happens.

use crate::machine::state::State;
use crate::machine::threads::Status;
use grader_model::Figure;
use grader_model::event::ThreadIndex;
use grader_model::timeline::{Activity, Ending, Hold, Inversion, Panel, Row, Span, Timeline};
use std::cmp::Reverse;
use std::ops::Range;

/// A run that changes more often than this is drawn only that far.
const MAX_STRETCHES: usize = 600;

pub(crate) struct Recorder {
    /// With no title, the run is drawn only if it fails.
    title: Option<String>,
    panel: Panel,
    /// The thread of the first row. Later threads have the later rows.
    first: ThreadIndex,
}

impl Recorder {
    /// Records the threads from `first` on.
    pub fn new(title: Option<String>, label: String, first: ThreadIndex) -> Self {
        Self { title, panel: Panel { label, ..Panel::default() }, first }
    }
}

/// Lengthens `stretch` by `ticks` if they follow it at once, and says whether they do.
fn extends(stretch: &mut Range<u64>, ticks: &Range<u64>) -> bool {
    let follows = stretch.end == ticks.start;
    if follows {
        stretch.end = ticks.end;
    }
    follows
}

impl State {
    /// Notes that all stays as it is now for `ticks`.
    pub(super) fn record_stretch(&mut self, ticks: Range<u64>) {
        let Some(mut recorder) = self.kernel.recorder.take() else { return };
        let (first, panel) = (recorder.first, &mut recorder.panel);
        let stretches = |row: &Row| row.spans.len() + row.holds.len() + row.interrupts_off.len();
        if panel.rows.iter().map(stretches).sum::<usize>() > MAX_STRETCHES {
            panel.ending = Ending::Cut;
        } else {
            panel.end = ticks.end;
            panel
                .rows
                .extend((first + panel.rows.len()..self.threads.len()).map(|it| self.row(it)));
            for (thread, row) in (first..).zip(&mut panel.rows) {
                self.update_spinning(thread);
                self.extend_row(thread, row, &ticks);
            }
            if let Some((waiter, runner)) = self.inversion() {
                let [waiter, runner] = [waiter, runner].map(|it| self.threads[it].name.to_owned());
                let last = panel.inversions.last_mut();
                let same = last.filter(|last| last.waiter == waiter && last.runner == runner);
                if !same.is_some_and(|last| extends(&mut last.ticks, &ticks)) {
                    panel.inversions.push(Inversion { ticks, waiter, runner });
                }
            }
        }
        self.kernel.recorder = Some(recorder);
    }

    fn row(&self, thread: ThreadIndex) -> Row {
        let task = &self.threads[thread].task;
        Row {
            name: self.threads[thread].name.to_owned(),
            processor: self.processor_of(thread),
            priority: (!task.is_handler).then_some(task.first_priority),
            deadline: task.deadline,
            ..Row::default()
        }
    }

    /// A call spins from its first pause or its first lap on an atomic, until it sleeps or returns.
    fn update_spinning(&mut self, index: ThreadIndex) {
        let (can_run, thread) = (self.can_run(index), &mut self.threads[index]);
        let polls = thread.spin.is_lapping() && self.objects[thread.pending.object].word.is_some();
        thread.task.spinning = (thread.task.spinning || polls) && thread.calls > 0 && can_run;
    }

    fn extend_row(&self, index: ThreadIndex, row: &mut Row, ticks: &Range<u64>) {
        let (thread, task) = (&self.threads[index], &self.threads[index].task);
        let running = self.kernel.processors[row.processor].running == Some(index);
        let activity = match thread.status {
            _ if running && task.spinning => Activity::Spinning,
            _ if running => Activity::Running,
            _ if self.can_run(index) => Activity::Ready,
            Status::Done => return,
            _ if task.alarm.is_some() && row.spans.is_empty() => return,
            _ => Activity::Blocked,
        };
        let waits = matches!(activity, Activity::Spinning | Activity::Blocked);
        let wants = task.wants.filter(|_| waits);
        let same = row.spans.last_mut().filter(|last| {
            (last.activity, last.base, last.priority, last.wants.as_deref())
                == (activity, task.base, task.effective, wants)
        });
        if !same.is_some_and(|last| extends(&mut last.ticks, ticks)) {
            let (priority, wants) = (task.effective, wants.map(str::to_owned));
            row.spans.push(Span {
                ticks: ticks.clone(),
                activity,
                base: task.base,
                priority,
                wants,
            });
        }
        for &lock in &task.holds {
            let same = row.holds.iter_mut().rfind(|hold| hold.lock == lock);
            if !same.is_some_and(|hold| extends(&mut hold.ticks, ticks)) {
                row.holds.push(Hold { ticks: ticks.clone(), lock: lock.to_owned() });
            }
        }
        if self.masker(row.processor) == Some(index)
            && !row.interrupts_off.last_mut().is_some_and(|last| extends(last, ticks))
        {
            row.interrupts_off.push(ticks.clone());
        }
    }

    /// The most urgent task that is blocked on a lock, and a less urgent one that runs in the place
    /// of whoever could free it.
    fn inversion(&self) -> Option<(ThreadIndex, ThreadIndex)> {
        let priority = |thread: ThreadIndex| self.threads[thread].task.effective;
        let inverted = |waiter: ThreadIndex| {
            let holders = self.holders_ahead_of(waiter);
            let last = holders.last().copied();
            let runner =
                self.kernel.processors[self.processor_of(last.unwrap_or(waiter))].running?;
            let could_be_freed = last
                .is_none_or(|last| self.can_run(last) || self.threads[last].task.wants.is_some());
            let bystander = !holders.contains(&runner)
                && self.threads[runner].task.work_left > 0
                && !self.threads[runner].task.is_handler;
            (could_be_freed && bystander && priority(runner) < priority(waiter))
                .then_some((waiter, runner))
        };
        (0..self.threads.len())
            .filter(|&thread| self.threads[thread].task.wants.is_some() && !self.can_run(thread))
            .filter_map(inverted)
            .max_by_key(|(waiter, _)| priority(*waiter))
    }

    /// Adds the run that has just ended to the figures, if it is to be drawn.
    pub fn draw_run(&mut self, ending: Ending) {
        let Some(Recorder { title, mut panel, first }) = self.kernel.recorder.take() else {
            return;
        };
        let ending = if self.kernel.late.is_some() { Ending::Reset } else { ending };
        let failed = (ending != Ending::Finished).then(|| "The failing run".to_owned());
        let Some(title) = title.or(failed) else { return };
        panel.processors = self.kernel.processors.len();
        for (thread, row) in self.threads[first..].iter().zip(&mut panel.rows) {
            let done = thread.status == Status::Done && panel.ending != Ending::Cut;
            row.finished = row.spans.last().map(|span| span.ticks.end).filter(|_| done);
        }
        if panel.ending != Ending::Cut {
            panel.ending = ending;
        }
        if panel.ending == Ending::Failed {
            cut_endless_tail(&mut panel);
        }
        panel.rows.retain(|row| !row.spans.is_empty());
        panel.rows.sort_by_key(|row| (row.processor, row.priority.map(Reverse)));
        if !panel.rows.is_empty() {
            Figure::Timeline(Timeline { title, panels: vec![panel] }).add_to(&mut self.figures);
        }
    }
}

/// Thousands of ticks in which nothing changes would squeeze out the few that matter.
fn cut_endless_tail(panel: &mut Panel) {
    let spans = panel.rows.iter().flat_map(|row| &row.spans);
    let end = 2 * spans.map(|span| span.ticks.start).max().unwrap_or(0) + 20;
    if panel.end <= 4 * end {
        return;
    }
    (panel.end, panel.ending) = (end, Ending::Cut);
    let in_rows = panel.rows.iter_mut().flat_map(|row| {
        let spans = row.spans.iter_mut().map(|span| &mut span.ticks);
        spans.chain(row.holds.iter_mut().map(|hold| &mut hold.ticks)).chain(&mut row.interrupts_off)
    });
    for ticks in in_rows.chain(panel.inversions.iter_mut().map(|it| &mut it.ticks)) {
        *ticks = ticks.start.min(end)..ticks.end.min(end);
    }
}
