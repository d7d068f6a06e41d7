//! A thread stands still at each of its steps, while a counter comes back to where it was, or gets half
//! way.

use super::calls::{moving_call, small_sizes};
use super::pumps::TRIAL_PASSES;
use crate::generate::envelope::ROUNDS;
use crate::generate::program::{Call, Cue, Program};
use crate::generate::search::{Flow, Search};
use crate::generate::specification::Callers;
use grader_machine::coverage;
use std::collections::BTreeSet;

pub(super) const WORK: u64 = 10_000_000;
/// Short programs go round a shorter lap.
const SHORTEST: u64 = 16;

/// The victim's call, the one that it must first wait behind, if any, and the pass of the others.
struct Overlap {
    victim: Call,
    holder: Option<Call>,
    pass: Vec<Cue>,
}

pub(super) fn laps(search: &mut Search<'_>) -> Flow {
    let shape = search.shape();
    // A count that moves by two turns back just short of its power of two.
    let powers = search.steering.laps();
    let is_new =
        |lap: &u64| *lap >= SHORTEST && powers.iter().all(|power| power.abs_diff(*lap) > 2);
    let others: BTreeSet<_> = coverage::laps().into_iter().filter(is_new).collect();
    let kinds = shape.usual_kinds();
    let call = |kind: usize| moving_call(shape, kinds[kind % kinds.len()], [0.into(), 1.into()]);
    let (first, second, is_lock) = (call(0), call(1), kinds.len() == 1);
    let seats: &[_] = if shape.callers == Callers::Any { &[(0, 2)] } else { &[(0, 1), (1, 0)] };
    for lap in powers.into_iter().chain(others).filter(|_| !shape.by_priority) {
        for &(victim, other) in seats {
            let overlap = |call: Call, pass: &[Call]| Overlap {
                victim: call.by(victim),
                holder: is_lock.then_some(first.by(other)),
                pass: pass.iter().map(|call| call.cue()).collect(),
            };
            let alone = overlap(first, &[second.by(other)]);
            let paired = overlap(first, &[first.by(1), second.by(other)][usize::from(is_lock)..]);
            let reversed = overlap(second, &[first.by(other)]);
            let mut ways = vec![(&alone, lap), (&paired, lap / 2), (&paired, lap / 2 + 1)];
            if !is_lock {
                ways.insert(1, (&paired, lap));
                ways.extend([(&reversed, lap), (&reversed, lap / 2)]);
            }
            for (overlap, passes) in ways.into_iter().filter(|way| way.1 < ROUNDS) {
                overlap.at_each_step(search, victim, passes)?;
            }
        }
    }
    Ok(())
}

impl Overlap {
    fn at_each_step(&self, search: &mut Search<'_>, actor: u64, passes: u64) -> Flow {
        let shape = search.shape();
        let size = if shape.has_places() { small_sizes(shape)[0] } else { *shape.sizes.start() };
        let holder = self.holder.iter().flat_map(|call| [call.staying().cue(), Cue::Pause]);
        // The holder makes one pass.
        let passes = passes - u64::from(self.holder.is_some());
        for after in 1..=8 {
            let stop = [Cue::HoldUp { actor, after }, self.victim.cue(), Cue::Pause];
            let start = holder.clone().chain(stop).chain([Cue::Leave(0), Cue::Pause]);
            let program = |passes| {
                let others = [Cue::Repeat(passes, self.pass.clone()), Cue::Pause];
                Program::staged(size, start.clone().chain(others).collect::<Vec<_>>())
            };
            // A few passes show whether the others wait for the victim, and whether they move a count.
            let trial = search.play(&program(TRIAL_PASSES))?;
            let is_counting = !trial.counting.borrow().is_empty();
            if trial.backlog.get() == 0 && trial.has_held_up.get() && is_counting {
                search.play(&program(passes))?;
            }
        }
        Ok(())
    }
}
