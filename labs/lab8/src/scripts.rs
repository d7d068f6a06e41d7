//! Threads that each make a list of calls, whose answers are held to a sequential model.

use grader_engine::scenario::{Ledger, Watched, pick, scope, watch_lock_order};
use lab_scenarios::history::{History, Model};
use std::cell::Cell;
use std::fmt::Display;

/// A message lists the other calls only if there are at most this many.
const LISTED_CALLS: usize = 6;

/// Makes the model's calls on a solution.
pub(crate) type Solution<M> = dyn Fn(<M as Model>::Call) -> <M as Model>::Answer;

/// A solution, with every answer checked and its lock order watched.
pub(crate) struct Subject<M: Model> {
    solution: Watched<Solution<M>>,
    initial: M,
    history: History<M>,
    in_progress: Cell<usize>,
    /// Whether two calls have ever been in progress at once.
    overlapped: Cell<bool>,
}

impl<M: Model + Display> Subject<M> {
    /// A solution that `new` has brought into the state `initial`.
    pub fn new(initial: M, new: impl FnOnce() -> Box<Solution<M>>) -> Self {
        watch_lock_order();
        Self {
            solution: Watched::new(new),
            history: History::new(initial.clone()),
            initial,
            in_progress: Cell::new(0),
            overlapped: Cell::new(false),
        }
    }

    /// Makes these calls, one after another.
    pub fn call(&self, calls: impl IntoIterator<Item = M::Call>) {
        for call in calls {
            let (position, others) = (self.history.calls().len(), self.in_progress.get());
            self.overlapped.update(|before| before || others > 0);
            self.in_progress.set(others + 1);
            let perform = || self.solution.inner()(call);
            self.history.record(call, perform, |_| self.complaint(position));
            self.in_progress.update(|calls| calls - 1);
        }
    }

    /// Gives each script to a thread of its own, and waits for them all.
    pub fn race(&self, scripts: &[impl AsRef<[M::Call]>]) {
        // Without a step before it, a call that takes none would always come first.
        let starts = &Ledger::new(());
        let step_and_call = &|&call| {
            starts.with(|()| ());
            self.call([call]);
        };
        scope(|threads| {
            for script in scripts.iter().map(AsRef::as_ref).filter(|script| !script.is_empty()) {
                threads.spawn_next(move || script.iter().for_each(step_and_call));
            }
        });
    }

    /// What is wrong with the answer to the call at `position`.
    fn complaint(&self, position: usize) -> String {
        let mut others = self.history.calls();
        let (call, _) = others.remove(position);
        if !self.overlapped.get() {
            let mut state = self.initial.clone();
            others.into_iter().for_each(|(call, _)| drop(state.apply(call)));
            let expected = state.clone().apply(call).expect("no call of this lab waits");
            return format!("The calls before it leave {state}, so the answer is {expected:?}.");
        }
        let listed: Vec<_> = (others.iter())
            .map(|(call, answer)| match answer {
                Some(answer) => format!("{call} returned {answer:?}"),
                None => format!("{call} is still running"),
            })
            .collect();
        let listed = match listed.len() {
            ..=LISTED_CALLS => format!(" Of the other calls, {}.", listed.join("; ")),
            _ => String::new(),
        };
        format!(
            "The case began with {}.{listed} No order of the calls, one at a time, gives these \
             answers.",
            self.initial
        )
    }
}

/// A case's label: each thread's calls, against the others'.
pub(crate) fn label<C: Display>(scripts: &[impl AsRef<[C]>]) -> String {
    let calls = |script: &[C]| script.iter().map(C::to_string).collect::<Vec<_>>().join(" then ");
    scripts.iter().map(AsRef::as_ref).map(calls).collect::<Vec<_>>().join(" against ")
}

/// Draws up to `calls` calls from `menu` for each of `threads`. Shrinking takes calls away.
pub(crate) fn random<C: Copy>(threads: usize, calls: usize, menu: &[C]) -> Vec<Vec<C>> {
    let draw = |_| pick(menu.len() + 1).checked_sub(1).map(|index| menu[index]);
    (0..threads).map(|_| (0..calls).filter_map(draw).collect()).collect()
}
