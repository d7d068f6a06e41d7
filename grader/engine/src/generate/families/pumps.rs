//! Finds what the solution counts, and makes it count on to the envelope's end.
//!
//! A *pump* is a short list of cues that is repeated: calls, new objects, a waiter that is
//! robbed or woken in vain, or only time passing. Each is first tried for a few passes. If some site
//! is then counting, it is run for long, and where that shows something new there is a threshold.

use super::calls::{any_call, moving_call, pick, small_sizes};
use super::delays::{Encounter, for_each_drawn};
use super::fairness::examined;
use crate::generate::envelope;
use crate::generate::program::{Call, Cue, NOBODY, Program, Term};
use crate::generate::search::{Flow, Search};
use crate::generate::specification::{Argument, Callers, Shape};
use crate::generate::steering::Pump;
use fastrand::Rng;
use grader_machine::coverage;

/// Enough to see whether anything counts.
pub(super) const TRIAL_PASSES: u64 = 14;
/// More waiters than this are piling up, and are soon at the envelope's end.
const CROWD: usize = 6;
/// The steps for which waiters linger in a trial.
const TRIAL_STEPS: u32 = 1500;
/// Enough to wrap a counter of 8 bits, and of 16.
const MIDDLING: u64 = 280;
const LONG: u64 = 66_000;
/// How far a wider counter is pumped. Only the long runs take one further.
const FAR: u64 = 10_500;
/// The work of one long pump, and of all together.
const PUMP_WORK: u64 = 2_200_000;
pub(super) const WORK: u64 = 3_000_000;

impl Pump {
    fn program(&self, passes: u64) -> Program {
        let last = match self.body.is_empty() {
            true if passes == TRIAL_PASSES => Cue::Linger(TRIAL_STEPS),
            true => Cue::Linger(envelope::PATIENCE as u32),
            false => Cue::Repeat(passes.min(self.most_passes), self.body.clone()),
        };
        Program {
            prelude: [&self.start.prelude[..], &[last, Cue::Pause]].concat(),
            ..self.start.clone()
        }
    }

    fn try_out(&self, search: &mut Search<'_>) -> Flow<bool> {
        let before = search.work_left;
        let seen = search.play(&self.program(TRIAL_PASSES))?;
        let (sites, cost) = (seen.counting.take(), before - search.work_left);
        if seen.most_waiters.get() <= CROWD || self.lingers() {
            search.steering.note_counting(self.clone(), sites, cost);
        }
        Ok(seen.has_held_up.get())
    }
}

/// Tries pumps: first the plain ones, and then some at random.
pub(super) fn trials(search: &mut Search<'_>) -> Flow {
    for pump in plain_pumps(search.shape()) {
        pump.try_out(search)?;
    }
    // A holder lets go while its successor stands still at each of its steps.
    let (shape, size) = (search.shape(), small_sizes(search.shape())[0]);
    let first = moving_call(shape, shape.usual_kinds()[0], [0.into(), 1.into()]).staying();
    for after in (1..8).filter(|_| !shape.by_priority) {
        let start = [
            first.by(0).cue(),
            Cue::Pause,
            Cue::HoldUp { actor: 1, after },
            first.by(1).cue(),
            Cue::Pause,
            Cue::Leave(0),
        ];
        Pump { start: Program::staged(size, start), body: Vec::new(), most_passes: 0 }
            .try_out(search)?;
    }
    for_each_drawn(search, random_pump, |search, (encounter, body)| {
        let pump = |after| Pump {
            start: encounter.program(after, &[]),
            body: body.clone(),
            most_passes: LONG,
        };
        if !body.is_empty() {
            let after =
                if let Some(Cue::HoldUp { after, .. }) = body.last() { *after } else { LONG };
            return pump(after).try_out(search).map(drop);
        }
        // Others wait, for a holder or for a thread that stands still at each of its steps in turn.
        let mut waiters: Vec<_> =
            encounter.meanwhile.iter().flat_map(|it| [it.staying().cue(), Cue::Pause]).collect();
        waiters.extend(search.random.bool().then_some(Cue::Leave(0)));
        for after in 1..12 {
            if !(Pump { start: encounter.program(after, &waiters), ..pump(0) }).try_out(search)? {
                break;
            }
        }
        Ok(())
    })
}

