//! Turns a failing program into a short one that fails in the same way: with fewer cues, passes and
//! threads, and smaller sizes and arguments. The work is counted, so the result is the same on every
//! machine.

use super::program::{Call, Cue, Program, Term};
use super::search::{End, Finding, Search};
use crate::engines::{Tally, planned};
use grader_machine::Stop;
use grader_model::Diagnosis;
use std::rc::Rc;

/// The steps that shrinking may spend, which is some seconds' worth for a failure in a long run.
const WORK: u64 = 6_000_000;
/// The random schedules in which a changed race is given the chance to fail.
const SCHEDULES: u64 = 60;

pub(super) fn shrink(search: &mut Search<'_>, found: Box<Finding>) -> Box<Finding> {
    let diagnosis = found.report.stop.as_ref().and_then(Stop::diagnosis);
    // Each attempt would cost as much as the whole search may.
    if matches!(diagnosis, None | Some(Diagnosis::EndlessLoop | Diagnosis::OutOfMemory)) {
        return found;
    }
    search.work_left = WORK.min(300_000 + 300 * found.report.work);
    let mut shrinker = Shrinker { search, diagnosis, best: found };
    loop {
        let before = shrinker.best.program.clone();
        shrinker.drop_cues();
        shrinker.lower_numbers();
        if shrinker.best.program == before || shrinker.search.work_left == 0 {
            return shrinker.best;
        }
    }
}

struct Shrinker<'a, 'b> {
    search: &'a mut Search<'b>,
    diagnosis: Option<Diagnosis>,
    best: Box<Finding>,
}

impl Shrinker<'_, '_> {
    /// Keeps `program` if it fails as the best so far does, and says whether it does.
    fn attempt(&mut self, program: Program) -> bool {
        if self.search.work_left == 0 || program == self.best.program {
            return false;
        }
        let mut tally = Tally::default();
        let setup = self.search.setup(&program, &Rc::default());
        tally.add(planned::run(&setup, &self.best.report.schedule, None));
        let mut flow = self.search.account(tally, &program);
        if flow.is_ok() && !program.race.is_empty() {
            flow = self.search.sample(0, SCHEDULES, move || program.clone());
        }
        match flow {
            Err(End::Failed(found))
                if found.report.stop.as_ref().and_then(Stop::diagnosis) == self.diagnosis =>
            {
                self.best = found;
                true
            }
            _ => false,
        }
    }

    /// Tries the best program with `change` made to it.
    fn try_with(&mut self, change: impl FnOnce(&mut Program)) -> bool {
        let mut program = self.best.program.clone();
        change(&mut program);
        self.attempt(program)
    }

    fn drop_cues(&mut self) {
        self.try_with(|program| program.limit = None);
        self.try_with(|program| program.pace = 0);
        let parts: [fn(&mut Program) -> &mut Vec<Cue>; 2] =
            [|it| &mut it.race, |it| &mut it.prelude];
        for part in parts {
            let mut length = part(&mut self.best.program).len();
            while length > 0 {
                let mut end = part(&mut self.best.program).len();
                while end >= length {
                    let is_gone = self.try_with(|it| drop(part(it).drain(end - length..end)));
                    end -= if is_gone || length > 2 { length } else { 1 };
                }
                length = if length == 3 { 2 } else { length / 2 };
            }
            for index in (0..part(&mut self.best.program).len()).rev() {
                let Cue::Repeat(passes, body) = part(&mut self.best.program)[index].clone() else {
                    continue;
                };
                for inner in (0..body.len()).rev() {
                    self.try_with(|program| {
                        if let Cue::Repeat(_, body) = &mut part(program)[index] {
                            body.remove(inner);
                        }
                    });
                }
                if passes <= 2 {
                    self.try_with(|program| unroll(part(program), index));
                }
            }
        }
    }

    /// Lowers each number by bisection, after trying the least that it could be.
    fn lower_numbers(&mut self) {
        for place in 0..numbers(&mut self.best.program).len() {
            let mut least = if place == 0 { *self.search.shape().sizes.start() } else { 0 };
            let mut guess = least;
            while let most = *numbers(&mut self.best.program)[place]
                && least < most
                && self.search.work_left > 0
            {
                if !self.try_with(|program| *numbers(program)[place] = guess) {
                    least = guess + 1;
                }
                let most = *numbers(&mut self.best.program)[place];
                guess = if least < 4 { least } else { least + most.saturating_sub(least) / 2 };
            }
        }
        let calls = calls(&mut self.best.program).len();
        for index in 0..calls {
            self.try_with(|program| self::calls(program)[index].stays = false);
        }
    }
}

fn unroll(cues: &mut Vec<Cue>, index: usize) {
    if let Cue::Repeat(passes, body) = cues[index].clone() {
        let passes = (0..passes).flat_map(|pass| body.iter().map(move |cue| cue.at(pass)));
        cues.splice(index..=index, passes);
    }
}

fn calls(program: &mut Program) -> Vec<&mut Call> {
    let cues = program.cues_mut();
    cues.filter_map(|cue| if let Cue::Call(call) = cue { Some(call) } else { None }).collect()
}

/// The size, then the passes, and then all else that is simpler for being smaller.
fn numbers(program: &mut Program) -> Vec<&mut u64> {
    fn gather<'a>(cue: &'a mut Cue, passes: &mut Vec<&'a mut u64>, others: &mut Vec<&'a mut u64>) {
        match cue {
            Cue::Repeat(times, body) => {
                passes.push(times);
                body.iter_mut().for_each(|cue| gather(cue, passes, others));
            }
            Cue::Call(Call { actor, object, arguments, .. }) => {
                let terms = actor.iter_mut().chain([object]).chain(arguments);
                others.extend(terms.map(|Term { first, .. }| first));
            }
            Cue::Again(number) | Cue::Leave(number) | Cue::HoldUp { after: number, .. } => {
                others.push(number)
            }
            _ => {}
        }
    }
    let (mut passes, mut others) = (vec![&mut program.size], Vec::new());
    for cue in program.prelude.iter_mut().chain(&mut program.race) {
        gather(cue, &mut passes, &mut others);
    }
    passes.append(&mut others);
    passes
}
