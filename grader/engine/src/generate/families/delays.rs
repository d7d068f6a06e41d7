//! Threads that are slow at the worst moments.

use super::calls::{any_call, moving_call, pick, small_sizes};
use crate::generate::program::{Call, Cue, Program, Term};
use crate::generate::search::{Flow, Search};
use crate::generate::specification::{Callers, Shape};
use fastrand::Rng;
use std::collections::HashSet;

/// No call of a short program is held up later than this.
const LONGEST_CALL: u64 = 24;

/// A family that keeps drawing programs that it has played has played them all.
const REPEATED_DRAWS: u32 = 200;

/// Plays each different thing that `draw` gives.
pub(super) fn for_each_drawn<T: std::fmt::Debug>(
    search: &mut Search<'_>,
    mut draw: impl FnMut(&Shape, &mut Rng) -> T,
    mut play: impl FnMut(&mut Search<'_>, &T) -> Flow,
) -> Flow {
    let (mut seen, mut repeated) = (HashSet::new(), 0);
    while repeated < REPEATED_DRAWS {
        let drawn = draw(search.shape(), &mut search.random);
        if seen.insert(format!("{drawn:?}")) {
            repeated = 0;
            play(search, &drawn)?;
        } else {
            repeated += 1;
        }
    }
    Ok(())
}

/// A victim's call, what has gone before it, and what others do meanwhile.
#[derive(Debug)]
pub(super) struct Encounter {
    pub size: u64,
    before: Vec<Cue>,
    /// The victim's number.
    pub victim: u64,
    call: Call,
    pub meanwhile: Vec<Call>,
}

impl Encounter {
    pub fn draw(shape: &Shape, random: &mut Rng) -> Self {
        let size = pick(&small_sizes(shape), random);
        let threads = shape.threads(size).min(3);
        let victim = if shape.callers == Callers::Any { 0 } else { random.u64(..threads) };
        let other = |random: &mut Rng| (victim + random.u64(1..threads.max(2))) % threads;
        let mut before = Vec::new();
        for _ in 0..pick(&[0, 1, 1, 2, 3], random) {
            let call = any_call(shape, size, random);
            let call = match random.u8(..3) {
                0 => call.by(victim),
                _ => Call { stays: random.bool(), ..call.by(other(random)) },
            };
            before.extend([call.cue(), Cue::Pause]);
        }
        let call = Call { stays: random.bool(), ..any_call(shape, size, random).by(victim) };
        let meanwhile =
            (0..random.u8(1..=2)).map(|_| any_call(shape, size, random).by(other(random)));
        Self { size, before, victim, call, meanwhile: meanwhile.collect() }
    }

    pub fn program(&self, after: u64, cues: &[Cue]) -> Program {
        let start = [Cue::HoldUp { actor: self.victim, after }, self.call.cue(), Cue::Pause];
        Program::staged(self.size, [&self.before[..], &start, cues].concat())
    }
}

/// A thread stands still at each of its steps in turn, while the others go on.
pub(super) fn held_up(search: &mut Search<'_>) -> Flow {
    if search.shape().by_priority {
        return Ok(());
    }
    let draw = |shape: &Shape, random: &mut Rng| (Encounter::draw(shape, random), random.u8(..8));
    for_each_drawn(search, draw, |search, (encounter, style)| {
        let calls = || encounter.meanwhile.iter().copied();
        let staying = calls().flat_map(|call| [call.staying().cue(), Cue::Pause]);
        let free = calls().map(Call::cue).chain([Cue::Pause]);
        let leave = [Cue::Leave(0), Cue::Pause];
        let cues: Vec<_> = match style {
            0 => free.collect(),
            1 => staying.chain([Cue::Nudge, Cue::Pause]).collect(),
            2 | 3 => leave.into_iter().chain(staying).collect(),
            4 | 5 => {
                leave.into_iter().chain([Cue::Repeat(3, free.collect())]).chain(staying).collect()
            }
            6 => staying.collect(),
            _ => staying.chain(leave).chain([Cue::Nudge, Cue::Pause]).collect(),
        };
        for after in 1..=LONGEST_CALL {
            if !search.play(&encounter.program(after, &cues))?.has_held_up.get() {
                break;
            }
        }
        Ok(())
    })
}

/// Waiters line up. Each time that the object comes free they are slow, and others are quick.
pub(super) fn lines(search: &mut Search<'_>) -> Flow {
    let shape = search.shape();
    let first = any_call(shape, 2, &mut search.random);
    let probe = Program::staged(small_sizes(shape)[0], [Call { kind: 0, ..first }.cue()]);
    if !search.play(&probe)?.has_holders.get() {
        return Ok(());
    }
    for program in barging(shape) {
        search.play(&program)?;
    }
    for_each_drawn(search, line, |search, program| search.play(program).map(drop))
}

/// A long line of one kind of caller, and a hog of one kind that is quick at every release.
fn barging(shape: &Shape) -> Vec<Program> {
    const WAITERS: u64 = 7;
    let size = if shape.has_places() { shape.nearest(WAITERS + 1) } else { small_sizes(shape)[0] };
    let (waiters, kinds) = (WAITERS.min(shape.threads(size) - 1), shape.usual_kinds());
    let call = |kind| moving_call(shape, kind, [0.into(), 1.into()]);
    let program = |waiter, hog| {
        let (hog, waiter) = (call(hog).by(0), call(waiter).by(Term::from(1, 1)).staying());
        let quick = [Cue::Favour(0), Cue::Leave(0), Cue::Pause, hog.cue(), hog.cue(), Cue::Pause];
        let cues = [
            hog.staying().cue(),
            Cue::Pause,
            Cue::Repeat(waiters, vec![waiter.cue(), Cue::Rest]),
            Cue::Repeat(waiters, [&quick[..], &[Cue::Resume, Cue::Pause]].concat()),
        ];
        Program::staged(size, cues)
    };
    let kinds = &kinds[..kinds.len().min(2)];
    kinds.iter().flat_map(|waiter| kinds.iter().map(|hog| program(*waiter, *hog))).collect()
}

pub(super) fn line(shape: &Shape, random: &mut Rng) -> Program {
    let size = match shape.callers {
        Callers::Any => small_sizes(shape)[0],
        _ => shape.nearest(pick(&[2, 2, 3, 3, 4, 5, 6, 9, 18, 35], random)),
    };
    Program::staged(size, line_of(shape, size, random))
}

/// The cues of such a line, at an object of `size`.
pub(super) fn line_of(shape: &Shape, size: u64, random: &mut Rng) -> Vec<Cue> {
    let mut numbers: Vec<_> = (0..if shape.callers == Callers::Any { 8 } else { size }).collect();
    if shape.callers != Callers::Any {
        random.shuffle(&mut numbers);
    }
    numbers.truncate(pick(&[2, 2, 3, 3, 3, 4, 5, 8], random));
    let calls: Vec<_> =
        numbers.iter().map(|&number| any_call(shape, size, random).by(number)).collect();
    let used =
        (0..pick(&[0, 0, 1, 2, 3], random)).flat_map(|_| [pick(&calls, random).cue(), Cue::Pause]);
    let mut cues: Vec<_> = used.collect();
    let style = random.u8(..4);
    // Where one waiter is slow, those after it in the line come later and keep coming back.
    let slow = random.u64(1..calls.len().max(2) as u64) as usize % calls.len();
    let waiting = if style == 0 { slow + 1 } else { calls.len() };
    cues.extend(calls[..waiting].iter().flat_map(|call| [call.staying().cue(), Cue::Rest]));
    let hog = any_call(shape, size, random).by(numbers[0]);
    let nudge = random.bool().then_some(Cue::Nudge);
    let (hold_up, burst) =
        (Cue::HoldUp { actor: numbers[slow], after: random.u64(..4) }, random.u64(1..=8));
    let round = |slow: Cue, quick: Vec<Cue>| {
        let cues = [slow, Cue::Leave(0), Cue::Pause].into_iter().chain(quick).chain([Cue::Pause]);
        cues.chain([Cue::Resume]).chain(nudge.clone()).chain([Cue::Pause]).collect::<Vec<_>>()
    };
    match style {
        0 => {
            let rivals = calls.iter().filter(|call| **call != calls[slow]).map(|call| call.cue());
            let turns = if size == 2 { 505 } else { 10 + 2 * size };
            cues.extend([hold_up, Cue::Pause, Cue::Repeat(turns, rivals.collect())]);
            cues.extend(calls.iter().flat_map(|_| [Cue::Leave(0), Cue::Pause]));
        }
        1 => {
            let quick = (0..burst).map(|_| hog.cue()).collect();
            cues.push(Cue::Repeat(calls.len() as u64 + 1, round(Cue::Favour(numbers[0]), quick)));
        }
        2 => cues.push(Cue::Repeat(12, round(hold_up, vec![hog.staying().cue()]))),
        _ => {
            let newcomer = Call { actor: None, ..hog }.staying();
            cues.push(Cue::Repeat(12, round(hold_up, vec![newcomer.cue()])));
        }
    }
    cues
}
