//! Random programs that can be played at any scale.
//!
//! Each has an opening, a stretch that grows, perhaps another before or after that, and an ending of the
//! kind that breaks promises. What grows may be a count of calls, a crowd, a chain, or the object.

use super::calls::{any_call, pick, small_sizes, with_arguments};
use super::episodes::Episodes;
use crate::generate::envelope::{ITEMS, PATIENCE, ROUNDS, THREADS};
use crate::generate::program::{Call, Cue, NOBODY, Program, Term};
use crate::generate::specification::{Argument, Callers, Shape};
use fastrand::Rng;
use std::collections::HashMap;

/// The rounds that are left for the ending.
const SPARE_ROUNDS: u64 = 3500;
/// The passes in which one waiter may be made to take a few steps.
const WAKINGS: u64 = PATIENCE / 10;
/// The steps for which waiters linger, for each unit of the scale.
const LINGERING: u64 = 200;

/// The seeds of a program's two parts, and a count for a stretch that does not grow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sketch {
    head: u64,
    ending: u64,
    count: u64,
    /// Whether threads can be kept inside the object.
    holds: bool,
}

impl Sketch {
    /// A new one. Its count may pass one of the solution's `limits`, so that two are reached at once.
    pub fn draw(limits: &[u64], holds: bool, random: &mut Rng) -> Self {
        let near = limits.iter().filter(|limit| **limit < THREADS).map(|limit| limit + 2);
        let counts: Vec<_> = near.clone().chain(near).chain([3, 7, 18, 40]).collect();
        Self { head: random.u64(..), ending: random.u64(..), count: pick(&counts, random), holds }
    }

    /// Whether the two differ at most in their endings.
    pub fn begins_as(self, other: Self) -> bool {
        self.head == other.head
    }

    /// This one, with the ending of `other`.
    pub fn ending_as(self, other: Self) -> Self {
        Self { ending: other.ending, ..self }
    }

    /// `scale`, or the greatest below it at which the program stays inside the envelope.
    pub fn within_envelope(self, shape: &Shape, scale: u64) -> u64 {
        let scale = scale.min(self.head(shape, 1).1);
        let (rounds, most) = (rounds(shape, &self.head(shape, scale).0), ROUNDS - SPARE_ROUNDS);
        scale * most / rounds.max(most)
    }

    /// The program without its ending, and the greatest scale that its parts allow.
    fn head(self, shape: &Shape, scale: u64) -> (Program, u64) {
        let random = &mut Rng::with_seed(self.head);
        let mut head = Head { shape, holds: self.holds, size: 0, scale, most: ROUNDS, random };
        head.choose_size();
        let is_magnified = head.random.u8(..if shape.keeps_locks { 2 } else { 6 }) == 0;
        let cues = if is_magnified { head.magnified() } else { head.stretches(self.count) };
        (Program::staged(head.size, cues), head.most)
    }

    pub fn program(self, shape: &Shape, scale: u64) -> Program {
        let mut program = self.head(shape, scale).0;
        let mut episodes = Episodes {
            shape,
            size: program.size,
            scale,
            known: program.calls_at(scale.saturating_sub(1)),
            next: Vec::new(),
            trapped: None,
            lingering: 2000,
            races: false,
            random: &mut Rng::with_seed(self.ending),
        };
        program.prelude.extend(ending(&mut episodes, self.holds));
        program
    }
}

/// The most calls of one kind in `program`. Where parties make a round together, each counts its own.
fn rounds(shape: &Shape, program: &Program) -> u64 {
    let are_together = shape.callers == Callers::Parties && !shape.rounds.is_empty();
    let mut counts = HashMap::<_, u64>::new();
    for cue in &program.prelude {
        let (passes, pass) = cue.passes();
        for cue in pass {
            if let Cue::Call(call) = cue {
                let actor = call.actor.filter(|_| are_together).map(|actor| actor.first);
                *counts.entry((call.kind, actor)).or_default() += passes;
            }
        }
    }
    counts.into_values().max().unwrap_or(0)
}

fn ending(episodes: &mut Episodes<'_>, holds: bool) -> Vec<Cue> {
    let mut cues = match episodes.random.u8(..8) {
        0 | 1 => vec![Cue::Resume, Cue::Pause],
        // A new object takes the place of the old.
        2 if !holds => vec![Cue::Resume, Cue::Drop(0.into())],
        _ => Vec::new(),
    };
    cues.extend(match episodes.random.u8(..10) {
        0..=4 if holds && !episodes.shape.by_priority => episodes.line(),
        0 | 5 => episodes.flurry(),
        1..=7 => episodes.calls(),
        _ => (0..episodes.random.u8(1..=3)).flat_map(|_| episodes.episode()).collect(),
    });
    cues.extend([Cue::Resume, Cue::Rest]);
    cues
}

