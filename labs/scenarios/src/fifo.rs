//! The model of a bounded first-in, first-out queue, which may be one that can be closed.
//!
//! Items are numbered as their puts begin. An answer is wrong only if no order of the overlapping
//! calls could explain it, which for a queue takes a few comparisons and no search.

use grader_engine::generate::envelope::ITEMS;
use grader_engine::generate::{
    Beat, Counted, Model, Party, Scene, Specification, Turn, Values, Wait,
};
use grader_engine::scenario::{
    Diagnosis, Precedence, Scenario, Watched, call, call_for, callback, expect_asleep, fail, me,
    scope,
};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;

/// What the checks put in. It cannot be cloned or made up, and to drop it twice is a double free.
pub struct Item {
    number: Box<usize>,
    _counted: Counted,
}

/// A solution, whichever trait it has.
pub trait Pipe {
    /// Appends `item`, or gives it back.
    fn put(&self, item: Item) -> Result<(), Item>;
    /// Removes the oldest item.
    fn take(&self) -> Option<Item>;
    /// Closes it.
    fn close(&self);
}

/// What a lab calls things.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Words {
    /// The object.
    pub noun: &'static str,
    /// The call that appends.
    pub put: &'static str,
    /// The call that removes.
    pub take: &'static str,
    /// Whether there is a `close`, so that the two return a `Result` and an `Option`.
    pub closes: bool,
}

/// A call, with its lab's words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Call {
    /// Appends the next item.
    Put(&'static Words),
    /// Removes one.
    Take(&'static Words),
    /// Closes the queue.
    Close,
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Put(words) => f.write_str(words.put),
            Self::Take(words) => f.write_str(words.take),
            Self::Close => f.write_str("close"),
        }
    }
}

/// A moment, counted in the beginnings and ends of calls.
type Time = u64;

#[derive(Clone, Copy)]
struct Entry {
    began: Time,
    /// When its put returned with success.
    stored: Option<Time>,
    /// When a younger item came out, so that a take that was then in progress must have it.
    passed: Option<Time>,
    is_out: bool,
}

#[derive(Default)]
struct Records {
    now: Time,
    /// By number, from 1.
    entries: Vec<Entry>,
    /// The items that are stored and not out, in the order in which their puts returned.
    inside: VecDeque<usize>,
    takes: usize,
    is_closing: bool,
    /// When a call first showed that the queue is closed, and that it is empty as well.
    closed: Option<Time>,
    drained: Option<Time>,
}

/// The solution, with every answer checked.
pub struct Fifo {
    solution: Watched<dyn Pipe>,
    values: Values,
    words: &'static Words,
    capacity: usize,
    records: RefCell<Records>,
    precedence: Precedence,
}

/// Makes the queue under test, with this capacity.
pub type NewPipe = fn(usize) -> Box<dyn Pipe>;

/// The specification of the queues that `new` makes.
pub fn specification(new: NewPipe, words: &'static Words) -> Specification<Fifo> {
    let (put, take) = (Call::Put(words), Call::Take(words));
    let specification = Specification::new(move |capacity| Fifo::new(new, words, capacity))
        .sizes("slot", 1..=ITEMS)
        .sleeping()
        .operation(put)
        .operation(take)
        .round(3, &[take, put]);
    if words.closes { specification.operation(Call::Close) } else { specification }
}

/// A queue of items that have no size, as one of [`Item`]s. It is for one producer and one consumer.
pub struct Weightless<Q> {
    queue: Q,
    put: fn(&Q),
    take: fn(&Q),
    /// What the items stand for.
    items: RefCell<VecDeque<Item>>,
}

impl<Q: 'static> Weightless<Q> {
    /// Wraps `queue`, whose calls are `put` and `take`.
    pub fn boxed(queue: Q, put: fn(&Q), take: fn(&Q)) -> Box<dyn Pipe> {
        Box::new(Self { queue, put, take, items: RefCell::default() })
    }
}

impl<Q> Pipe for Weightless<Q> {
    fn put(&self, item: Item) -> Result<(), Item> {
        callback(|| self.items.borrow_mut().push_back(item));
        (self.put)(&self.queue);
        Ok(())
    }

    fn take(&self) -> Option<Item> {
        (self.take)(&self.queue);
        callback(|| self.items.borrow_mut().pop_front())
    }

