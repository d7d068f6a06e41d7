//! The outcomes that C++20 allows a program, from its axioms and without the machine.
//!
//! It tries every modification order and every source for each read, and keeps the consistent ones.
//! Like the machine, it leaves out load buffering.

use crate::program::{Op, Outcome};
use std::collections::BTreeSet;
use std::ops::BitOr;
use synclab::sync::atomic::Ordering::{self, AcqRel, Acquire, Release, SeqCst};

const MOST_EVENTS: usize = 12;

/// For each event, the set of those that it is related to.
#[derive(Clone, Copy, Default)]
struct Relation([u16; MOST_EVENTS]);

impl BitOr for Relation {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|from| self.0[from] | other.0[from]))
    }
}

impl Relation {
    fn of(events: usize, holds: impl Fn(usize, usize) -> bool) -> Self {
        let row = |from| (0..events).filter(|&to| holds(from, to)).map(|to| 1 << to).sum();
        Self(std::array::from_fn(|from| if from < events { row(from) } else { 0 }))
    }

    fn then(self, next: Self) -> Self {
        Self(self.0.map(|row| {
            let through = (0..MOST_EVENTS).filter(|middle| row >> middle & 1 == 1);
            through.fold(0, |reached, middle| reached | next.0[middle])
        }))
    }

    /// The transitive closure. Each round doubles the length of the paths that it covers.
    fn repeated(self) -> Self {
        (0..=MOST_EVENTS.ilog2()).fold(self, |paths, _| paths | paths.then(paths))
    }

    fn is_irreflexive(self) -> bool {
        (0..MOST_EVENTS).all(|event| self.0[event] >> event & 1 == 0)
    }
}

#[derive(Clone, Copy)]
struct Event {
    thread: usize,
    op: Op,
    /// `None` for a fence.
    word: Option<usize>,
    order: Ordering,
    reads: bool,
    writes: bool,
}

impl Event {
    fn new(thread: usize, op: Op) -> Self {
        let (word, order, reads, writes) = match op {
            Op::Load(word, order) => (Some(word), order, true, false),
            Op::Store(word, _, order) => (Some(word), order, false, true),
            Op::Add(word, order) => (Some(word), order, true, true),
            Op::Fence(order) => (None, order, false, false),
        };
        Self { thread, op, word, order, reads, writes }
    }
}

/// One candidate execution. A write's place counts from 1 in its word's modification order, and a
/// load has the place of the write that it reads, or 0 for the initial value.
struct Candidate<'a> {
    events: &'a [Event],
    places: &'a [usize],
}

impl Candidate<'_> {
    fn source(&self, reader: usize) -> Option<usize> {
        let place = self.places[reader] - usize::from(self.events[reader].writes);
        (0..self.events.len()).find(|&writer| {
            let event = self.events[writer];
            event.writes && event.word == self.events[reader].word && self.places[writer] == place
        })
    }

    fn value_read(&self, reader: usize) -> u8 {
        self.source(reader).map_or(0, |writer| match self.events[writer].op {
            Op::Store(_, value, _) => value,
            _ => self.value_read(writer) + 10,
        })
    }

    fn is_consistent(&self) -> bool {
        let Self { events, places } = self;
        let relation = |holds: &dyn Fn(usize, usize) -> bool| Relation::of(events.len(), holds);
        let only = |holds: fn(Event) -> bool| relation(&|a, b| a == b && holds(events[a]));
        let (any, fences) = (only(|_| true), only(|event| event.word.is_none()));
        let sequenced = relation(&|a, b| a < b && events[a].thread == events[b].thread);
        let read_by = relation(&|a, b| events[b].reads && self.source(b) == Some(a));
        let coherence = relation(&|a, b| {
            let rank = |event: usize| (places[event], !events[event].writes);
            events[a].word.is_some() && events[a].word == events[b].word && rank(a) < rank(b)
        });
        let synchronizes = only(|event| matches!(event.order, Release | AcqRel | SeqCst))
            .then(any | fences.then(sequenced))
            .then(read_by.repeated())
            .then(any | sequenced.then(fences))
            .then(only(|event| matches!(event.order, Acquire | AcqRel | SeqCst)));
        let happens = (sequenced | synchronizes).repeated();
        let seq_cst = only(|event| event.order == SeqCst);
        let strongly = sequenced
            | seq_cst.then(synchronizes).then(seq_cst)
            | sequenced.then(happens).then(sequenced);
        let through_a_word =
            (any | fences.then(happens)).then(coherence).then(any | happens.then(fences));
        let total = seq_cst.then(strongly.repeated() | through_a_word).then(seq_cst);
        (sequenced | read_by).repeated().is_irreflexive()
            && happens.then(any | coherence).is_irreflexive()
            && total.repeated().is_irreflexive()
    }
}

pub fn allowed(program: &[Vec<Op>]) -> BTreeSet<Outcome> {
    let threads = program.iter().enumerate();
    let events: Vec<_> = threads
        .flat_map(|(thread, ops)| ops.iter().map(move |op| Event::new(thread, *op)))
        .collect();
    assert!(events.len() <= MOST_EVENTS);
    let mut found = BTreeSet::new();
    place_the_rest(&events, &mut Vec::new(), &mut found);
    found
}

fn place_the_rest(events: &[Event], places: &mut Vec<usize>, found: &mut BTreeSet<Outcome>) {
    let Some(next) = events.get(places.len()) else {
        let candidate = Candidate { events, places };
        let readers = (0..events.len()).filter(|&event| events[event].reads);
        let outcome = readers.map(|reader| candidate.value_read(reader)).collect();
        if !found.contains(&outcome) && candidate.is_consistent() {
            found.insert(outcome);
        }
        return;
    };
    let is_rival = |event: &Event| event.writes && event.word == next.word;
    for place in next.writes.into()..=events.iter().filter(|event| is_rival(event)).count() {
        let mut placed = events.iter().zip(&*places);
        if !(next.writes && placed.any(|(event, taken)| is_rival(event) && *taken == place)) {
            places.push(place);
            place_the_rest(events, places, found);
            places.pop();
        }
    }
}
