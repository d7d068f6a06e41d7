//! A thread is frozen at each step of a call in turn, and the others must get on without it.
//!
//! What it had read by then goes stale: nodes are removed, freed and made anew at the same address.

use super::calls::{any_call, moving_call, pick, small_sizes};
use super::delays::for_each_drawn;
use crate::generate::envelope;
use crate::generate::program::{Call, Cue, Program, Term};
use crate::generate::search::{Flow, Search};
use crate::generate::specification::{Callers, Shape};
use crate::generate::stage::Feedback;
use fastrand::Rng;
use std::rc::Rc;

/// No call is frozen later than this.
const LONGEST_CALL: u64 = 48;
/// The rounds in which a solution that frees its memory in batches must have freed one.
const LONGEST_BATCH: u64 = 1500;
/// Rounds that others make while a slow thread takes a few steps after each of their calls.
const CHASE: u64 = 60;
const LONG_CHASE: u64 = 4200;

/// What has gone before, the call that is frozen, and what others do meanwhile.
#[derive(Debug)]
struct Freeze {
    size: u64,
    before: Vec<Cue>,
    call: Call,
    meanwhile: Vec<Cue>,
}

pub(in crate::generate) fn frozen(search: &mut Search<'_>) -> Flow {
    search.sampled("a thread frozen at each of its steps", 120_000, |search| {
        for_each_drawn(search, Freeze::draw, |search, freeze| {
            at_each_step(|after| search.play(&freeze.program(after, &[])))
        })
    })?;
    let mut batch = 0;
    search.sampled("a thread frozen while others go on for long", 1_200_000, |search| {
        batch = measure_batch(search)?;
        for_long(search, batch)
    })?;
    // A batch takes as much more work to reach as it is long.
    let work = (60_000 + 3000 * batch).min(1_500_000);
    search.sampled("a thread frozen until a word comes back to its value", work, |search| {
        for_each_drawn(search, Freeze::draw_cycle, |search, freeze| freeze.until_aba(search, batch))
    })?;
    search.sampled("races in which a batch of memory is freed", work, |it| at_the_brink(it, batch))
}

impl Freeze {
    fn draw(shape: &Shape, random: &mut Rng) -> Self {
        let size = size(shape, pick(&small_sizes(shape), random));
        let call = |random: &mut Rng| any_call(shape, size, random);
        let mut before = Vec::from_iter((shape.reclaims && random.bool()).then_some(Cue::Recycle));
        for _ in 0..random.u8(..4) {
            // Most of them fill the object, so that there is something to lose.
            let call =
                if random.bool() { fixed(shape, shape.usual_kinds()[0]) } else { call(random) };
            before.extend([call.by(random.u64(..3)).cue(), Cue::Pause]);
        }
        let mut meanwhile = Vec::new();
        if random.u8(..4) == 0 {
            let hold_up = Cue::HoldUp { actor: 2, after: random.u64(1..8) };
            meanwhile.extend([hold_up, call(random).by(2).cue(), Cue::Pause]);
        }
        for _ in 0..random.u8(1..=4) {
            let actor = if random.u8(..4) == 0 { 2 } else { 1 };
            meanwhile.extend([call(random).by(actor).cue(), Cue::Pause]);
        }
        Self { size, before, call: call(random), meanwhile }
    }

    /// One in which the others leave the object as they found it, so that they can do so for ever.
    fn draw_cycle(shape: &Shape, random: &mut Rng) -> Self {
        let (size, kinds) = (size(shape, shape.nearest(2)), shape.usual_kinds());
        let mut cycle = round(shape).repeat(random.u8(1..=3).into());
        random.shuffle(&mut cycle);
        let by_anybody = |call: &Call| [call.by(pick(&[1, 1, 2], random)).cue(), Cue::Pause];
        let meanwhile = cycle.iter().flat_map(by_anybody).collect();
        let before = [&[Cue::Recycle][..], &filling(shape, random.u64(1..=3))].concat();
        Self { size, before, call: fixed(shape, pick(&kinds, random)), meanwhile }
    }

    /// The call is frozen `after` so many steps.
    fn program(&self, after: u64, afterwards: &[Cue]) -> Program {
        self.with(after, &[&self.meanwhile, afterwards].concat())
    }

    fn with(&self, after: u64, cues: &[Cue]) -> Program {
        let start = [Cue::HoldUp { actor: 0, after }, self.call.by(0).cue(), Cue::Pause];
        Program::staged(self.size, [&self.before[..], &start, cues].concat())
    }

    /// Lets the others go round, and the call go on just when the word that it is about to use looks
    /// as if nothing had happened.
    fn until_aba(&self, search: &mut Search<'_>, batch: u64) -> Flow {
        let (cycle, length) = (&self.meanwhile, self.meanwhile.len() as u64 / 2);
        let filled =
            self.before.iter().map(|cue| if let Cue::Repeat(times, _) = cue { *times } else { 0 });
        let filled: u64 = filled.sum();
        let calls = |count: u64| {
            let rest = &cycle[..2 * (count % length) as usize];
            [&[Cue::Repeat(count / length, cycle.clone())], rest].concat()
        };
        at_each_step(|after| {
            let seen = search.play(&self.with(after, &calls(3 * batch + 2 * length)))?;
            for done in seen.comebacks.take().into_iter().take(3) {
                search.play(&self.with(after, &calls(done.saturating_sub(filled))))?;
            }
            Ok(seen)
        })
    }
}

/// Calls `play` for each step of the call that it freezes.
fn at_each_step(mut play: impl FnMut(u64) -> Flow<Rc<Feedback>>) -> Flow {
    for after in 1..=LONGEST_CALL {
        if !play(after)?.has_held_up.get() {
            break;
        }
    }
    Ok(())
}