/// Draws all that comes before the ending. It draws alike whatever the `scale`.
struct Head<'a> {
    shape: &'a Shape,
    holds: bool,
    size: u64,
    scale: u64,
    /// The greatest scale that what has been drawn allows.
    most: u64,
    random: &'a mut Rng,
}

impl Head<'_> {
    fn choose_size(&mut self) {
        let (shape, small) = (self.shape, pick(&small_sizes(self.shape), self.random));
        let greatest = shape.nearest(if shape.has_places() { THREADS } else { ITEMS });
        self.size = match self.random.u8(..8) {
            0 if greatest > 9 => {
                self.most = shape.nearest(ITEMS);
                shape.nearest(self.scale + self.random.u64(..4))
            }
            1 if shape.callers != Callers::Parties => greatest,
            5 | 6 if !shape.rounds.is_empty() => pick(&shape.rounds, self.random).size,
            1..=4 if shape.has_places() => shape.nearest(pick(&[3, 5, 8], self.random)),
            _ => small,
        };
    }

    fn is_named(&self) -> bool {
        self.shape.keeps_locks || self.shape.callers != Callers::Any
    }

    /// A call with the usual arguments. The first kinds, which make others wait, are the likeliest.
    fn call(&mut self) -> Call {
        let calls = [(); 3].map(|()| any_call(self.shape, self.size, self.random));
        let first = calls.iter().min_by_key(|call| call.kind).filter(|_| self.random.bool());
        *first.unwrap_or(&calls[0])
    }

    /// A call whose indices and keys may move with the passes.
    fn moving_call(&mut self, times: u64) -> Call {
        let (usual, way) = (self.call(), self.random.u8(..8));
        with_arguments(self.shape, usual.kind, |place, argument| {
            let last = if argument == Argument::Key { times } else { self.size.saturating_sub(1) };
            let is_place = matches!(argument, Argument::Index | Argument::Key);
            match (way, place as u64) {
                (0, _) if is_place => Term::from(0, 1),
                (1 | 2, _) if is_place => Term::from(last, -1),
                (3, nth) if is_place => Term::from(nth, 1),
                (4, nth) if is_place => Term::from(last.saturating_sub(nth), -1),
                (5, _) if is_place => usual.arguments[0],
                _ => usual.arguments[place],
            }
        })
    }

    /// Up to three threads come and stay. One may be held up on its way.
    fn opening(&mut self) -> Vec<Cue> {
        let mut cues = Vec::new();
        for actor in 0..pick(&[0, 0, 1, 1, 2, 2, 3], self.random) {
            let after = self.random.u64(1..7);
            cues.extend((self.random.u8(..6) == 0).then_some(Cue::HoldUp { actor, after }));
            let call = Call { stays: self.random.u8(..5) > 0, ..self.call() };
            cues.extend([call.by(actor).cue(), Cue::Rest]);
        }
        cues
    }

    /// An opening and a stretch that grows. One of `count` may come before or after, or a second that grows.
    fn stretches(&mut self, count: u64) -> Vec<Cue> {
        let (opening, growth) = (self.opening(), self.growth());
        let parts = match self.random.u8(..12) {
            0 | 1 => [opening, self.stretch(count).0, growth],
            2 => [opening, growth, self.stretch(count).0],
            3 => [opening, growth, self.growth()],
            4 | 5 => [growth, opening, Vec::new()],
            _ => [opening, growth, Vec::new()],
        };
        parts.concat()
    }

    fn growth(&mut self) -> Vec<Cue> {
        let (cues, most) = self.stretch(self.scale);
        self.most = self.most.min(most);
        cues
    }

    /// Something that happens so many `times`, and how often it may.
    fn stretch(&mut self, times: u64) -> (Vec<Cue>, u64) {
        let (shape, call, other) = (self.shape, self.moving_call(times), self.moving_call(times));
        let few = shape.threads(self.size).min(4);
        let (actor, second) = (self.random.u64(..few), self.random.u64(..few));
        let newcomer = call.staying().cue();
        let release =
            if self.holds && self.random.u8(..4) > 0 { Cue::Leave(0) } else { other.cue() };
        let repeat = |pass: &[Cue]| vec![Cue::Repeat(times, pass.to_vec()), Cue::Pause];
        let line = Cue::Repeat(pick(&[2, 3, 4], self.random), vec![newcomer.clone(), Cue::Rest]);
        match self.random.u8(..22) {
            0..=2 => (repeat(&[call.by(actor).cue()]), ROUNDS),
            3 | 4 => (repeat(&[call.by(actor).cue(), other.by(second).cue()]), ROUNDS),
            5 => (repeat(&self.round()), ROUNDS),
            6 if shape.callers != Callers::Parties && !shape.keeps_locks => {
                let each = Term::from(1, 1);
                let visit = [call.on(each).cue(), Cue::Pause, Cue::Drop(each)];
                (repeat(&visit[..2 + usize::from(self.random.bool())]), ROUNDS)
            }
            7 if shape.sleeps => {
                ([vec![line], repeat(&[Cue::Nudge, Cue::Pause])].concat(), WAKINGS)
            }
            7 | 8 if !shape.is_timed && !shape.sleeps => {
                let crowd = Cue::Repeat(pick(&[1, 1, 7], self.random), vec![newcomer, Cue::Pause]);
                let steps = (times * LINGERING).min(PATIENCE) as u32;
                (vec![crowd, Cue::Linger(steps)], PATIENCE / 2 / LINGERING)
            }
            8 if shape.is_timed => (repeat(&[call.by(3).cue(), Cue::Pause, Cue::Expire]), ROUNDS),
            // The waiters are slow each time, and a newcomer is quick.
            9 => {
                let theft = [newcomer, Cue::Pause, Cue::Resume, Cue::Pause];
                let pass = [&[Cue::Favour(NOBODY), release, Cue::Pause], &theft[..]].concat();
                ([vec![line], repeat(&pass)].concat(), WAKINGS)
            }
            // The waiters keep changing, and some are always left.
            10..=12 if self.holds || shape.sleeps => {
                let rest = if shape.sleeps { Cue::Rest } else { Cue::Pause };
                ([vec![line], repeat(&[release, Cue::Pause, newcomer, rest])].concat(), ROUNDS)
            }
            // One thread takes only a few steps between the calls of another.
            10..=13 if !shape.by_priority => {
                let steps = Cue::HoldUp { actor: 0, after: self.random.u64(1..=5) };
                let start = [Cue::HoldUp { actor: 0, after: 1 }, other.by(0).cue(), Cue::Pause];
                let pass = [call.by(1).cue(), Cue::Pause, steps, Cue::Pause];
                ([&start[..], &repeat(&pass)].concat(), WAKINGS)
            }
            // As many calls as there are waiters, before any of those has run.
            14 | 15 => {
                let last = shape.threads(self.size) - 1;
                let burst = [&[Cue::Favour(last)], &repeat(&[other.by(last).cue()])[..]].concat();
                ([self.crowd(call, times), burst].concat(), THREADS)
            }
            _ => (self.crowd(call, times), THREADS),
        }
    }

    /// A short program in which one call is made by a crowd, or a few cues are repeated.
    fn magnified(&mut self) -> Vec<Cue> {
        let threads = self.shape.threads(self.size).min(3);
        let mut moments = Vec::new();
        for _ in 0..self.random.u8(3..12) {
            let actor = self.random.u64(..threads + 1);
            // The last thread is the most urgent, where that matters.
            let actor = if actor == threads { self.shape.threads(self.size) - 1 } else { actor };
            let call = Call { stays: self.random.bool(), ..self.call() }.by(actor);
            let leaves = self.holds && self.random.u8(..6) == 0;
            moments.push((call, [if leaves { Cue::Leave(0) } else { call.cue() }, Cue::Rest]));
        }
        let at = self.random.u64(..moments.len() as u64) as usize;
        let cues = |moments: &[(Call, [Cue; 2])]| -> Vec<_> {
            moments.iter().flat_map(|moment| moment.1.clone()).collect()
        };
        let length = self.random.u64(..8) as usize;
        let grown = if length > 4 || length == 0 {
            self.most = self.most.min(THREADS);
            self.crowd(moments[at].0, self.scale)
        } else {
            vec![Cue::Repeat(self.scale, cues(&moments[(at + 1).saturating_sub(length)..=at]))]
        };
        [cues(&moments[..=at]), grown, cues(&moments[at + 1..])].concat()
    }

    /// One of the declared rounds, or a call by each of the first few threads.
    fn round(&mut self) -> Vec<Cue> {
        let (shape, mut calls) = (self.shape, vec![self.call(); self.size.clamp(2, 8) as usize]);
        // A declared round may name places, which only an object of its own size is sure to have.
        let round = shape.rounds.get(self.random.u64(..=shape.rounds.len() as u64) as usize);
        if let Some(round) = round.filter(|round| round.size == self.size) {
            calls = round.kinds.iter().map(|&kind| Call { kind, ..Call::default() }).collect();
        }
        calls.into_iter().zip(0..).map(|(call, actor): (_, u64)| call.by(actor).cue()).collect()
    }

    fn crowd(&mut self, call: Call, threads: u64) -> Vec<Cue> {
        let last = self.shape.threads(self.size) - 1;
        let numbers = [None, Some(Term::from(3, 1)), Some(Term::from(last, -1))];
        let choices = if self.shape.keeps_locks { &numbers[1..] } else { &numbers[..] };
        let actor = pick(choices, self.random).filter(|_| self.is_named());
        // A rest costs every spinner a thousand steps.
        let rest =
            if self.shape.sleeps || self.random.u8(..4) == 0 { Cue::Rest } else { Cue::Pause };
        vec![Cue::Repeat(threads, vec![Call { actor, ..call.staying() }.cue(), rest])]
    }
}
