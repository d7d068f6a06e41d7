//! The checks of `wake_order`.

use crate::include;
use grader_engine::scenario::{
    CheckedLock, Diagnosis, Handle, Kernel, Suite, Task, Watched, blame, eventually, me, pick,
    settle, stuck, use_clock,
};
use lab_scenarios::{condvar, semaphore};
use std::cell::RefCell;
use std::cmp::Reverse;
use synclab::kernel::{self, Priority};
use synclab::{CondVar, Lock, Semaphore};

use Cue::{Arrive, Reprioritize, Wake};

/// The scenarios `alone`, `semaphore`, `condvar`, `crowd`, `sleeps`, `semaphore-order`,
/// `condvar-order` and `generated`.
pub fn suite<S: Semaphore, C: CondVar>() -> Suite {
    let new_semaphore = || Queue::Semaphore(Watched::<dyn Semaphore>::new(|| Box::new(S::new(0))));
    let new_condvar =
        || Queue::CondVar(CheckedLock::new(), Watched::<dyn CondVar>::new(|| Box::new(C::new())));
    build(semaphore::suite::<S>(), condvar::suite::<C>(), [new_semaphore, new_condvar])
}

fn build(mut semaphores: Suite, mut condvars: Suite, queues: [fn() -> Queue; 2]) -> Suite {
    let mut suite = Suite::default();
    include(&mut suite, "alone", &mut semaphores, &["alone"]);
    include(&mut suite, "alone", &mut condvars, &["alone"]);
    include(&mut suite, "semaphore", &mut semaphores, &["wakeups", "try", "ordering"]);
    include(&mut suite, "condvar", &mut condvars, &["handover", "signal", "broadcast"]);
    include(&mut suite, "crowd", &mut semaphores, &["crowd"]);
    include(&mut suite, "crowd", &mut condvars, &["mixed"]);
    include(&mut suite, "sleeps", &mut semaphores, &["sleeps"]);
    include(&mut suite, "sleeps", &mut condvars, &["sleeps"]);
    let ten = [4, 9, 2, 7, 1, 10, 5, 3, 8, 6].map(Arrive);
    let scripts: [(&str, &[Cue]); 8] = [
        ("the urgent one arrives last", &[Arrive(2), Arrive(5)]),
        ("the urgent one arrives first", &[Arrive(5), Arrive(2)]),
        ("equals", &[Arrive(3), Arrive(3), Arrive(3)]),
        ("a waiter is boosted while it sleeps", &[Arrive(2), Arrive(5), Reprioritize(0, 7)]),
        ("a waiter loses priority while it sleeps", &[Arrive(5), Arrive(3), Reprioritize(0, 1)]),
        ("a boost makes equals", &[Arrive(2), Arrive(5), Arrive(7), Wake(1), Reprioritize(0, 5)]),
        ("two at once, and a latecomer", &[Arrive(2), Arrive(6), Arrive(4), Wake(2), Arrive(3)]),
        ("ten waiters", &ten),
    ];
    for (name, new) in ["semaphore-order", "condvar-order"].into_iter().zip(queues) {
        for (label, cues) in scripts {
            let cues = cues.to_vec();
            suite.scenario(name).large(label, move || play(new, &cues));
        }
    }
    include(&mut suite, "condvar-order", &mut condvars, &["forgets"]);
    for (label, new) in ["the semaphore", "the condition variable"].into_iter().zip(queues) {
        suite.scenario("generated").large(label, move || {
            use_clock();
            play(new, &generate());
        });
    }
    suite
}

/// Either solution, as a place to wait and be woken.
enum Queue {
    Semaphore(Watched<dyn Semaphore>),
    CondVar(CheckedLock, Watched<dyn CondVar>),
}

impl Queue {
    fn wait(&self) {
        match self {
            Self::Semaphore(semaphore) => semaphore.down(),
            Self::CondVar(lock, condition) => {
                lock.acquire();
                condition.wait(lock);
                lock.release();
            }
        }
    }

