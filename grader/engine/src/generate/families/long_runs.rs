//! Runs that are long enough for a counter of 8 or of 16 bits to wrap, with contention all the way.
//!
//! Mostly the threads run freely, which is fast. Around each power of two they are lined up and let
//! through one by one, so that the order of entry and sleeping are judged where a counter wraps.

use super::calls::{moving_call, small_sizes};
use super::fairness::examined;
use crate::generate::envelope;
use crate::generate::program::{Call, Cue, Program};
use crate::generate::search::{Flow, Search};
use crate::generate::specification::{Callers, Round, Shape};
use grader_machine::coverage;

/// The rounds that are staged on either side of a power of two.
const MARGIN: u64 = 4;
/// The calls that one thread makes before any other.
const HEAD_START: u64 = 300;

pub(super) fn long_runs(search: &mut Search<'_>) -> Flow {
    let shape = search.shape();
    let mut rounds = shape.rounds.clone();
    if rounds.is_empty() {
        let copies = if shape.usual_kinds().len() == 1 { 2 } else { 1 };
        let kinds = shape.usual_kinds().into_iter().cycle().take(2).collect();
        rounds.push(Round { size: small_sizes(shape)[0], kinds, copies });
    }
    // One thread has had the object to itself for a while, before the others come.
    let has_holders = search.steering.has_holders;
    for kind in shape.usual_kinds().into_iter().take(2).filter(|_| has_holders) {
        let alone = moving_call(shape, kind, [0.into(), 1.into()]).by(1).cue();
        let program = Program::staged(shape.nearest(3), [Cue::Repeat(HEAD_START, vec![alone])]);
        search.play(&examined(search, program))?;
    }
    for (index, round) in rounds.iter().enumerate() {
        search.play(&across_the_wraps(shape, round, &[64, 128, 256]))?;
        // The first round stands for the others, whose counts are left to the pumps.
        if index == 0 && !comes_back(search, round)? {
            let known = search.steering.thresholds();
            let program = across_the_wraps(shape, round, &[1 << 14, 1 << 15, 1 << 16]);
            let seen = search.play(&examined(search, program))?;
            coverage::note_laps();
            if search.steering.thresholds() == known {
                search.steering.note_harmless(seen.counting.take());
            }
        }
    }
    Ok(())
}

/// Whether the solution's memory comes to hold just what it held some rounds before. A longer run
/// would then only repeat itself.
fn comes_back(search: &mut Search<'_>, round: &Round) -> Flow<bool> {
    let calls = calls(search.shape(), round);
    let pass = calls.iter().cycle().take(3 * calls.len()).map(|call| call.cue());
    let pass = pass.chain([Cue::Pause, Cue::Digest]).collect();
    let digests =
        search.play(&Program::staged(round.size, [Cue::Repeat(100, pass)]))?.digests.take();
    Ok(digests.split_last().is_some_and(|(last, earlier)| earlier.contains(last)))
}

fn calls(shape: &Shape, round: &Round) -> Vec<Call> {
    let call = |(&kind, actor): (_, u64)| moving_call(shape, kind, [0.into(), 1.into()]).by(actor);
    round.kinds.iter().zip(0..).map(call).collect()
}

fn across_the_wraps(shape: &Shape, round: &Round, wraps: &[u64]) -> Program {
    let calls = calls(shape, round);
    let comeback = |call: &Call| {
        let own = call.actor.map_or(0, |actor| actor.first);
        [Cue::Favour(own), Cue::Leave(0), call.staying().cue(), Cue::Pause, Cue::Resume, Cue::Rest]
    };
    // An object that has room is kept full, so that neighbouring slots are in use at the wrap.
    let filling = moving_call(shape, shape.usual_kinds()[0], [0.into(); 2]).by(0).cue();
    let mut cues = vec![
        Cue::Repeat(if shape.has_places() { 0 } else { round.size }, vec![filling]),
        Cue::Pause,
    ];
    // Threads that do the same move the same counters, unless they make a round together.
    let (together, mut done) = (
        if shape.callers == Callers::Parties && !shape.rounds.is_empty() {
            1
        } else {
            round.copies
        },
        0,
    );
    for wrap in wraps.iter().map(|wrap| wrap / together) {
        // Each part is handed out before the last has ended, so that the object is never idle.
        cues.push(Cue::Repeat(wrap - MARGIN - done, calls.iter().map(|call| call.cue()).collect()));
        cues.extend(calls.iter().map(|call| call.staying().cue()));
        let staying = if done > 0 { &calls[..] } else { &[] };
        cues.extend(staying.iter().flat_map(|_| [Cue::Leave(0), Cue::Pause]));
        cues.extend([
            Cue::Rest,
            Cue::Repeat(2 * MARGIN - 1, calls.iter().flat_map(comeback).collect()),
        ]);
        done = wrap + MARGIN;
    }
    const { assert!((1 << 16) + MARGIN <= envelope::ROUNDS) };
    Program::staged(round.size, cues)
}
