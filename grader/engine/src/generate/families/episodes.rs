//! Short episodes of the kinds that break promises, for a program that has got somewhere deep.

use super::calls::{any_call, edges, pick, with_arguments};
use super::fairness;
use super::random::any_cues;
use crate::generate::envelope;
use crate::generate::program::{Call, Cue, NOBODY, Term};
use crate::generate::specification::{Argument, Callers, Shape};
use fastrand::Rng;

/// Draws what happens next. It draws alike whatever the `scale`, so one seed gives programs that differ
/// only in that.
pub(super) struct Episodes<'a> {
    pub shape: &'a Shape,
    /// The object's.
    pub size: u64,
    /// The passes that it took to get here.
    pub scale: u64,
    /// The calls so far, as they were last made.
    pub known: Vec<Call>,
    /// The cues of the pass that would have come next.
    pub next: Vec<Cue>,
    /// The thread that has been stopped, if any.
    pub trapped: Option<u64>,
    /// The steps for which a waiter is to linger.
    pub lingering: u32,
    /// Whether an engine will make the choices, so that runs must be short.
    pub races: bool,
    pub random: &'a mut Rng,
}

impl Episodes<'_> {
    /// An index, a key or a thread's number: near the ends, or near the scale.
    fn place(&mut self, below: u64) -> u64 {
        let (pass, last) = (self.scale, below.max(1) - 1);
        let anywhere = self.random.u64(..=pass + 1);
        let near = [
            0,
            0,
            1,
            2,
            pass.saturating_sub(1),
            pass,
            pass + 1,
            last.saturating_sub(pass),
            last,
            anywhere,
        ];
        pick(&near, self.random).min(last)
    }

    pub fn call(&mut self) -> Call {
        let (shape, size) = (self.shape, self.size);
        let usual = any_call(shape, size, self.random);
        let like = pick(&self.known, self.random);
        let call = with_arguments(shape, usual.kind, |place, argument| match argument {
            _ if like.kind == usual.kind && self.random.u8(..4) == 0 => like.arguments[place],
            Argument::Index => self.place(size).into(),
            Argument::Key => self.place(envelope::ITEMS).into(),
            Argument::Number { most, .. } => match self.random.u8(..8) {
                0 => self.place(most.saturating_add(1)).into(),
                1 => pick(&edges(0..=most), self.random).into(),
                _ => usual.arguments[place],
            },
        });
        let call = Call { stays: self.random.bool(), ..call };
        let call = if self.random.u8(..3) == 0 { call } else { call.on(like.object) };
        let is_named = shape.keeps_locks || shape.callers != Callers::Any;
        match self.random.u8(..4) {
            0 if is_named => call.by(self.place(shape.threads(size))),
            1 => Call { actor: like.actor, ..call },
            _ => call,
        }
    }

    /// How often to do something: a few times, or about as often as it took to get here.
    fn times(&mut self) -> u64 {
        let (pass, size) = (self.scale, self.size);
        let many = [12, 40, pass.saturating_sub(2), pass + 2, size.saturating_sub(3), size + 1];
        let times = if self.races || self.random.bool() {
            self.random.u64(2..5)
        } else {
            pick(&many, self.random)
        };
        times.clamp(1, envelope::ITEMS + 1)
    }

    /// `call` by one thread that is free now, `times` times.
    fn run(&mut self, call: Call, times: u64) -> Cue {
        let threads = self.shape.threads(self.size);
        let actor = call.actor.map_or_else(|| self.place(threads), |actor| actor.first);
        let actor = if self.shape.callers == Callers::Any && self.random.bool() {
            threads - 1
        } else {
            actor
        };
        let stride = pick(&[0, 1, 1, -1], self.random);
        let moves = |(term, argument): (Term, Option<&Argument>)| match argument {
            Some(Argument::Index | Argument::Key) => Term::from(term.first, stride),
            _ => term,
        };
        let kinds = &self.shape.kinds[call.kind].arguments;
        let arguments =
            std::array::from_fn(|place| moves((call.arguments[place], kinds.get(place))));
        Cue::Repeat(times, vec![Call { arguments, stays: false, ..call }.by(actor).cue()])
    }

    /// The waiters are slow, and another thread comes and goes many times.
    pub fn overtaking(&mut self) -> Vec<Cue> {
        let (size, mut call) = (self.size, self.call());
        if let Some(trapped) = self.trapped.filter(|_| self.shape.callers != Callers::Any) {
            call = call.by((trapped + 1) % size.max(1));
        }
        let turns = self.run(call, if size == 2 { 510 } else { 12 });
        vec![
            Cue::Favour(NOBODY),
            Cue::Leave(0),
            Cue::Pause,
            turns,
            Cue::Pause,
            Cue::Resume,
            Cue::Pause,
        ]
    }

    /// A call that stays, by a thread that has nothing to do if any will do.
    fn arrival(&mut self) -> Call {
        let (call, actor) = (self.call().on(0), self.place(self.shape.threads(self.size)));
        let is_named = self.shape.keeps_locks || self.shape.callers != Callers::Any;
        let actor = (is_named && self.random.u8(..4) > 0).then_some(actor.into());
        Call { actor, ..call.staying() }
    }

    /// A line forms, and the order of entry is tried.
    pub fn line(&mut self) -> Vec<Cue> {
        let [first, member, hog] = [(); 3].map(|()| self.arrival());
        let (anybody, hog) = (Call { actor: None, ..member }, Call { actor: first.actor, ..hog });
        let early = (self.random.u8(..3) == 0).then_some(Call { actor: None, ..hog });
        let mut cues = fairness::line(first, member, early);
        cues.push(Cue::Repeat(pick(&[0, 1, 1, 2], self.random), vec![anybody.cue(), Cue::Rest]));
        // Parties are only promised that the others do not take turns for ever.
        let rotates =
            self.random.u8(..5) < if self.shape.callers == Callers::Parties { 4 } else { 1 };
        let passes = pick(&[3, 3, 12, 40], self.random);
        cues.push(if rotates {
            fairness::rotation(member)
        } else {
            fairness::gauntlet(anybody, hog, passes)
        });
        cues
    }

    /// Some calls of any kind, with a rest after each.
    pub fn calls(&mut self) -> Vec<Cue> {
        let count = self.random.u8(2..=if self.shape.keeps_locks { 10 } else { 6 });
        let call = |_| [Call { stays: self.random.u8(..4) > 0, ..self.arrival() }.cue(), Cue::Rest];
        (0..count).flat_map(call).collect()
    }

    /// Some calls that come before any waiter has run.
    pub fn flurry(&mut self) -> Vec<Cue> {
        let count = self.random.u8(2..=3);
        let call = |_| [Call { stays: false, ..self.arrival() }.cue(), Cue::Pause];
        [Cue::Favour(NOBODY)].into_iter().chain((0..count).flat_map(call)).collect()
    }

    pub fn episode(&mut self) -> Vec<Cue> {
        let (call, other, times) = (self.call(), self.call(), self.times());
        let (slow, leave) = (Cue::Favour(NOBODY), Cue::Leave(self.random.u64(..2)));
        let newcomer = Call { actor: None, ..call }.staying().cue();
        match self.random.u8(..16) {
            0..=2 => vec![call.cue(), Cue::Rest],
            3 => vec![leave, Cue::Pause],
            4 => [self.next.clone(), vec![Cue::Pause]].concat(),
            5 => vec![self.run(call, times), Cue::Pause],
            6 => vec![
                Cue::Repeat(times.min(envelope::THREADS), vec![newcomer, Cue::Pause]),
                Cue::Rest,
            ],
            7 => vec![
                slow,
                self.run(call, times),
                Cue::Pause,
                other.cue(),
                Cue::Pause,
                Cue::Resume,
                Cue::Pause,
            ],
            8 => vec![slow, leave, Cue::Pause, newcomer, Cue::Pause, Cue::Resume, Cue::Pause],
            9 => self.overtaking(),
            10 => vec![Cue::Repeat(times.min(140), vec![leave, Cue::Pause, newcomer, Cue::Pause])],
            11 => {
                let (actor, after) = (self.place(3), self.random.u64(1..8));
                vec![
                    Cue::HoldUp { actor, after },
                    call.by(actor).cue(),
                    Cue::Pause,
                    other.cue(),
                    Cue::Pause,
                ]
            }
            12 => vec![newcomer, Cue::Rest, Cue::Linger(self.lingering)],
            13 => vec![newcomer.clone(), Cue::Rest, newcomer, Cue::Rest],
            _ => any_cues(self.shape, self.size, self.shape.threads(self.size).min(4), self.random),
        }
    }
}
