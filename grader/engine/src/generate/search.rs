//! Runs programs, within a budget of counted work.

use super::program::Program;
use super::specification::{Blueprint, Shape};
use super::stage::{self, Feedback};
use super::steering::Steering;
use super::{Model, Specification};
use crate::engines::{self, Tally, exhaustive, planned, random};
use grader_machine::{ExecutionReport, Rules, Setup};
use grader_model::{Explored, Search as How};
use std::cell::RefCell;
use std::rc::Rc;

/// What starting an execution costs, in steps.
const START_WORK: u64 = 60;
/// What executions leave allocated cannot be taken back, so that is counted too.
const LEAKED_BYTES_PER_STEP: u64 = 32;

/// Which programs a scenario gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// Short ones, to suit the check's engine. Only safety is judged.
    Short,
    /// All kinds, whatever the engine and the seed.
    Envelope,
    /// Those in which threads are frozen in the middle of a call.
    Frozen,
}

/// The generated cases of one specification.
#[derive(Clone)]
pub(super) struct Generated {
    pub blueprint: Rc<Blueprint>,
    pub reach: Reach,
}

/// A program that has failed.
pub(super) struct Finding {
    pub program: Program,
    pub report: ExecutionReport,
}

/// Why a family of programs ends early.
pub(super) enum End {
    Failed(Box<Finding>),
    Spent,
}

pub(super) type Flow<T = ()> = Result<T, End>;

impl Generated {
    pub fn new<M: Model>(specification: Specification<M>, reach: Reach) -> Self {
        Self { blueprint: Rc::new(specification.erase()), reach }
    }

    pub fn play(&self, program: &Program, feedback: &Feedback) {
        stage::play(&self.blueprint, program, self.reach == Reach::Envelope, feedback);
    }
}

/// A search in progress.
pub(super) struct Search<'a> {
    generated: &'a Generated,
    rules: &'a Rc<Rules>,
    /// It is seeded by nothing, so that no seed can change what the envelope finds.
    pub random: fastrand::Rng,
    /// What the present family may still spend.
    pub work_left: u64,
    pub executions: u64,
    pub explored: Vec<Explored>,
    pub notes: Vec<String>,
    pub steering: Steering,
    /// How many specifications share the check's work.
    shares: u64,
    has_bounded_spin: Option<bool>,
}

impl<'a> Search<'a> {
    pub fn new(generated: &'a Generated, rules: &'a Rc<Rules>, shares: u64) -> Self {
        Self {
            generated,
            rules,
            random: fastrand::Rng::with_seed(0),
            work_left: 0,
            executions: 0,
            explored: Vec::new(),
            notes: Vec::new(),
            steering: Steering::default(),
            shares,
            has_bounded_spin: None,
        }
    }