    fn close(&self) {
        unreachable!("no case closes it");
    }
}

/// Adds a case in which a queue that `new` makes [`Weightless`] is overfilled and drained.
pub fn add_weightless(scenario: &mut Scenario, new: NewPipe, words: &'static Words) {
    let (put, take) = (Call::Put(words), Call::Take(words));
    let beats = [[Beat::Does(0, put); 3], [Beat::Does(1, take); 3]].concat();
    scenario.story("2 slots, and items of no size", &specification(new, words), 2, &beats);
}

/// Has consumers wait, and then producers, and holds them to the promise "sleeps".
pub fn waiters_sleep(new: NewPipe, words: &'static Words) {
    let queue = Fifo::new(new, words, 1);
    let serve = |names: &[&'static str], wait: fn(&Fifo), relieve: fn(&Fifo)| {
        let queue = &queue;
        scope(|threads| {
            let waiters = names.iter().map(|name| threads.spawn(name, move || wait(queue)));
            let waiters: Vec<_> = waiters.collect();
            for _ in &waiters {
                expect_asleep(&waiters);
                relieve(queue);
            }
        });
    };
    serve(&["consumer 1"], Fifo::take, Fifo::put);
    serve(&["consumer 2", "consumer 3"], Fifo::take, Fifo::put);
    queue.put();
    serve(&["producer 1"], Fifo::put, Fifo::take);
    serve(&["producer 2", "producer 3"], Fifo::put, Fifo::take);
}

impl Fifo {
    fn new(new: NewPipe, words: &'static Words, capacity: usize) -> Self {
        let (solution, values) = (Watched::new(|| new(capacity)), Values::new("item"));
        Self {
            solution,
            values,
            words,
            capacity,
            records: RefCell::default(),
            precedence: Precedence::default(),
        }
    }

    fn put(&self) {
        let mut records = self.records.borrow_mut();
        let began = records.tick();
        records.entries.push(Entry { began, stored: None, passed: None, is_out: false });
        let number = records.entries.len();
        drop(records);
        let name = format_args!("{}({number})", self.words.put);
        let put = || {
            let item = Item { number: Box::new(number), _counted: self.values.add() };
            self.solution.inner().put(item).map_err(|item| *item.number)
        };
        let answer = self.precedence.around(|| match self.words.closes {
            true => call_for(name, put),
            false => call(name, put),
        });
        let verdict = self.records.borrow_mut().end_put(number, answer, self.capacity);
        self.require(verdict, name, if self.words.closes { &answer } else { &() });
    }

    fn take(&self) {
        self.records.borrow_mut().takes += 1;
        let (began, name) =
            (self.records.borrow_mut().tick(), format_args!("{}()", self.words.take));
        let take = || self.solution.inner().take().map(|item| *item.number);
        let answer = self.precedence.around(|| match self.words.closes {
            true => call_for(name, take),
            false => Some(call_for(name, || take().unwrap_or_default())),
        });
        let verdict = self.records.borrow_mut().end_take(began, answer, self.capacity);
        let number = answer.unwrap_or(0);
        self.require(verdict, name, if self.words.closes { &answer } else { &number });
    }

    fn close(&self) {
        self.records.borrow_mut().is_closing = true;
        self.precedence.around(|| call("close()", || self.solution.inner().close()));
        let mut records = self.records.borrow_mut();
        records.closed = records.closed.or(Some(records.tick()));
    }

    fn require(&self, verdict: Verdict, name: fmt::Arguments<'_>, answer: &dyn fmt::Debug) {
        if let Err(complaint) = verdict {
            let complaint = complaint.replace("queue", self.words.noun);
            fail(
                Diagnosis::WrongResult,
                format!("{}'s {name} returned {answer:?}. {complaint}", me()),
            );
        }
    }
}

/// What is wrong with an answer.
type Verdict = Result<(), &'static str>;

fn ensure(holds: bool, complaint: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(complaint) }
}

const NOT_CLOSED: &str = "Nobody had closed the queue, so the call had to wait.";
const NOT_OLDEST: &str = "That was not the oldest item in the queue.";

impl Records {
    fn tick(&mut self) -> Time {
        self.now += 1;
        self.now
    }