/// Where threads have numbers, a size with room for three.
fn size(shape: &Shape, small: u64) -> u64 {
    if shape.callers == Callers::Any { small } else { shape.nearest(3) }
}

fn fixed(shape: &Shape, kind: usize) -> Call {
    moving_call(shape, kind, [0.into(), 1.into()])
}

/// The first two kinds of call, of which the second undoes the first.
fn round(shape: &Shape) -> Vec<Call> {
    shape.usual_kinds().into_iter().take(2).map(|kind| fixed(shape, kind)).collect()
}

/// Thread 1 makes so many rounds.
fn rounds(shape: &Shape, count: u64) -> Cue {
    Cue::Repeat(count, round(shape).iter().map(|call| call.by(1).cue()).collect())
}

fn filling(shape: &Shape, count: u64) -> Vec<Cue> {
    vec![Cue::Repeat(count, vec![round(shape)[0].by(1).cue()]), Cue::Pause]
}

/// The calls that one thread makes, in rounds, before the solution's memory first stops growing.
fn measure_batch(search: &mut Search<'_>) -> Flow<u64> {
    let shape = search.shape();
    let program = Program::staged(size(shape, shape.nearest(2)), [rounds(shape, LONGEST_BATCH)]);
    Ok(if shape.reclaims { search.play(&program)?.peak.get().1.min(LONGEST_BATCH) } else { 0 })
}

/// Others go on until they have freed a batch of memory, while the victim is frozen or just after. Or
/// they keep changing what it reads, and it takes only a few steps in between.
fn for_long(search: &mut Search<'_>, batch: u64) -> Flow {
    let shape = search.shape();
    let (size, kinds) = (size(shape, shape.nearest(2)), shape.usual_kinds());
    let long = [rounds(shape, batch + 12), Cue::Pause];
    for (filled, &kind) in [1, 2].into_iter().flat_map(|n| kinds.iter().map(move |kind| (n, kind)))
    {
        let call = fixed(shape, kind);
        let meanwhile = vec![call.by(1).cue(), Cue::Pause];
        let freeze = Freeze { size, before: filling(shape, filled), call, meanwhile };
        for afterwards in [[&[Cue::Resume, Cue::Pause], &long[..]].concat(), long.to_vec()] {
            at_each_step(|after| search.play(&freeze.program(after, &afterwards)))?;
        }
        if filled == 1 && shape.reclaims && kind != kinds[0] {
            at_each_step(|after| {
                search.play(&freeze.program(after, &[rounds(shape, envelope::ITEMS)]))
            })?;
        }
        // The victim takes some steps after each `gap` of the other's calls.
        let chase = |after, gap: usize, passes| {
            let steps = [Cue::Pause, Cue::HoldUp { actor: 0, after }, Cue::Pause];
            let calls: Vec<_> = round(shape).iter().map(|call| call.by(1).cue()).collect();
            let pass = calls.chunks(gap).flat_map(|calls| [calls, &steps].concat());
            freeze.with(after, &[Cue::Repeat(passes, pass.collect())])
        };
        // One that is still trying by then is kept at it for much longer.
        let mut endless = None;
        for after in (1..=4).filter(|_| filled == 1) {
            let is_endless = search.play(&chase(after, 1, CHASE))?.has_held_up.get();
            endless = is_endless.then_some(after).or(endless);
        }
        let Some(after) = endless else { continue };
        search.play(&chase(after, 1, LONG_CHASE))?;
        if !shape.is_non_blocking {
            // Only a round between every two of its steps spoils each of its tries alike.
            search.play(&chase(1, 2, 2 * LONG_CHASE))?;
        }
    }
    Ok(())
}

/// Every schedule of two calls, of which one frees a batch. That is where an ordering must hold.
fn at_the_brink(search: &mut Search<'_>, batch: u64) -> Flow {
    let shape = search.shape();
    let (size, calls) = (size(shape, shape.nearest(2)), round(shape));
    // With no batch, the short races are at the brink already.
    for count in
        [batch / 2, batch / 2 + 1, (batch / 2).saturating_sub(1)].into_iter().filter(|_| batch > 2)
    {
        for (call, filled) in calls.iter().rev().flat_map(|call| [(call, 1), (call, 2)]) {
            let prelude = [&[rounds(shape, count)][..], &filling(shape, filled)].concat();
            let race = vec![call.by(0).cue(), calls[calls.len() - 1].by(1).cue()];
            search.exhaust(&Program { size, prelude, race, ..Program::default() }, 2, 300)?;
        }
    }
    Ok(())
}

/// All threads but one are frozen at the same step, each after that one has changed what they find.
pub(super) fn crowds(search: &mut Search<'_>) -> Flow {
    let shape = search.shape();
    if !shape.is_non_blocking || shape.callers != Callers::Numbered {
        return Ok(());
    }
    let (size, calls) = (shape.nearest(envelope::THREADS), round(shape));
    let own: Vec<_> = calls.iter().map(|call| call.by(size - 1).cue()).collect();
    let (first, last) = (&own[0], &own[own.len() - 1]);
    at_each_step(|after| {
        let victim = calls[calls.len() - 1].by(Term::from(0, 1)).cue();
        let pass = [
            first.clone(),
            Cue::Pause,
            victim,
            Cue::HoldUpLast(after),
            Cue::Pause,
            last.clone(),
            Cue::Pause,
        ];
        let cues = [Cue::Repeat(size - 1, pass.to_vec()), Cue::Repeat(3 * size, own.clone())];
        search.play_for(&Program::staged(size, cues), 60_000)
    })
}
