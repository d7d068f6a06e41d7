//! Objects of every telling size, filled, overfilled and drained; and arguments at their edges.

use super::calls::{
    any_call, edges, moving_call, names_places, pick, small_sizes, wild_call, with_arguments,
};
use crate::generate::envelope;
use crate::generate::program::{Call, Cue, Program, Term};
use crate::generate::search::{Flow, Search};
use crate::generate::specification::{Argument, Callers, Shape};
use grader_machine::coverage;

/// A size and an argument that code is unlikely to compare for any other reason.
const TRACED_SIZE: u64 = 11;
const TRACED_NUMBER: u64 = 77;
/// Up to this size, every kind of operation is tried at every place.
const THOROUGH_SIZE: u64 = 9;
/// The work after which a sweep is cut short, as one over a long list soon is.
const SWEEP_WORK: u64 = 60_000;

pub(super) fn sizes(search: &mut Search<'_>) -> Flow {
    let shape = search.shape();
    let has_keys = shape.kinds.iter().any(|kind| kind.arguments.contains(&Argument::Key));
    let traced = shape.nearest(TRACED_SIZE);
    let (constants, flow) =
        coverage::partners_of(traced, || search.play(&sweep(shape, traced, traced, 1)));
    flow?;
    let mut sizes = edges(shape.sizes.clone());
    sizes.extend(around(&constants).into_iter().filter(|size| shape.sizes.contains(size)));
    // Where a size is only a number, a field of any width loses a power of two.
    sizes.extend(
        (envelope::ITEMS.ilog2() + 1..64)
            .map(|bits| 1 << bits)
            .filter(|it| shape.sizes.contains(it)),
    );
    sizes.sort_unstable();
    sizes.dedup();
    // The greatest size shows every limit below it, so it must not wait for work to be left.
    let late = sizes.iter().position(|size| *size > 2 * THOROUGH_SIZE).unwrap_or(sizes.len() - 1);
    sizes[late..].rotate_right(1);
    let mut runs: Vec<_> = sizes.iter().map(|&size| (size, size.min(envelope::ITEMS))).collect();
    if has_keys {
        // The number of keys is a size of its own.
        let least = *shape.sizes.start();
        runs.iter_mut().for_each(|run| run.1 = run.1.min(2 * THOROUGH_SIZE));
        let grown = [(least, 40), (shape.nearest(3), 70), (shape.nearest(16), envelope::ITEMS)];
        runs.splice(0..0, grown);
    }
    for (size, count) in runs {
        let is_thorough =
            count <= THOROUGH_SIZE || size == *shape.sizes.end() || has_keys && count > 20;
        // Beyond the envelope's items a size is only a number, and a few calls show what became of it.
        let count = if size > envelope::ITEMS && size < *shape.sizes.end() { 3 } else { count };
        for second in (1..shape.usual_kinds().len().max(2)).filter(|it| is_thorough || *it == 1) {
            search.play_for(&sweep(shape, size, count, second), SWEEP_WORK)?;
        }
        if !shape.has_places() && !has_keys && is_thorough && (3..=envelope::ITEMS).contains(&size)
        {
            for last in shape.usual_kinds().into_iter().skip(1) {
                search.play_for(&rotation(shape, size, last), SWEEP_WORK)?;
            }
        }
        if shape.has_places() && is_thorough && size > 2 {
            for visitor in shape.usual_kinds().into_iter().take(2) {
                search.play_for(&visits(shape, size, visitor), SWEEP_WORK)?;
            }
        }
    }
    Ok(())
}

/// The numbers next to `constants`, and those themselves.
fn around(constants: &[u64]) -> Vec<u64> {
    let near = |&constant: &u64| [constant.saturating_sub(1), constant, constant.saturating_add(1)];
    constants.iter().flat_map(near).collect()
}

/// The first operation once more than `count` times, then the `second` as often, then the first again.
fn sweep(shape: &Shape, size: u64, count: u64, second: usize) -> Program {
    let kinds = shape.usual_kinds();
    let (first, second) = (kinds[0], kinds[second % kinds.len()]);
    let (down, up) =
        ([Term::from(count + 1, -1), Term::from(count, -1)], [Term::from(0, 1), Term::from(1, 1)]);
    let pass = |kind, places, actor: u64| {
        let call = moving_call(shape, kind, places);
        match shape.callers {
            // With nothing to move, a long sweep would only repeat a call that looks at every place.
            Callers::Any if shape.has_places() && !names_places(shape, kind) => vec![call.cue()],
            Callers::Any => vec![Cue::Repeat(count + 1, vec![call.by(actor).cue()])],
            _ => vec![Cue::Repeat(size, vec![call.by(Term::from(0, 1)).cue(), Cue::Pause])],
        }
    };
    let mut cues = pass(first, down, 0);
    cues.push(Cue::Pause);
    // Each kind at the far end comes first, since the sweep may be cut short before it gets there.
    for &kind in kinds.iter().filter(|kind| names_places(shape, **kind) && !shape.keeps_locks) {
        let last = if shape.has_places() { size - 1 } else { count };
        cues.extend([moving_call(shape, kind, [last.into(), (last / 2).into()]).cue(), Cue::Pause]);
    }
    cues.extend(pass(second, up, 1));
    cues.push(Cue::Pause);
    cues.extend(pass(first, down, 0));
    Program::staged(size, cues)
}