fn plain_pumps(shape: &Shape) -> Vec<Pump> {
    let (size, kinds) = (small_sizes(shape)[0], shape.usual_kinds());
    let fixed = |kind| moving_call(shape, kind, [0.into(), 1.into()]);
    let moving = |kind| moving_call(shape, kind, [Term::from(0, 1), Term::from(1, 1)]);
    let (first, second) = (fixed(kinds[0]), fixed(kinds[1 % kinds.len()]));
    let mut pumps = Vec::new();
    let mut add = |size, start: &[Cue], body: &[Cue], most_passes| {
        pumps.push(Pump { start: Program::staged(size, start), body: body.to_vec(), most_passes });
    };
    // One thread holds, if that is what it does, and another waits.
    let waiting = [first.staying().cue(), Cue::Rest, first.staying().cue(), Cue::Rest];
    add(size, &waiting, &[], 0);
    add(size, &[&waiting[..], &waiting[2..]].concat(), &[], 0);
    if shape.callers == Callers::Parties {
        let parties = shape.nearest(2 * CROWD as u64);
        add(parties, &[Cue::Repeat(parties - 1, vec![first.staying().cue(), Cue::Pause])], &[], 0);
    }
    // Each waiter has the time to fall asleep.
    if shape.sleeps {
        add(size, &waiting, &[Cue::Leave(0), Cue::Pause, first.staying().cue(), Cue::Rest], LONG);
    }
    // The first in line is slow to take what is its own.
    let absent =
        [Cue::Favour(NOBODY), Cue::Leave(0), Cue::Pause, first.staying().cue(), Cue::Pause];
    add(size, &[&waiting[..], &absent].concat(), &[], 0);
    for line in
        [&[first, first][..], &[first, second], &[second, first, second], &[first, first, first]]
    {
        let line: Vec<_> = line.iter().flat_map(|call| [call.staying().cue(), Cue::Rest]).collect();
        add(size, &line, &[Cue::Nudge, Cue::Pause], envelope::PATIENCE / 10);
        // The waiters keep changing, and some are always left.
        add(size, &line, &[Cue::Leave(0), Cue::Pause, first.staying().cue(), Cue::Pause], LONG);
    }
    // New objects beside the first, each used in the first way or the second.
    for call in [first, second].into_iter().filter(|_| shape.callers != Callers::Parties) {
        add(size, &waiting, &[call.on(Term::from(1, 1)).cue(), Cue::Pause], LONG);
    }
    for &kind in &kinds {
        add(size, &[], &[fixed(kind).by(0).cue()], LONG);
        if shape.kinds[kind].arguments.contains(&Argument::Key) {
            add(*shape.sizes.start(), &[], &[moving(kind).by(0).cue()], envelope::ITEMS);
        }
        // The waiter is slow each time, and the one that has let go, or a newcomer, is quick.
        for rival in [vec![Cue::Leave(0), Cue::Pause], vec![second.cue(), Cue::Pause]] {
            let theft = [fixed(kind).staying().cue(), Cue::Pause, Cue::Resume, Cue::Pause];
            add(size, &waiting, &[&[Cue::Favour(NOBODY)], &rival[..], &theft].concat(), LONG / 10);
        }
    }
    // A waiter is passed over, again and again, for one that is more urgent.
    if let [Argument::Number { usual: [_, .., urgent], .. }] = shape.kinds[kinds[0]].arguments[..]
        && shape.by_priority
    {
        let urgent = Call { arguments: [(*urgent).into(); 3], ..first };
        add(size, &waiting[..2], &[urgent.cue(), Cue::Pause, second.cue(), Cue::Pause], LONG);
    }
    // A caller gives up again and again, behind one that does not.
    for &kind in kinds.iter().filter(|_| shape.is_timed) {
        add(size, &waiting, &[Cue::Expire, fixed(kind).by(2).cue(), Cue::Pause], LONG);
    }
    for round in &shape.rounds {
        let calls = || round.kinds.iter().map(|kind| fixed(*kind));
        let (together, apart): (Vec<_>, Vec<_>) =
            calls().zip(0..).map(|(it, n): (_, u64)| (it.by(n).cue(), it.cue())).unzip();
        add(round.size, &[], &together, LONG);
        add(round.size, &waiting, &[apart, vec![Cue::Pause]].concat(), LONG);
    }
    pumps
}

/// A victim's call, and a body that does not leave ever more behind. If that ends with a hold-up, the
/// victim takes only so many steps in each pass.
fn random_pump(shape: &Shape, random: &mut Rng) -> (Encounter, Vec<Cue>) {
    let encounter = Encounter::draw(shape, random);
    let calls = || encounter.meanwhile.iter().flat_map(|call| [call.cue(), Cue::Pause]);
    let unnamed = |random: &mut Rng| {
        let call = any_call(shape, encounter.size, random);
        if shape.callers == Callers::Any { call } else { encounter.meanwhile[0] }
    };
    let body = match random.u8(..8) {
        0 | 1 if !shape.by_priority => Vec::new(),
        0..=2 => calls().collect(),
        3 => {
            let rival = Call { stays: random.bool(), ..unnamed(random) }.cue();
            let first = pick(&[Cue::Leave(0), unnamed(random).cue()], random);
            vec![Cue::Favour(NOBODY), first, Cue::Pause, rival, Cue::Pause, Cue::Resume, Cue::Pause]
        }
        _ => calls()
            .chain([Cue::HoldUp { actor: encounter.victim, after: random.u64(1..=4) }])
            .collect(),
    };
    (encounter, body)
}

/// Runs for long the pumps that make something count that no long run has yet.
pub(super) fn long_pumps(search: &mut Search<'_>) -> Flow {
    while let Some(pump) = search.steering.next_pump() {
        // Many a count soon reaches an end of its own, as a balance does.
        let seen = search.play(&pump.program(MIDDLING))?;
        let (counting, is_a_crowd) = (seen.counting.take(), seen.most_waiters.get() > CROWD);
        if !pump.lingers() && !counting.is_empty() && !is_a_crowd {
            let passes = if counting.iter().any(|site| site.is_narrow()) { LONG } else { FAR };
            search.play_for(&examined(search, pump.program(passes)), PUMP_WORK)?;
        }
        if !is_a_crowd {
            coverage::note_laps();
        }
    }
    Ok(())
}
