//! The checks of `list`, which hold it to a sequential set.

use crate::keys::{Key, Mint};
use crate::meter::Meter;
use crate::overlap::{CALLS, Caller, Scale, Workload};
use crate::scripts::{Solution, Subject, label, random};
use Call::{Contains, ForEach, Insert, Remove};
use grader_engine::scenario::{Diagnosis, Suite, Watched, call, fail, off_the_record};
use lab_scenarios::history::Model;
use std::collections::BTreeSet;
use std::fmt;
use synclab::SortedSet;

/// The keys of the list on which overlap is measured.
const LONG: usize = 64;
/// More keys than any case has. A walk that visits this many is going round in a circle.
const TOO_MANY_KEYS: usize = 200;

type NewSet = fn(Mint) -> Box<Solution<Sequential>>;
/// Makes a call from a key that is present.
type Kind = fn(u32) -> Call;

/// The scenarios `alone`, `pairs`, `crowd` and `overlap`.
pub fn suite<S: SortedSet<Key> + 'static>() -> Suite {
    build(|mint| {
        let set = S::new();
        Box::new(move |call| match call {
            Insert(key) => Answer::Whether(set.insert(mint.key(key))),
            Remove(key) => Answer::Whether(set.remove(&mint.key(key))),
            Contains(key) => Answer::Whether(set.contains(&mint.key(key))),
            ForEach => {
                let mut keys = Vec::new();
                set.for_each(|key| collect(&mut keys, key));
                Answer::Keys(keys)
            }
        })
    })
    .allow_retries()
}

fn collect(keys: &mut Vec<u32>, key: &Key) {
    keys.push(key.number);
    if keys.len() == TOO_MANY_KEYS {
        fail(Diagnosis::WrongResult, format_args!("for_each() keeps visiting the key {key:?}."));
    }
}

/// The keys that a small case begins with, and its threads.
type Case = (&'static [u32], &'static [&'static [Call]]);

const PAIRS: &[Case] = &[
    (&[], &[&[Insert(1)], &[Insert(1)]]),
    (&[], &[&[Insert(1)], &[Insert(2)]]),
    (&[2], &[&[Remove(2)], &[Remove(2)]]),
    (&[2], &[&[Remove(2)], &[Insert(1)]]),
    (&[2], &[&[Remove(2)], &[Insert(3)]]),
    (&[2], &[&[Insert(3)], &[Insert(3)]]),
    (&[2], &[&[Insert(3)], &[Insert(4)]]),
    (&[2], &[&[Insert(1)], &[Contains(2)]]),
    (&[2, 4], &[&[Remove(2)], &[Remove(4)]]),
    (&[2, 4], &[&[Remove(4)], &[Remove(4)]]),
    (&[2, 4], &[&[Remove(2)], &[Contains(4)]]),
    (&[2, 4], &[&[Remove(4)], &[Insert(3)]]),
    (&[2, 4], &[&[Remove(4)], &[Insert(5)]]),
    (&[2, 4], &[&[Insert(3)], &[Contains(4)]]),
    (&[2], &[&[Remove(2), Insert(3)], &[Contains(3), Contains(2)]]),
    (&[2, 4, 6], &[&[Remove(4)], &[Remove(6)]]),
    (&[2, 4, 6], &[&[Remove(4)], &[Contains(6)]]),
];
/// Cases in which one thread comes upon a key that another has made, or is taking away.
const HANDED_OVER: &[Case] = &[
    (&[], &[&[Insert(1)], &[Insert(2)]]),
    (&[], &[&[Insert(1)], &[Contains(1)]]),
    (&[], &[&[Insert(1)], &[Remove(1)]]),
    (&[2], &[&[Insert(3)], &[Insert(4)]]),
    (&[2], &[&[Insert(3)], &[Contains(3)]]),
    (&[2], &[&[Insert(3)], &[Remove(3)]]),
    (&[2], &[&[Insert(3), Remove(2)], &[Contains(3)]]),
    (&[2], &[&[Remove(2)], &[Contains(2)]]),
];

fn build(new: NewSet) -> Suite {
    let mut suite = Suite::default();
    let alone: [(&str, &[Call]); 4] = [
        ("one key", &[Contains(2), Remove(2), Insert(2), Insert(2), Contains(2), ForEach]),
        ("in and out", &[Insert(2), Remove(2), Contains(2), Remove(2), ForEach, Insert(2)]),
        ("two keys", &[Insert(2), Contains(1), Remove(1), Insert(1), ForEach, Remove(1), ForEach]),
        (
            "three keys",
            &[Insert(1), Insert(3), Insert(2), ForEach, Remove(2), Contains(3), ForEach],
        ),
    ];
    for (label, calls) in alone {
        suite.scenario("alone").small(label, move || {
            subject(new, Mint::default(), &[]).call(calls.iter().copied());
        });
    }
    suite.scenario("alone").small("many keys", move || many_keys(new));
    let mints: [(_, fn() -> Mint, _); 2] =
        [(PAIRS, Mint::default, ""), (HANDED_OVER, Mint::checking_races, ", watching the keys")];
    for (cases, mint, remark) in mints {
        for &(keys, scripts) in cases {
            let label = format!("{}, on {}{remark}", label(scripts), state(keys));
            suite.scenario("pairs").small(label, move || race(new, mint(), keys, scripts));
        }
    }
    for (threads, calls, keys) in [(3, 1, &[2, 3][..]), (3, 3, &[1, 2, 4])] {
        let label = format!("{threads} threads with random calls, on {}", state(keys));
        suite.scenario("crowd").large(label, move || {
            let menu = (1..=4).flat_map(|key| [Insert(key), Remove(key), Contains(key)]);
            race(new, Mint::default(), keys, &random(threads, calls, &menu.collect::<Vec<_>>()));
        });
    }
    let kinds: [(_, Kind); 3] =
        [("searches", Contains), ("insertions", |key| Insert(key + 1)), ("removals", Remove)];
    let workloads = kinds.map(|(calls, kind)| {
        let prepare = move |meter: &Meter, scale| long_list(new, meter, scale, kind);
        Workload { calls, work: "comparing keys", cost: 200, required: 2.0, prepare }
    });
    Workload::add_all(&workloads, suite.scenario("overlap"));
    suite
}

#[derive(Clone, Copy)]
enum Call {
    Insert(u32),
    Remove(u32),
    Contains(u32),
    ForEach,
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Insert(key) => write!(f, "insert({key})"),
            Remove(key) => write!(f, "remove({key})"),
            Contains(key) => write!(f, "contains({key})"),
            ForEach => f.write_str("for_each()"),
        }
    }
}

