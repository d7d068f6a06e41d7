//! Trials of the order of entry. Each pass leaves as many waiting as it found, so they can go on for
//! long, and it does not matter in which pass the solution comes to a limit.

use super::calls::moving_call;
use crate::generate::program::{Call, Cue, NOBODY, Program};
use crate::generate::search::Search;
use crate::generate::specification::Callers;

/// More times than a handout lets one thread overtake another at a lock with no numbers.
const HOG_TURNS: u64 = 11;
/// More turns than the philosophers' handout lets all others have while one waits.
const ROTATIONS: u64 = 70;

/// A holder and a waiter come, and then `hog`, for as long as it can get in beside the holder.
pub(super) fn line(holder: Call, waiter: Call, hog: Option<Call>) -> Vec<Cue> {
    let hog =
        hog.into_iter().flat_map(|hog| [Call { stays: false, ..hog }.cue(), Cue::Again(HOG_TURNS)]);
    let line = [holder.staying().cue(), Cue::Rest, waiter.staying().cue(), Cue::Rest];
    line.into_iter().chain(hog).collect()
}

/// At each release the waiters are slow, `hog` comes for as long as it can get in, and `member` joins
/// the line.
pub(super) fn gauntlet(member: Call, hog: Call, passes: u64) -> Cue {
    let release = [Cue::Favour(NOBODY), Cue::Leave(0), Cue::Pause];
    let theft =
        [Call { stays: false, ..hog }.cue(), Cue::Again(HOG_TURNS), Cue::Resume, Cue::Pause];
    Cue::Repeat(passes, [&release[..], &theft, &[member.staying().cue(), Cue::Rest]].concat())
}

/// The one that has been inside for longest leaves, and comes back at once.
pub(super) fn rotation(member: Call) -> Cue {
    let member = Call { actor: None, ..member.staying() };
    Cue::Repeat(ROTATIONS, vec![Cue::Leave(0), Cue::Pause, member.cue(), Cue::Rest])
}

/// `program`, followed by trials in which each of the first two kinds of call is the waiter, and the hog.
/// They show what a long run has done to the object, even if no comparison has told of it.
pub(super) fn examined(search: &Search<'_>, mut program: Program) -> Program {
    let shape = search.shape();
    if !search.steering.has_holders || shape.keeps_locks {
        return program;
    }
    let kinds = shape.usual_kinds().into_iter().take(2);
    let calls: Vec<_> = kinds.map(|kind| moving_call(shape, kind, [0.into(), 1.into()])).collect();
    let clearing = [Cue::Resume, Cue::Repeat(6, vec![Cue::Leave(0), Cue::Pause])];
    program.prelude.extend(clearing.clone());
    if shape.callers == Callers::Parties {
        let all = Cue::Repeat(program.size.min(5), vec![calls[0].staying().cue(), Cue::Rest]);
        program.prelude.extend([all, rotation(calls[0])].into_iter().chain(clearing.clone()));
    }
    for (&waiter, &hog) in calls.iter().flat_map(|one| calls.iter().map(move |other| (one, other)))
    {
        program.prelude.extend(line(hog, waiter, Some(hog)));
        program.prelude.extend([gauntlet(waiter, hog, 2)].into_iter().chain(clearing.clone()));
    }
    program
}
