//! The checks of `table`, which hold it to a sequential map.

use crate::keys::{Key, Mint, TWINS, Value};
use crate::meter::Meter;
use crate::overlap::{CALLS, Caller, Scale, Workload};
use crate::scripts::{Solution, Subject, label, random};
use Call::{Get, Insert, Remove, Rename};
use grader_engine::scenario::{Suite, Watched, call, off_the_record};
use lab_scenarios::count;
use lab_scenarios::history::Model;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use synclab::Map;

/// Enough buckets that two keys seldom share one, whatever the solution's hash function.
const ROOMY: usize = 1024;
/// The same for the small cases, whose every execution makes a table.
const SEVERAL: usize = 16;

type NewMap = fn(Mint, usize) -> Box<Solution<Sequential>>;
/// Makes a call from a key that is present.
type Kind = fn(u32) -> Call;

/// The scenarios `alone`, `pairs`, `rename`, `crowd` and `overlap`.
pub fn suite<M: Map<Key, Value> + 'static>() -> Suite {
    build(|mint, buckets| {
        let map = M::new(buckets);
        Box::new(move |call| match call {
            Insert(key, value) => found(map.insert(mint.key(key), mint.value(value))),
            Get(key) => found(map.get(&mint.key(key))),
            Remove(key) => found(map.remove(&mint.key(key))),
            Rename(from, to) => Answer::Moved(map.rename(&mint.key(from), mint.key(to))),
        })
    })
    .allow_retries()
}

fn found(value: Option<Value>) -> Answer {
    Answer::Found(value.as_ref().map(Value::letter))
}