#[derive(Clone, PartialEq)]
enum Answer {
    Whether(bool),
    Keys(Vec<u32>),
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whether(whether) => whether.fmt(f),
            Self::Keys(keys) => keys.fmt(f),
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Sequential(BTreeSet<u32>);

impl Model for Sequential {
    type Call = Call;
    type Answer = Answer;

    fn apply(&mut self, call: Call) -> Option<Answer> {
        Some(match call {
            Insert(key) => Answer::Whether(self.0.insert(key)),
            Remove(key) => Answer::Whether(self.0.remove(&key)),
            Contains(key) => Answer::Whether(self.0.contains(&key)),
            ForEach => Answer::Keys(self.0.iter().copied().collect()),
        })
    }
}

impl fmt::Display for Sequential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the set {:?}", self.0)
    }
}

fn state(keys: &[u32]) -> Sequential {
    Sequential(keys.iter().copied().collect())
}

/// A set with these keys. Filling it stays out of the trace: `alone` has tried such calls.
fn filled(new: NewSet, mint: Mint, keys: &[u32]) -> Box<Solution<Sequential>> {
    let set = new(mint);
    for &key in keys.iter().rev() {
        off_the_record(|| call("insert()", || set(Insert(key))));
    }
    set
}

fn subject(new: NewSet, mint: Mint, keys: &[u32]) -> Subject<Sequential> {
    Subject::new(state(keys), || filled(new, mint, keys))
}

fn many_keys(new: NewSet) {
    let set = subject(new, Mint::default(), &[]);
    let scrambled = |step: u32| (1..=12).map(move |index| index * step % 13);
    set.call(scrambled(5).take(8).map(Insert).chain([ForEach]));
    set.call(scrambled(3).take(7).map(Remove).chain([ForEach]));
    set.call(scrambled(7).map(Contains));
    set.call(scrambled(4).map(Insert).chain([ForEach]));
    set.call(scrambled(6).map(Remove).chain([ForEach]));
}

fn race(new: NewSet, mint: Mint, keys: &[u32], scripts: &[impl AsRef<[Call]>]) {
    let set = subject(new, mint, keys);
    set.race(scripts);
    set.call([ForEach]);
}

/// A set of even keys, and calls of one `kind` on those in its middle, far from either end.
fn long_list(new: NewSet, meter: &Meter, scale: Scale, kind: Kind) -> Caller {
    let (length, positions): (_, Vec<_>) = match scale {
        // From the far side inwards, so that one removal does not shorten the way to the next.
        Scale::Full { .. } => (LONG, ((LONG - CALLS) / 2..(LONG + CALLS) / 2).rev().collect()),
        Scale::Brief { calls } => (calls + 3, (2..).take(calls).collect()),
    };
    let keys: Vec<_> = (0..).step_by(2).take(length).collect();
    let set = Watched::new(|| filled(new, Mint::metered(meter), &keys));
    Box::new(move |_, nth| {
        let next = kind(keys[positions[nth]]);
        call(next, || set.inner()(next));
    })
}
