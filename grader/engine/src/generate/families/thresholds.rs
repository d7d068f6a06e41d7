//! Searches around the places where a long run first showed something new: where a table grows, a
//! waiter gives up, a counter wraps or a limit bites.
//!
//! Each program goes up to such a place again, and may stop the thread there at one of its next steps.
//! Then come a few episodes of the kinds that break promises, with or without an engine's choices.

use super::calls::pick;
use super::delays::line_of;
use super::episodes::Episodes;
use crate::generate::program::{Cue, Program};
use crate::generate::search::{End, Flow, Search};
use crate::generate::specification::Shape;
use crate::generate::steering::Threshold;
use fastrand::Rng;

pub(super) const WORK: u64 = 6_000_000;
/// The programs for one threshold: in each round so many on autopilot, and as many under shuttle.
const ROUNDS: u64 = 12;
const IN_A_ROUND: u64 = 20;
/// The work of one threshold in one round, though it always gets one program.
const ROUND_WORK: u64 = 80_000;

pub(super) fn around_thresholds(search: &mut Search<'_>) -> Flow {
    let (shape, thresholds) = (search.shape(), search.steering.take_thresholds());
    let mut tried = vec![0; thresholds.len()];
    for round in 0..ROUNDS {
        for (threshold, tried) in thresholds.iter().zip(&mut tried) {
            let floor = search.work_left.saturating_sub(ROUND_WORK);
            for _ in 0..IN_A_ROUND {
                let program = near(shape, threshold, *tried, false, &mut search.random);
                *tried += 1;
                search.play(&program)?;
                if search.work_left <= floor {
                    break;
                }
            }
            if shape.by_priority || threshold.work > ROUND_WORK && round % 3 != 2 {
                continue;
            }
            let (shape, threshold, mut random) =
                (shape.clone(), threshold.clone(), search.random.fork());
            let programs = (ROUND_WORK / (threshold.work + 1)).clamp(2, IN_A_ROUND);
            let next = move || near(&shape, &threshold, u64::MAX, true, &mut random);
            match search.sample(round, programs, next) {
                Err(End::Spent) | Ok(()) => {}
                failed => return failed,
            }
        }
    }
    Ok(())
}

/// The `nth` program around `threshold`. The first ones only stop its thread at one step after another.
fn near(shape: &Shape, threshold: &Threshold, nth: u64, races: bool, random: &mut Rng) -> Program {
    let is_systematic = nth < 12 && threshold.trap.is_some();
    let trap =
        threshold.trap.filter(|_| !shape.by_priority && (is_systematic || random.u8(..5) < 3));
    // A race should run into the threshold, and not begin after it.
    let overshoot = match trap {
        Some(_) => random.i64(1..=2),
        None if races => random.i64(-1..=0),
        None => pick(&[-2, -1, 0, 0, 1, 1, 2, 9, 40], random),
    };
    let (mut program, next) = threshold.approach(overshoot);
    if let Some((actor, step)) = trap {
        let later = if is_systematic { nth as i64 / 2 } else { random.i64(-2..=5) };
        program.prelude.insert(0, Cue::Trap { actor, at: step.saturating_add_signed(later) });
    }
    let mut scene = Episodes {
        shape,
        size: program.size,
        scale: threshold.pass,
        known: threshold.program.calls_at(threshold.pass),
        next,
        trapped: threshold.trap.map(|(actor, _)| actor),
        lingering: threshold.lingering(),
        races,
        random,
    };
    let count = scene.random.u8(1..=4);
    let mut cues: Vec<_> = match scene.random.u8(..4) {
        _ if is_systematic && nth.is_multiple_of(2) => scene.overtaking(),
        0 if !races => line_of(shape, program.size, scene.random),
        _ => (0..count).flat_map(|_| scene.episode()).collect(),
    };
    if races {
        let moments =
            cues.iter().rposition(|cue| matches!(cue, Cue::Linger(_) | Cue::Repeat(6.., _)));
        program.prelude.extend(cues.drain(..moments.map_or(0, |last| last + 1)));
        let (next, calls) = (scene.next.clone(), scene.random.u8(1..=2));
        let calls = (0..calls).map(|_| scene.call().cue());
        program.race = [Cue::Untrap].into_iter().chain(next).chain(calls).chain(cues).collect();
        program
            .race
            .retain(|cue| !matches!(cue, Cue::Pause | Cue::Rest) || scene.random.u8(..3) == 0);
    } else {
        cues.extend([Cue::Untrap, Cue::Pause]);
        cues.extend((0..scene.random.u8(..3)).flat_map(|_| scene.episode()));
        program.prelude.extend(cues.into_iter().chain([Cue::Resume, Cue::Rest]));
    }
    program
}