/// The buckets of a case, the keys that it begins with, and its threads.
type Case = (usize, &'static [u32], &'static [&'static [Call]]);

const ALONE: &[Case] = &[
    (4, &[], &[&[Get(1), Remove(1), Insert(1, 'x'), Get(1), Insert(1, 'y'), Get(1), Remove(1)]]),
    (1, &[], &[&[Insert(1, 'x'), Insert(2, 'y'), Insert(3, 'z'), Remove(2), Insert(1, 'w')]]),
    (4, &[], &[&[Insert(TWINS[0], 'x'), Get(TWINS[1]), Insert(TWINS[1], 'y'), Remove(TWINS[0])]]),
];
const PAIRS: &[Case] = &[
    (SEVERAL, &[], &[&[Insert(1, 'x')], &[Insert(1, 'y')]]),
    (SEVERAL, &[1], &[&[Insert(1, 'x')], &[Insert(1, 'y')]]),
    (SEVERAL, &[1], &[&[Insert(1, 'x')], &[Get(1)]]),
    (SEVERAL, &[1], &[&[Insert(1, 'x')], &[Remove(1)]]),
    (SEVERAL, &[1], &[&[Remove(1)], &[Remove(1)]]),
    (SEVERAL, &[1], &[&[Remove(1)], &[Get(1)]]),
    (1, &[], &[&[Insert(1, 'x')], &[Insert(2, 'y')]]),
    (1, &[1, 2], &[&[Remove(1)], &[Remove(2)]]),
    (1, &[1, 2], &[&[Remove(1)], &[Get(2)]]),
    (1, &[1, 2], &[&[Remove(2)], &[Get(1)]]),
    (1, &[1, 2], &[&[Remove(1)], &[Insert(2, 'x')]]),
    (1, &[1, 2], &[&[Remove(2)], &[Insert(3, 'x')]]),
];
/// Cases in which one thread comes upon a key or a value that another has made, or is taking away.
const HANDED_OVER: &[Case] = &[
    (1, &[], &[&[Insert(1, 'x')], &[Insert(1, 'y')]]),
    (1, &[], &[&[Insert(1, 'x')], &[Get(1)]]),
    (1, &[], &[&[Insert(1, 'x')], &[Remove(1)]]),
    (1, &[1], &[&[Insert(1, 'x')], &[Get(1)]]),
    (1, &[1], &[&[Remove(1)], &[Get(1)]]),
];
/// Cases of one thread. With a single bucket, two different hashes are sure to share it.
const RENAMES_ALONE: &[Case] = &[
    (SEVERAL, &[1], &[&[Rename(1, 2), Rename(2, 3), Rename(2, 4), Rename(3, 1)]]),
    (SEVERAL, &[1, 2, 3], &[&[Rename(1, 2), Rename(3, 1), Rename(4, 1)]]),
    (SEVERAL, &[1], &[&[Rename(1, 1), Rename(2, 2)]]),
    (1, &[1, 3], &[&[Rename(1, 2), Rename(1, 4), Rename(2, 3)]]),
    (SEVERAL, &[TWINS[0]], &[&[Rename(TWINS[0], TWINS[1])]]),
];
/// Cases on the keys 1 to 3. They run again on other keys, in case these share a bucket.
const RENAMES: &[Case] = &[
    (SEVERAL, &[1], &[&[Rename(1, 2)], &[Rename(2, 1)]]),
    (SEVERAL, &[1], &[&[Rename(1, 2)], &[Get(1), Get(2)]]),
    (SEVERAL, &[1], &[&[Rename(1, 2)], &[Get(2), Get(1)]]),
    (SEVERAL, &[1], &[&[Rename(1, 2)], &[Rename(1, 3)]]),
    (SEVERAL, &[1], &[&[Rename(1, 2)], &[Insert(2, 'x')]]),
    (SEVERAL, &[1], &[&[Rename(1, 2)], &[Insert(1, 'x')]]),
    (SEVERAL, &[1, 2], &[&[Rename(1, 3)], &[Rename(2, 3)]]),
    (SEVERAL, &[1, 2], &[&[Rename(1, 2)], &[Get(1)]]),
    (SEVERAL, &[1, 2], &[&[Rename(1, 2)], &[Rename(2, 1)]]),
];
const RENAMES_IN_ONE_BUCKET: &[Case] = &[
    (1, &[1], &[&[Rename(1, 2)], &[Get(1), Get(2)]]),
    (1, &[1], &[&[Rename(1, 2)], &[Insert(2, 'x')]]),
];
const RENAMES_HANDED_OVER: &[Case] = &[
    (SEVERAL, &[1], &[&[Rename(1, 2)], &[Get(2)]]),
    (SEVERAL, &[], &[&[Insert(1, 'x')], &[Rename(1, 2)]]),
];

fn build(new: NewMap) -> Suite {
    let mut suite = Suite::default();
    // The scenario, its cases, what is added to each key, and whether keys notice races.
    for (name, cases, shift, checks_races) in [
        ("alone", ALONE, 0, false),
        ("pairs", PAIRS, 0, false),
        ("pairs", HANDED_OVER, 0, true),
        ("rename", RENAMES_ALONE, 0, false),
        ("rename", RENAMES, 0, false),
        ("rename", RENAMES, 10, false),
        ("rename", RENAMES_IN_ONE_BUCKET, 0, false),
        ("rename", RENAMES_HANDED_OVER, 0, true),
    ] {
        for &(buckets, keys, scripts) in cases {
            let keys: Vec<_> = keys.iter().map(|key| key + shift).collect();
            let shifted =
                |script: &&[Call]| script.iter().map(|call| call.shifted(shift)).collect();
            let scripts: Vec<Vec<_>> = scripts.iter().map(shifted).collect();
            let label = format!(
                "{}, on {} with {}{}",
                label(&scripts),
                state(&keys),
                count(buckets, "bucket"),
                if checks_races { ", watching the keys" } else { "" }
            );
            suite.scenario(name).small(label, move || {
                race(new, Mint { checks_races, ..Mint::default() }, buckets, &keys, &scripts);
            });
        }
    }
    suite.scenario("alone").small("20 keys in 3 buckets", move || many_keys(new));
    let renames =
        |keys: u32| (0..keys * keys).map(move |pair| Rename(pair / keys + 1, pair % keys + 1));
    let others =
        (1..=4).zip('w'..).flat_map(|(key, value)| [Get(key), Remove(key), Insert(key, value)]);
    for (what, buckets, keys, menu) in [
        ("renames", 2, &[1, 3, 5, 7, 9, 11][..], renames(12).collect::<Vec<_>>()),
        ("renames", 3, &[1, 3, 5], renames(6).collect()),
        ("calls", 2, &[1, 2], others.chain(renames(4).step_by(2)).collect()),
    ] {
        let label =
            format!("3 threads with random {what}, on {} with {buckets} buckets", state(keys));
        suite.scenario("crowd").large(label, move || {
            race(new, Mint::default(), buckets, keys, &random(3, 2, &menu));
        });
    }
    let kinds: [(_, Kind); 4] = [
        ("lookups", Get),
        ("insertions", |key| Insert(key, 'x')),
        ("removals", Remove),
        ("renames", |key| Rename(key, key + CALLS as u32)),
    ];
    let workloads = kinds.map(|(calls, kind)| {
        let prepare = move |meter: &Meter, scale| roomy_table(new, meter, scale, kind);
        Workload { calls, work: "comparing keys", cost: 3000, required: 4.0, prepare }
    });
    Workload::add_all(&workloads, suite.scenario("overlap"));
    suite
}

#[derive(Clone, Copy)]
enum Call {
    Insert(u32, char),
    Get(u32),
    Remove(u32),
    Rename(u32, u32),
}

impl Call {
    fn shifted(self, by: u32) -> Self {
        match self {
            Insert(key, value) => Insert(key + by, value),
            Get(key) => Get(key + by),
            Remove(key) => Remove(key + by),
            Rename(from, to) => Rename(from + by, to + by),
        }
    }

    fn keys(self) -> [u32; 2] {
        match self {
            Insert(key, _) | Get(key) | Remove(key) => [key, key],
            Rename(from, to) => [from, to],
        }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Insert(key, value) => write!(f, "insert({key}, {value:?})"),
            Get(key) => write!(f, "get({key})"),
            Remove(key) => write!(f, "remove({key})"),
            Rename(from, to) => write!(f, "rename({from}, {to})"),
        }
    }
}

#[derive(Clone, PartialEq)]
enum Answer {
    Found(Option<char>),
    Moved(bool),
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Found(value) => value.fmt(f),
            Self::Moved(moved) => moved.fmt(f),
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Sequential(BTreeMap<u32, char>);

impl Model for Sequential {
    type Call = Call;
    type Answer = Answer;

    fn apply(&mut self, call: Call) -> Option<Answer> {
        Some(match call {
            Insert(key, value) => Answer::Found(self.0.insert(key, value)),
            Get(key) => Answer::Found(self.0.get(&key).copied()),
            Remove(key) => Answer::Found(self.0.remove(&key)),
            Rename(_, to) if self.0.contains_key(&to) => Answer::Moved(false),
            Rename(from, to) => {
                let value = self.0.remove(&from);
                self.0.extend(value.map(|value| (to, value)));
                Answer::Moved(value.is_some())
            }
        })
    }
}

impl fmt::Display for Sequential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the table {:?}", self.0)
    }
}