    fn end_put(&mut self, number: usize, answer: Result<(), usize>, capacity: usize) -> Verdict {
        let (now, entry) = (self.tick(), &mut self.entries[number - 1]);
        if let Err(returned) = answer {
            ensure(self.is_closing, NOT_CLOSED)?;
            self.closed.get_or_insert(now);
            let complaint =
                "A refused push must give back its own item, and not also leave it in the queue.";
            return ensure(
                returned == number && !std::mem::replace(&mut entry.is_out, true),
                complaint,
            );
        }
        ensure(
            self.closed.is_none_or(|closed| closed > entry.began),
            "The queue was already closed.",
        )?;
        entry.stored = Some(now);
        self.inside.extend((!entry.is_out).then_some(number));
        ensure(
            self.inside.len() <= capacity + self.takes,
            "The queue was full, so the call had to wait.",
        )
    }

    fn end_take(&mut self, began: Time, answer: Option<usize>, capacity: usize) -> Verdict {
        let now = self.tick();
        self.takes -= 1;
        let Some(number) = answer else {
            ensure(self.is_closing, NOT_CLOSED)?;
            self.closed.get_or_insert(now);
            self.drained.get_or_insert(now);
            return ensure(
                self.inside.len() <= self.takes,
                "The queue was closed, but it still held an item.",
            );
        };
        let entry =
            self.entries.get_mut(number.wrapping_sub(1)).ok_or("Nobody had put that in.")?;
        ensure(!std::mem::replace(&mut entry.is_out, true), "That item had come out before.")?;
        ensure(
            entry.passed.is_none_or(|passed| passed > began),
            "A younger item had come out before it.",
        )?;
        ensure(
            self.drained.is_none_or(|drained| drained > began),
            "The queue had been found closed and empty.",
        )?;
        let put = entry.began;
        self.inside
            .iter()
            .position(|other| *other == number)
            .map(|place| self.inside.remove(place));
        let is_older = |other: &&usize| self.entries[**other - 1].stored.is_some_and(|it| it < put);
        let older = self.inside.iter().take_while(is_older).count();
        for other in self.inside.iter().take(older) {
            self.entries[other - 1].passed.get_or_insert(now);
        }
        ensure(older <= self.takes, NOT_OLDEST)?;
        ensure(
            !self.was_overfull(number, began, capacity),
            "So it was still in the queue when a later item went in for which there was no room.",
        )
    }

    /// Whether `capacity` others had gone in behind the item `number` by the time `when`.
    fn was_overfull(&self, number: usize, when: Time, capacity: usize) -> bool {
        let (item, younger) = (self.entries[number - 1], &self.entries[number..]);
        let is_behind = |other: &&Entry| {
            item.stored.is_some_and(|stored| stored < other.began)
                && other.stored.is_some_and(|stored| stored < when)
        };
        younger.len() >= capacity && younger.iter().filter(is_behind).count() >= capacity
    }
}

impl Model for Fifo {
    type Operation = Call;

    fn perform(&self, call: Call, _: &Turn) {
        match call {
            Call::Put(_) => self.put(),
            Call::Take(_) => self.take(),
            Call::Close => self.close(),
        }
    }

    fn judge_wait(&self, waiter: Party<Call>, _: &Scene<Call>) -> Wait {
        let (records, noun, capacity) = (self.records.borrow(), self.words.noun, self.capacity);
        let level = records.inside.len();
        if records.is_closing {
            return Wait::Overdue(format!("The {noun} has been closed."));
        }
        let has_reason =
            level == if matches!(waiter.operation, Call::Put(_)) { capacity } else { 0 };
        Wait::excused_if(
            has_reason,
            format_args!("The {noun} has {level} of {capacity} slots filled."),
        )
    }

    fn relief(&self, call: Call) -> Option<Call> {
        Some(if let Call::Put(words) = call { Call::Take(words) } else { Call::Put(self.words) })
    }

    /// Takes out what is left. If that is three or more, as many go back in, for the drop to deal with.
    fn audit(&self) {
        let (left, is_closed) = {
            let records = self.records.borrow();
            (records.inside.len(), records.is_closing)
        };
        (0..left + usize::from(is_closed)).for_each(|_| self.take());
        (0..left).filter(|_| left > 2 && !is_closed).for_each(|_| self.put());
    }
}
