//! Random programs, and those that the solution's own branches lead to.

use super::calls::{any_call, pick, small_sizes, spread_out, wild_call};
use super::delays::line;
use super::timeouts::MOST_OF_A_LIMIT;
use crate::generate::program::{Call, Cue, Program};
use crate::generate::search::{Flow, Search};
use crate::generate::specification::{Callers, Shape};
use fastrand::Rng;
use grader_machine::coverage;
use grader_model::run::Request;

/// The work of random races, for each schedule that the check allows.
const WORK_PER_EXECUTION: u64 = 3000;

/// Random races, each under one of shuttle's schedules for this seed.
pub(in crate::generate) fn at_random(search: &mut Search<'_>, request: &Request) -> Flow {
    let (shape, mut random) = (search.shape().clone(), Rng::with_seed(request.seed));
    search.family("random programs", request.executions * WORK_PER_EXECUTION, |search| {
        search.sample(request.seed, request.executions, move || race(&shape, &mut random))
    })
}

/// A few calls one by one, and then a race between up to five threads.
fn race(shape: &Shape, random: &mut Rng) -> Program {
    let size = pick(&small_sizes(shape), random) + u64::from(shape.has_places()) * random.u64(..3);
    let size = shape.nearest(size);
    let threads = random.u64(2..=5).min(shape.threads(size));
    let call = |random: &mut Rng| any_call(shape, size, random).by(random.u64(..threads)).cue();
    let mut prelude: Vec<_> =
        (0..random.u8(..4)).flat_map(|_| [call(random), Cue::Pause]).collect();
    let mut race: Vec<_> = (0..random.u64(threads..=2 * threads)).map(|_| call(random)).collect();
    prelude.extend((shape.reclaims && random.bool()).then_some(Cue::Recycle));
    race.extend((shape.is_timed && random.bool()).then_some(Cue::Expire));
    Program { size, prelude, race, ..Program::default() }
}

/// Programs with every kind of cue. One that shows a new feature is kept, and changed further.
pub(super) fn steered(search: &mut Search<'_>) -> Flow {
    let (shape, half) = (search.shape(), search.work_left / 2);
    let mut corpus = Vec::new();
    while search.work_left > half {
        let program = vary(shape, &corpus, &mut search.random);
        let features = coverage::features();
        search.play(&program)?;
        if coverage::features() > features {
            corpus.push(program);
        }
    }
    let (shape, mut random) = (shape.clone(), search.random.fork());
    let is_clocked = shape.by_priority;
    let next = move || with_race(vary(&shape, &corpus, &mut random), &mut random);
    if is_clocked { Ok(()) } else { search.sample(0, 2000, next) }
}

/// Short programs on large objects.
pub(super) fn far_apart(search: &mut Search<'_>) -> Flow {
    let (shape, half) = (search.shape(), search.work_left / 2);
    if *shape.sizes.end() < 9 {
        return Ok(());
    }
    while search.work_left > half || shape.by_priority {
        let random = &mut search.random;
        let is_line = shape.callers == Callers::Numbered && random.bool();
        let program = if is_line { line(shape, random) } else { vary(shape, &[], random) };
        let program = spread_out(shape, program, random);
        search.play(&program)?;
    }
    let (shape, mut random) = (shape.clone(), search.random.fork());
    search.sample(0, 500, move || spread_out(&shape, race(&shape, &mut random), &mut random))
}

/// `program`, with an engine's choices in its second part.
fn with_race(mut program: Program, random: &mut Rng) -> Program {
    let cues = &mut program.prelude;
    let first = cues.iter().rposition(|cue| matches!(cue, Cue::Repeat(..) | Cue::Linger(_)));
    let first = first.map_or(0, |long| long + 1) as u64;
    program.race = cues.split_off(random.u64(first..=first.max(cues.len() as u64 / 2)) as usize);
    program
}

/// A new program, or one of the `corpus` with some cues added and taken away.
fn vary(shape: &Shape, corpus: &[Program], random: &mut Rng) -> Program {
    let is_new = corpus.is_empty() || random.u8(..3) > 0;
    let mut program = match is_new {
        true => {
            let more = if shape.has_places() { pick(&[0, 0, 1, 2, 4], random) } else { 0 };
            let size = shape.nearest(pick(&small_sizes(shape), random) + more);
            Program { pace: pick(&[0, 1, 2, 3, 6], random), ..Program::staged(size, []) }
        }
        false => pick(corpus, random),
    };
    let threads = random.u64(2..=6).min(shape.threads(program.size));
    for _ in 0..if is_new { random.u8(4..18) } else { random.u8(1..5) } {
        let length = program.prelude.len() as u64;
        let at = if is_new { length } else { random.u64(..=length) } as usize;
        let gone = usize::from(at < program.prelude.len() && random.u8(..3) == 0);
        let cues = any_cues(shape, program.size, threads, random);
        program.prelude.splice(at..at + gone, cues);
    }
    program
}

pub(super) fn any_cues(shape: &Shape, size: u64, threads: u64, random: &mut Rng) -> Vec<Cue> {
    let actor = random.u64(..threads);
    let call = match random.u8(..6) {
        0 => wild_call(shape, size, &[], random),
        _ => any_call(shape, size, random),
    };
    let is_named = shape.keeps_locks || shape.callers != Callers::Any || random.bool();
    let call = Call { actor: is_named.then_some(actor.into()), stays: random.bool(), ..call };
    let cue = match random.u8(..32) {
        15..=18 if shape.is_timed => Cue::Expire,
        19 | 20 if shape.is_timed => Cue::Elapse(MOST_OF_A_LIMIT),
        21 if shape.reclaims => Cue::Recycle,
        0..=4 => Cue::Leave(random.u64(..3)),
        5 | 6 => Cue::HoldUp { actor, after: random.u64(..8) },
        7 => Cue::Favour(actor),
        8 | 9 => Cue::Resume,
        10 => Cue::Nudge,
        11 => Cue::NudgeOne(actor),
        12 => Cue::Retire(actor),
        13 => Cue::Repeat(random.u64(2..10), vec![Call { stays: false, ..call }.by(actor).cue()]),
        14 => call.on(1).cue(),
        _ => call.cue(),
    };
    // A full rest costs a spinner a thousand steps.
    let rest = if shape.sleeps || random.u8(..4) == 0 { Cue::Rest } else { Cue::Pause };
    let rests = shape.by_priority && random.bool() || random.u8(..5) < 3;
    [cue].into_iter().chain(rests.then_some(rest)).collect()
}