    fn wake(&self) {
        match self {
            Self::Semaphore(semaphore) => semaphore.up(),
            Self::CondVar(lock, condition) => {
                lock.acquire();
                condition.signal();
                lock.release();
            }
        }
    }
}

/// What `main` does next. It lets the others come to rest after each.
#[derive(Clone, Copy)]
enum Cue {
    /// Starts a waiter with this priority.
    Arrive(Priority),
    /// Sets the effective priority of the waiter at this place in the line, as a donation would.
    Reprioritize(usize, Priority),
    /// Wakes this many waiters in a row, or as many as there are.
    Wake(usize),
}

fn generate() -> Vec<Cue> {
    let cue = |_| {
        let (kind, priority, place) = (pick(8), 1 + pick(4) as Priority, pick(4));
        match kind {
            0 => None,
            1..=4 => Some(Arrive(priority)),
            5 | 6 => Some(Reprioritize(place, priority)),
            _ => Some(Wake(1 + place % 2)),
        }
    };
    (0..10).filter_map(cue).collect()
}

/// Plays `cues`, and then wakes those that are left, one by one.
fn play(new: fn() -> Queue, cues: &[Cue]) {
    const NAMES: [&str; 10] = ["A", "B", "C", "D", "E", "F", "G", "H", "I", "J"];
    let kernel = Kernel::boot(1);
    let (queue, line) = (&new(), &Line::default());
    kernel.run(|tasks| {
        let mut names = NAMES.into_iter();
        for &cue in cues {
            match cue {
                Arrive(priority) => {
                    let name = names.next().expect("a script has at most ten waiters");
                    tasks.start(Task::new(name, priority), move || line.wait(queue));
                    settle();
                }
                Reprioritize(place, priority) => {
                    if let Some((_, task)) = line.waiting.borrow().get(place) {
                        task.set_effective_priority(priority);
                    }
                }
                Wake(count) => line.wake(queue, count),
            }
        }
        while !line.waiting.borrow().is_empty() {
            line.wake(queue, 1);
        }
    });
}

/// Who should be waiting, and who should be on the way out.
#[derive(Default)]
struct Line {
    /// In order of arrival.
    waiting: RefCell<Vec<(Handle, kernel::Task)>>,
    due: RefCell<Vec<Handle>>,
}

impl Line {
    fn wait(&self, queue: &Queue) {
        self.waiting.borrow_mut().push((me(), kernel::current()));
        queue.wait();
        let mut due = self.due.borrow_mut();
        if let Some(place) = due.iter().position(|task| *task == me()) {
            due.remove(place);
        } else if let Some(&passed) = due.first() {
            let (mine, theirs) = (me().effective_priority(), passed.effective_priority());
            let why = match mine == theirs {
                true => format!("Both have effective priority {mine}, and {passed} came first."),
                false => format!("Their effective priorities are {mine} and {theirs}."),
            };
            let message = format!("{} was let through before {passed}. {why}", me());
            blame([me(), passed], Diagnosis::Overtaking, message);
        } else {
            let message = format!("{}'s wait ended, although no wake-up was meant for it.", me());
            blame([me()], Diagnosis::EarlyReturn, message);
        }
    }

    /// Wakes up to `count` waiters before any of them can run, and waits for them to return.
    fn wake(&self, queue: &Queue, count: usize) {
        let off = (count > 1).then(kernel::interrupts_off);
        for _ in 0..count {
            let mut waiting = self.waiting.borrow_mut();
            let urgency = |&place: &usize| (waiting[place].0.effective_priority(), Reverse(place));
            let Some(next) = (0..waiting.len()).max_by_key(urgency) else { break };
            self.due.borrow_mut().push(waiting.remove(next).0);
            drop(waiting);
            queue.wake();
        }
        drop(off);
        if !eventually(|| self.due.borrow().is_empty()) {
            stuck(self.due.take(), "A wake-up was meant for the most urgent waiter.");
        }
    }
}
