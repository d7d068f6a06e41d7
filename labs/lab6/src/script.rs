//! Tasks that follow lists of actions, and are judged whenever one has the processor.

use grader_engine::scenario::{
    Diagnosis, Handle, Kernel, NamedLock, Task, call, fail, me, pick, sleep, use_clock,
    work_watching,
};
use std::cell::{Cell, RefCell};
use synclab::kernel::Priority;
use synclab::sync::Permits;
use synclab::{Lock, Semaphore};

/// The names of the locks, which scripts refer to by index.
const LOCKS: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];
pub const A: usize = 0;
pub const B: usize = 1;
pub const C: usize = 2;

/// One entry of a task's list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Act {
    Acquire(usize),
    Release(usize),
    Work(u64),
    /// Leaves the processor for this many ticks.
    Sleep(u64),
    SetPriority(Priority),
    /// On the one semaphore that the scenario provides, which starts with no permit.
    Down,
    Up,
}

/// What one task does.
#[derive(Clone)]
pub struct Part {
    pub name: &'static str,
    pub priority: Priority,
    pub arrival: u64,
    pub acts: Vec<Act>,
}

/// The task `name`, which arrives at the tick `arrival`.
pub fn part(name: &'static str, priority: Priority, arrival: u64, acts: &[Act]) -> Part {
    Part { name, priority, arrival, acts: acts.to_vec() }
}

/// A task that holds `lock` for `ticks` of work, and does nothing else.
pub fn user(name: &'static str, priority: Priority, arrival: u64, lock: usize, ticks: u64) -> Part {
    part(name, priority, arrival, &[Act::Acquire(lock), Act::Work(ticks), Act::Release(lock)])
}

/// The solution, and the rule that it is held to.
#[derive(Clone, Copy)]
pub struct Protocol {
    /// Makes a lock with this ceiling.
    pub new: fn(Priority) -> Box<dyn Lock>,
    /// Only a protocol whose scripts set priorities has one.
    pub set_priority: Option<fn(Priority)>,
    /// Fails if the stage breaks a promise. The running task is outside the solution.
    pub judge: fn(&Stage),
}

/// A script in progress.
pub struct Stage {
    locks: Vec<(NamedLock, Priority)>,
    /// Each task, and the base priority that the script has given it.
    tasks: RefCell<Vec<(Handle, Priority)>>,
    /// Who has acquired the lock `A` so far.
    entries: RefCell<Vec<&'static str>>,
    semaphore: Permits,
    /// Whether the script has any task sleep.
    pub has_sleepers: bool,
    /// Set once a failure is certain, while the run goes on a little for the picture's sake.
    pub doomed: Cell<bool>,
}

/// Plays `parts` on `kernel`, and returns the order in which the tasks acquired the lock `A`.
pub fn play(kernel: Kernel, protocol: Protocol, parts: &[Part]) -> Vec<&'static str> {
    let lock = |(index, name)| {
        let users = parts.iter().filter(|part| part.acts.contains(&Act::Acquire(index)));
        let ceiling = users.map(|part| part.priority + 1).max().unwrap_or(1);
        (NamedLock::new(name, || (protocol.new)(ceiling)), ceiling)
    };
    let acts = || parts.iter().flat_map(|part| &part.acts);
    let needed = acts().map(|act| if let Act::Acquire(lock) = act { lock + 1 } else { 0 }).max();
    let stage = &Stage {
        locks: LOCKS.into_iter().enumerate().take(needed.unwrap_or(0)).map(lock).collect(),
        tasks: RefCell::default(),
        entries: RefCell::default(),
        semaphore: Permits::new(0),
        has_sleepers: acts().any(|act| matches!(act, Act::Sleep(_) | Act::Down)),
        doomed: Cell::new(false),
    };
    kernel.run(|tasks| {
        for part in parts.iter().filter(|part| !part.acts.is_empty()) {
            let task = Task::new(part.name, part.priority).at(part.arrival);
            let handle = tasks.start(task, move || {
                part.acts.iter().for_each(|act| stage.perform(protocol, *act));
            });
            stage.tasks.borrow_mut().push((handle, part.priority));
        }
    });
    stage.entries.take()
}