/// These keys, with the values `a`, `b` and so on.
fn state(keys: &[u32]) -> Sequential {
    Sequential(keys.iter().copied().zip('a'..).collect())
}

/// A table in that state. Filling it stays out of the trace: `alone` has tried such calls.
fn filled(new: NewMap, mint: Mint, buckets: usize, keys: &[u32]) -> Box<Solution<Sequential>> {
    let map = new(mint, buckets);
    for (key, value) in state(keys).0 {
        off_the_record(|| call("insert()", || map(Insert(key, value))));
    }
    map
}

/// Runs the scripts, and then looks up every key that they name.
fn race(new: NewMap, mint: Mint, buckets: usize, keys: &[u32], scripts: &[Vec<Call>]) {
    let map = Subject::new(state(keys), || filled(new, mint, buckets, keys));
    map.race(scripts);
    let named: BTreeSet<_> = scripts.iter().flatten().flat_map(|call| call.keys()).collect();
    map.call(named.into_iter().map(Get));
}

fn many_keys(new: NewMap) {
    let map = Subject::new(state(&[]), || new(Mint::default(), 3));
    map.call((1..=20).zip('a'..).map(|(key, value)| Insert(key, value)));
    map.call((1..=20).step_by(3).map(Remove));
    map.call((1..=20).map(Get));
}

/// A table with a key for each call, and calls of one `kind` on them.
fn roomy_table(new: NewMap, meter: &Meter, scale: Scale, kind: Kind) -> Caller {
    let (first, keys) = match scale {
        Scale::Full { attempt } => (1000 * attempt + 1, CALLS),
        Scale::Brief { calls } => (1, calls),
    };
    let keys: Vec<_> = (first..).take(keys).collect();
    let map = Watched::new(|| filled(new, Mint::metered(meter), ROOMY, &keys));
    Box::new(move |_, nth| {
        let next = kind(keys[nth]);
        call(next, || map.inner()(next));
    })
}
