//! Threads that follow lists of calls. Any lists will do: `main` supplies the permits they lack.

use super::audit::{Audited, NewSemaphore};
use crate::count;
use grader_engine::scenario::{Handle, eventually, pick, scope, settle, stuck, work};

/// One entry of a thread's list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cue {
    Down,
    Try,
    Up,
    /// Waits until the others are at rest. Only for `main`, which in turn must never `Down`
    /// without a permit.
    Settle,
    /// Takes a very long time.
    Dawdle,
}

/// A semaphore's first permits, and what each thread does with it.
pub struct Script {
    permits: usize,
    threads: Vec<Vec<Cue>>,
    main: Vec<Cue>,
}

impl Script {
    pub fn new(permits: usize, threads: &[&[Cue]], main: &[Cue]) -> Self {
        let threads = threads.iter().map(|cues| cues.to_vec()).collect();
        Self { permits, threads, main: main.to_vec() }
    }

    /// Up to five threads with up to three calls each.
    pub fn random() -> Self {
        const CALLS: [Cue; 5] = [Cue::Down, Cue::Up, Cue::Down, Cue::Up, Cue::Try];
        let calls = || (0..=pick(3)).map(|_| CALLS[pick(CALLS.len())]).collect();
        Self {
            permits: pick(3),
            threads: (0..2 + pick(4)).map(|_| calls()).collect(),
            main: vec![],
        }
    }

    /// "1 permit; A: down, up; main: try_down".
    pub fn describe(&self) -> String {
        let list = |cues: &[Cue]| {
            let word = |cue: &Cue| match cue {
                Cue::Down => "down",
                Cue::Try => "try_down",
                Cue::Up => "up",
                Cue::Settle | Cue::Dawdle => "a pause",
            };
            cues.iter().map(word).collect::<Vec<_>>().join(", ")
        };
        let threads =
            ('A'..).zip(&self.threads).map(|(name, cues)| format!("{name}: {}", list(cues)));
        let main = (!self.main.is_empty()).then(|| format!("main: {}", list(&self.main)));
        let parts = std::iter::once(count(self.permits, "permit")).chain(threads).chain(main);
        parts.collect::<Vec<_>>().join("; ")
    }

    /// Plays the script, and then counts the permits that are left.
    pub fn play(&self, new: NewSemaphore) {
        let semaphore = &Audited::new(new, self.permits);
        let follow = |cues: &[Cue], mut caller: super::audit::Caller<'_>| {
            cues.iter().for_each(|cue| match cue {
                Cue::Down => caller.down(),
                Cue::Try => drop(caller.try_down()),
                Cue::Up => caller.up(),
                Cue::Settle => settle(),
                Cue::Dawdle => work(150_000),
            });
        };
        scope(|scope| {
            let threads: Vec<_> = (self.threads.iter().map(|cues| (cues, semaphore.caller())))
                .map(|(cues, caller)| scope.spawn_next(move || follow(cues, caller)))
                .collect();
            follow(&self.main, semaphore.caller());
            while come_to_rest(semaphore, &threads) {
                semaphore.caller().up();
            }
        });
        let caller = semaphore.caller();
        while caller.try_down() {}
    }
}

/// Waits until each of `threads` has finished or has a reason to wait, and says whether any waits.
fn come_to_rest(semaphore: &Audited, threads: &[Handle]) -> bool {
    let overdue = || -> Vec<Handle> {
        let excused = if semaphore.free() == 0 { semaphore.waiters() } else { Vec::new() };
        threads.iter().copied().filter(|one| !one.is_done() && !excused.contains(one)).collect()
    };
    if !eventually(|| overdue().is_empty()) {
        let context = match semaphore.free() {
            0 => "Only down() may wait.".to_owned(),
            free => format!("The semaphore has {}.", count(free, "free permit")),
        };
        stuck(overdue(), context);
    }
    threads.iter().any(|thread| !thread.is_done())
}