/// The first two operations take turns until a ring of `size` is near its end. The first then goes on
/// alone across that end, and `last` comes once.
fn rotation(shape: &Shape, size: u64, last: usize) -> Program {
    let kinds = shape.usual_kinds();
    let call = |kind| moving_call(shape, kind, [0.into(); 2]).by(0).cue();
    let cues = [
        Cue::Repeat(size - 2, vec![call(kinds[0]), call(kinds[1])]),
        Cue::Repeat(size.min(4), vec![call(kinds[0])]),
        call(last),
    ];
    Program::staged(size, cues)
}

/// One thread stays at the first place, while each of the others is visited by a call of `kind`.
fn visits(shape: &Shape, size: u64, kind: usize) -> Program {
    let resident = moving_call(shape, shape.usual_kinds()[0], [0.into(), 1.into()]).by(0).staying();
    let visitor = |places| {
        let call = moving_call(shape, kind, places);
        if shape.callers == Callers::Any { call.by(1) } else { call.by(Term::from(2, 1)) }
    };
    let rising = Term::from(2, 1);
    let tour = |call: Call| Cue::Repeat(size - 2, vec![call.cue(), Cue::Pause]);
    let mut cues = vec![resident.cue(), Cue::Pause, tour(visitor([rising, rising]))];
    if shape.callers == Callers::Any {
        cues.extend([Cue::Leave(0), tour(visitor([0.into(), rising]))]);
    }
    Program::staged(size, cues)
}

/// One thread is held up at each of its first steps in a call that names two places. Another names them
/// the other way round, or makes the last kind of call. The two are each power of two apart.
pub(super) fn opposites(search: &mut Search<'_>) -> Flow {
    let (shape, kinds) = (search.shape(), search.shape().usual_kinds());
    let is_place = |argument: &&Argument| matches!(argument, Argument::Index | Argument::Key);
    let names_two =
        |kind: &usize| shape.kinds[*kind].arguments.iter().filter(is_place).count() == 2;
    let size = shape.nearest(envelope::ITEMS);
    for kind in kinds.iter().copied().filter(names_two).filter(|_| !shape.keeps_locks && size > 8) {
        let call =
            |kind, one: u64, other: u64| moving_call(shape, kind, [one.into(), other.into()]);
        let clash = |far, rival: Call, after| {
            let start =
                [Cue::HoldUp { actor: 0, after }, call(kind, 3, far).by(0).cue(), Cue::Pause];
            start.into_iter().chain([rival.by(1).cue(), Cue::Pause, Cue::Resume, Cue::Pause])
        };
        let mut cues = Vec::new();
        for far in (3..=size.ilog2()).map(|bits| 3 + (1 << bits)).chain([size - 1]) {
            cues.extend([3, far].map(|place| call(kinds[0], place, place).by(0).cue()));
            cues.push(Cue::Pause);
            cues.extend((1..=4).flat_map(|after| clash(far, call(kind, far, 3), after)));
        }
        let last = call(kinds[kinds.len() - 1], 0, 1);
        cues.extend((1..=2).flat_map(|after| clash(size - 1, last, after)));
        search.play(&Program::staged(size, cues))?;
    }
    Ok(())
}

/// The numbers near the constants that the solution compares an amount or a priority with.
pub(super) fn constants(search: &mut Search<'_>) -> Flow<Vec<u64>> {
    let shape = search.shape();
    let traced = |place: usize, argument| match argument {
        Argument::Number { .. } => TRACED_NUMBER.into(),
        _ => Term::from(place as u64, 0),
    };
    let calls = shape.usual_kinds().into_iter().map(|kind| with_arguments(shape, kind, traced));
    let cues: Vec<_> = calls.flat_map(|call| [call.cue(), Cue::Pause]).collect();
    let program = Program::staged(small_sizes(shape)[0], [&cues[..], &cues].concat());
    let (constants, flow) = coverage::partners_of(TRACED_NUMBER, || search.play(&program));
    flow.map(|_| around(&constants))
}

pub(super) fn arguments(search: &mut Search<'_>) -> Flow {
    let shape = search.shape();
    if shape.kinds.iter().all(|kind| kind.arguments.is_empty()) {
        return Ok(());
    }
    let (constants, sizes) = (constants(search)?, edges(shape.sizes.clone()));
    let sizes: Vec<_> = sizes.into_iter().filter(|size| *size <= envelope::THREADS).collect();
    loop {
        let random = &mut search.random;
        let size = pick(&if random.bool() { small_sizes(shape) } else { sizes.clone() }, random);
        // It takes many calls to build a chain of locks, and then to take it apart.
        let calls = if shape.keeps_locks { random.u8(8..40) } else { random.u8(2..12) };
        let cues: Vec<_> = (0..calls)
            .flat_map(|_| {
                let call = match random.u8(..4) {
                    0 => any_call(shape, size, random),
                    1 | 2 if shape.keeps_locks => any_call(shape, size, random),
                    _ => wild_call(shape, size, &constants, random),
                };
                let is_named = shape.keeps_locks || shape.callers != Callers::Any;
                let actor = random.u64(..shape.threads(size).min(6));
                let call = if is_named { call.by(actor) } else { call };
                let stays = shape.is_timed && random.bool();
                let mut cues = vec![Call { stays, ..call }.cue(), Cue::Pause];
                if shape.is_timed && random.u8(..3) == 0 {
                    cues.extend([Cue::Rest, Cue::Expire, Cue::Pause]);
                }
                cues
            })
            .collect();
        search.play(&Program::staged(size, cues))?;
    }
}