impl Stage {
    fn perform(&self, protocol: Protocol, act: Act) {
        let judge = || {
            if !self.doomed.get() {
                (protocol.judge)(self);
            }
        };
        match act {
            Act::Acquire(lock) => self.acquire(lock),
            Act::Release(lock) => self.locks[lock].0.release(),
            Act::Work(ticks) => return work_watching(ticks, judge),
            Act::Sleep(ticks) => sleep(ticks),
            Act::SetPriority(base) => {
                let set_priority = protocol.set_priority.expect("the protocol sets priorities");
                call(format_args!("set_priority({base})"), || set_priority(base));
                let mut tasks = self.tasks.borrow_mut();
                tasks.iter_mut().filter(|task| task.0 == me()).for_each(|task| task.1 = base);
            }
            Act::Down => self.semaphore.down(),
            Act::Up => self.semaphore.up(),
        }
        work_watching(0, judge);
    }

    fn acquire(&self, index: usize) {
        let lock = &self.locks[index].0;
        lock.acquire();
        let holds_it = |task: &Handle| *task != me() && task.holds().contains(&lock.name());
        if let Some(rival) = self.tasks().into_iter().find(holds_it) {
            let message = format!("{} acquired {} while {rival} held it.", me(), lock.name());
            fail(Diagnosis::Exclusion, message);
        }
        if index == A {
            self.entries.borrow_mut().push(me().name());
        }
    }

    /// The tasks that have not finished.
    pub fn tasks(&self) -> Vec<Handle> {
        self.tasks.borrow().iter().map(|task| task.0).filter(|task| !task.is_done()).collect()
    }

    /// The base priority that `task` should have.
    pub fn base(&self, task: Handle) -> Priority {
        self.tasks.borrow().iter().find(|known| known.0 == task).map_or(0, |known| known.1)
    }

    /// The ceiling of the lock called `name`: one above its most urgent user.
    pub fn ceiling(&self, name: &str) -> Priority {
        self.locks.iter().find(|lock| lock.0.name() == name).map_or(0, |lock| lock.1)
    }

    /// The holder of the lock that `task` is acquiring, if that has one.
    pub fn holder_ahead_of(&self, task: Handle) -> Option<Handle> {
        let lock = task.wants()?;
        self.tasks().into_iter().find(|other| other.holds().contains(&lock))
    }

    /// Fails if the solution has changed a base priority that it was not asked to, or the reverse.
    pub fn judge_base(&self, task: Handle) {
        let (found, due) = (task.base_priority(), self.base(task));
        if found != due {
            let message = format!("{task}'s base priority is {found}, and should be {due}.");
            fail(Diagnosis::WrongPriority, message);
        }
    }
}

/// What generated tasks may do, besides acquiring, releasing and working.
#[derive(Clone, Copy)]
pub struct Liberties {
    pub sleep: bool,
    pub set_priority: bool,
    /// Whether they may nest locks in any order, and not only in that of the alphabet.
    pub any_order: bool,
}

/// Draws a set of tasks, their arrivals and a time slice, and plays them.
///
/// Every task makes the same number of draws, and 0 always means "nothing", so that shrinking takes
/// actions and whole tasks away without changing the others.
pub fn play_generated(protocol: Protocol, liberties: Liberties) {
    use_clock();
    let kernel = Kernel::boot(1).time_slice([50, 1, 3, 7][pick(4)]);
    let parts = ["P", "Q", "R", "S", "T"].map(|name| Part {
        name,
        priority: 1 + pick(6) as Priority,
        arrival: pick(80) as u64,
        acts: generate_acts(liberties),
    });
    play(kernel, protocol, &parts);
}

fn generate_acts(liberties: Liberties) -> Vec<Act> {
    let (mut acts, mut held) = (Vec::new(), Vec::new());
    for _ in 0..6 {
        let (kind, amount) = (pick(12), pick(6));
        let lock = amount % 3;
        acts.extend(match kind {
            1..=6 if held.contains(&lock) => {
                held.retain(|other| *other != lock);
                Some(Act::Release(lock))
            }
            1..=6 if liberties.any_order || held.iter().all(|other| *other < lock) => {
                held.push(lock);
                Some(Act::Acquire(lock))
            }
            7 | 8 if liberties.sleep => Some(Act::Sleep(20 + 15 * amount as u64)),
            9 if liberties.set_priority => Some(Act::SetPriority(1 + amount as Priority)),
            7.. => Some(Act::Work(10 + 4 * amount as u64)),
            _ => None,
        });
    }
    acts.extend(held.into_iter().map(Act::Release));
    acts
}

/// Plays the script that `parts` makes for a tick of arrival, which an engine draws.
pub fn play_at_any_tick(protocol: Protocol, parts: fn(u64) -> Vec<Part>) {
    /// Enough to pass through two acquires and two releases, even of a slow solution.
    const TICKS: usize = 100;
    use_clock();
    play(Kernel::boot(1), protocol, &parts(pick(TICKS) as u64));
}
