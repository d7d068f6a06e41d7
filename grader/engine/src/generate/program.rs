//! A program: what `main` has the other threads do, and when.
//!
//! Any program can be played. What callers may not do is left out, and `main` sees every operation
//! to its end, so the shrinker is free to take anything away.

/// A number that no thread has.
pub(super) const NOBODY: u64 = 255;

/// A number that may differ from one pass of a [`Cue::Repeat`] to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Term {
    pub first: u64,
    pub stride: i64,
}

impl Term {
    pub fn from(first: u64, stride: i64) -> Self {
        Self { first, stride }
    }

    pub fn at(self, pass: u64) -> u64 {
        self.first.wrapping_add_signed(self.stride.wrapping_mul(pass.cast_signed()))
    }
}

impl From<u64> for Term {
    fn from(first: u64) -> Self {
        Self { first, stride: 0 }
    }
}

/// An operation that a thread is to perform, after those that it has been given before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Call {
    /// The thread's number. With none, the lowest that has nothing to do.
    pub actor: Option<Term>,
    /// An object is made when it is first named.
    pub object: Term,
    pub kind: usize,
    pub arguments: [Term; 3],
    /// Whether the thread is kept [inside](super::Turn::hold) until it is told to leave.
    pub stays: bool,
}

impl Call {
    pub fn by(self, actor: impl Into<Term>) -> Self {
        Self { actor: Some(actor.into()), ..self }
    }

    pub fn on(self, object: impl Into<Term>) -> Self {
        Self { object: object.into(), ..self }
    }

    pub fn staying(self) -> Self {
        Self { stays: true, ..self }
    }

    pub fn cue(self) -> Cue {
        Cue::Call(self)
    }

    /// It as it is in this `pass`.
    pub fn at(self, pass: u64) -> Self {
        let fixed = |term: Term| term.at(pass).into();
        Self {
            actor: self.actor.map(fixed),
            object: fixed(self.object),
            arguments: self.arguments.map(fixed),
            ..self
        }
    }
}

/// One thing that `main` does. The others move only while it pauses, rests or lingers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Cue {
    Call(Call),
    /// Has the thread that was last given a call make it again, up to so many times, for as long as it
    /// gets through without waiting.
    Again(u64),
    /// Tells one of those inside to leave, counting round from the one that came in first.
    Leave(u64),
    /// Lets the others run until each has finished, sleeps, or has begun to repeat itself.
    Pause,
    /// Lets them run until those that have not finished are known to be waiting.
    Rest,
    /// Lets them run on for as long as anything in the solution is counting, up to so many steps.
    Linger(u32),
    /// Lets a thread take some more steps, and then holds it up.
    HoldUp {
        actor: u64,
        after: u64,
    },
    /// The same for the thread that was last given a call.
    HoldUpLast(u64),
    /// Holds up every thread that is waiting, but for this one.
    Favour(u64),
    /// Holds a thread up at this count of its steps, until `Untrap`.
    Trap {
        actor: u64,
        at: u64,
    },
    Untrap,
    /// Lets all go on that are held up, but for one in a trap.
    Resume,
    /// Wakes every sleeper for no reason.
    Nudge,
    /// The same for just one, counting round from the thread that was started first.
    NudgeOne(u64),
    /// Lets so many milliseconds pass.
    Elapse(u64),
    /// Lets time pass until the next timer is due, or a call is overdue.
    Expire,
    /// From here on, freed addresses are given out again.
    Recycle,
    /// Drops an object, if nobody is using it.
    Drop(Term),
    /// Drops the first object in the same way, but while `main` unwinds from a panic.
    Unwind,
    /// Ends a thread, if it has nothing to do. Its number goes to a new one.
    Retire(u64),
    /// Notes what the solution's memory holds.
    Digest,
    /// The cues, which hold no `Repeat`, this many times.
    Repeat(u64, Vec<Cue>),
}

impl Cue {
    /// How often it does what: a `Repeat` its cues, and any other itself once.
    pub fn passes(&self) -> (u64, &[Self]) {
        match self {
            Self::Repeat(passes, body) => (*passes, body),
            other => (1, std::slice::from_ref(other)),
        }
    }

    /// The cue as it is in this `pass`.
    pub fn at(&self, pass: u64) -> Self {
        match self {
            Self::Call(call) => call.at(pass).cue(),
            Self::Drop(object) => Self::Drop(object.at(pass).into()),
            other => other.clone(),
        }
    }
}

/// A program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Program {
    /// That of its first object.
    pub size: u64,
    /// The autopilot's.
    pub pace: u64,
    /// The work after which no further cue is followed, if less than any program may have.
    pub limit: Option<u64>,
    /// Played on autopilot, which is fast and has one schedule.
    pub prelude: Vec<Cue>,
    /// Played after that, with an engine making the choices.
    pub race: Vec<Cue>,
}

impl Program {
    /// A program that is all prelude.
    pub fn staged(size: u64, prelude: impl Into<Vec<Cue>>) -> Self {
        Self { size, prelude: prelude.into(), ..Self::default() }
    }

    /// As [`cues`](Self::cues), to be changed.
    pub fn cues_mut(&mut self) -> impl Iterator<Item = &mut Cue> {
        self.prelude.iter_mut().chain(&mut self.race).flat_map(|cue| match cue {
            Cue::Repeat(_, body) => body.as_mut_slice(),
            other => std::slice::from_mut(other),
        })
    }

    /// Its calls as they are in this `pass`, and a plain one.
    pub fn calls_at(&self, pass: u64) -> Vec<Call> {
        let call = |cue: &Cue| if let Cue::Call(call) = cue { Some(call.at(pass)) } else { None };
        self.cues().filter_map(call).chain([Call::default()]).collect()
    }

    /// Every cue, those inside a `Repeat` too.
    pub fn cues(&self) -> impl Iterator<Item = &Cue> {
        self.prelude.iter().chain(&self.race).flat_map(|cue| cue.passes().1)
    }
}