    pub fn shape(&self) -> &'a Shape {
        &self.generated.blueprint.shape
    }

    /// As [`family`](Self::family), for one that has no end, with this specification's share of `work`.
    pub fn sampled(
        &mut self,
        label: &str,
        work: u64,
        programs: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        self.family(label, work / self.shares, programs)
    }

    /// Runs the family `programs` until it ends or has spent `work`, and lists it as `label`.
    pub fn family(
        &mut self,
        label: &str,
        work: u64,
        programs: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let before = self.executions;
        self.work_left = work;
        let end = programs(self);
        if matches!(end, Err(End::Failed(_))) {
            return end;
        }
        let executions = self.executions - before;
        if executions > 0 {
            let search = if executions == 1 { How::Exact } else { How::Sampled };
            self.explored.push(Explored { case: label.to_owned(), executions, search });
        }
        Ok(())
    }

    /// Names the family that has just been listed with no label, if there is one.
    pub fn amend(&mut self, change: impl FnOnce(&mut Explored)) {
        self.explored.last_mut().filter(|family| family.case.is_empty()).map(change);
    }

    pub fn setup(&self, program: &Program, feedback: &Rc<Feedback>) -> Setup {
        let (generated, program, feedback) =
            (self.generated.clone(), program.clone(), feedback.clone());
        let main = Rc::new(move || generated.play(&program, &feedback));
        Setup { main, rules: self.rules.clone(), clocked: false }
    }

    /// Plays `program` once, for as long as the family's work lasts.
    pub fn play(&mut self, program: &Program) -> Flow<Rc<Feedback>> {
        self.play_for(program, self.work_left.max(20_000))
    }

    /// Plays `program` once, and cuts it short after `work`.
    pub fn play_for(&mut self, program: &Program, work: u64) -> Flow<Rc<Feedback>> {
        self.require_work()?;
        let before = self.work_left;
        let (feedback, limited) =
            (Rc::<Feedback>::default(), Program { limit: Some(work), ..program.clone() });
        let (tally, _) = engines::once(&self.setup(&limited, &feedback));
        self.account(tally, if feedback.was_cut_short.get() { &limited } else { program })?;
        // Each step costs more, the more threads there are for a clock to cover.
        let surcharge = (before - self.work_left) * feedback.most_waiters.get() as u64 / 40;
        self.work_left = self.work_left.saturating_sub(surcharge);
        self.steering.has_holders |= feedback.has_holders.get();
        self.steering.note_sightings(program, feedback.sightings.take());
        Ok(feedback)
    }

    /// Has loom run the schedules of `program` within `bound`, and says whether it ran them all.
    pub fn exhaust(&mut self, program: &Program, bound: u8, executions: u64) -> Flow<bool> {
        self.require_work()?;
        let setup = self.setup(program, &Rc::default());
        // Asking costs more than most of these searches, so the first program with a waiter decides.
        let feedback = Rc::<Feedback>::default();
        if self.has_bounded_spin.is_none() {
            let spins = planned::has_bounded_spin(&self.setup(program, &feedback));
            let is_telling = spins || feedback.most_waiters.get() > 0 || self.executions > 500;
            self.has_bounded_spin = is_telling.then_some(spins);
        }
        let spins = self.has_bounded_spin.unwrap_or(false);
        let (tally, how) = exhaustive::search_generated(&setup, bound, executions, spins);
        self.account(tally, program).map(|()| matches!(how, How::Finished { .. }))
    }

    /// Has shuttle run up to `executions` schedules, each of the program that `next` then gives.
    pub fn sample(
        &mut self,
        seed: u64,
        executions: u64,
        next: impl FnMut() -> Program + 'static,
    ) -> Flow {
        self.require_work()?;
        let (generated, next) = (self.generated.clone(), RefCell::new(next));
        let latest = Rc::new(RefCell::new(Rc::new(Program::default())));
        let current = latest.clone();
        let main = Rc::new(move || {
            let program = Rc::new(next.borrow_mut()());
            current.replace(program.clone());
            generated.play(&program, &Feedback::default());
        });
        let setup = Setup { main, rules: self.rules.clone(), clocked: false };
        let tally = random::search_within(&setup, seed, executions, self.work_left);
        self.account(tally, &latest.borrow())
    }

    fn require_work(&self) -> Flow {
        if self.work_left == 0 { Err(End::Spent) } else { Ok(()) }
    }

    pub fn account(&mut self, tally: Tally, program: &Program) -> Flow {
        let leaked = tally.leaked as u64 / LEAKED_BYTES_PER_STEP;
        self.executions += tally.executions;
        self.work_left =
            self.work_left.saturating_sub(tally.work + leaked + START_WORK * tally.executions);
        let limit = tally.gave_up.then(|| engines::OUT_OF_WORK.to_owned());
        limit
            .into_iter()
            .chain(tally.notes)
            .for_each(|note| engines::add_note(&mut self.notes, note));
        match tally.finding {
            Some(report) => {
                Err(End::Failed(Box::new(Finding { program: program.clone(), report })))
            }
            None => Ok(()),
        }
    }
}
