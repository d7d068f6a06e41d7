//! Grows programs until they reach the limits in the solution's own code.
//!
//! A [`Sketch`] is played at two small scales. If an operand of some comparison has moved towards the
//! other, or towards the value at which it starts again, that gives the scale at which it gets there. So
//! only programs that bear on a limit are played at full size, and a solution with none pays next to
//! nothing.

use super::calls::pick;
use super::sketches::Sketch;
use super::trends::{Goal, SCALES, Trend, trends};
use crate::generate::search::{Flow, Search};
use fastrand::Rng;
use grader_machine::coverage::{self, Reading};
use std::collections::BTreeMap;

pub(super) const WORK: u64 = 14_000_000;
/// The work of finding out whether the solution has limits, and of looking for a way to one.
const INQUIRY_WORK: u64 = 40_000;
const LOOKING_WORK: u64 = 1_200_000;
/// A goal gets this many programs, or after the first few this much work.
const MOST_ATTEMPTS: u32 = 100;
const LEAST_ATTEMPTS: u32 = 8;
const GOAL_WORK: u64 = 2_500_000;
/// Above this work a program is played only if few cheaper ways are known, and above the next never.
const DEAR: u64 = 150_000;
const TOO_DEAR: u64 = 5_000_000;
/// The ways to a goal that are compared before a dear one is taken.
const COMPARED: usize = 6;

/// What has been done to reach one goal.
#[derive(Default)]
struct Effort {
    attempts: u32,
    work: u64,
    /// How many different heads lead there.
    heads: usize,
    /// The sketches that lead there, with the work that each would take.
    ways: Vec<(Sketch, u64)>,
}

impl Effort {
    fn is_enough(&self) -> bool {
        self.attempts >= MOST_ATTEMPTS || self.attempts >= LEAST_ATTEMPTS && self.work > GOAL_WORK
    }

    fn note_way(&mut self, sketch: Sketch, work: u64) {
        self.heads += usize::from(self.ways.iter().all(|way| !way.0.begins_as(sketch)));
        self.ways.push((sketch, work));
    }

    fn can_afford(&self, work: u64) -> bool {
        let far_cheaper = self.ways.iter().filter(|way| way.1 < work / 2).count();
        work <= DEAR || self.ways.len() >= COMPARED && 3 * far_cheaper <= self.ways.len()
    }
}

/// A sketch that has been played at the two [`SCALES`].
struct Survey {
    sketch: Sketch,
    trends: Vec<Trend>,
    work: [u64; 2],
}

impl Survey {
    fn of(search: &mut Search<'_>, sketch: Sketch) -> Flow<Self> {
        let mut measure = |scale| -> Flow<(Vec<Reading>, u64)> {
            let before = search.work_left;
            search.play_for(&sketch.program(search.shape(), scale), DEAR)?;
            Ok((coverage::readings(), before - search.work_left))
        };
        let ((small, small_work), (large, large_work)) = (measure(SCALES[0])?, measure(SCALES[1])?);
        Ok(Self { sketch, trends: trends(&small, &large), work: [small_work, large_work] })
    }

    /// The work that it would take at `scale`.
    fn work_at(&self, scale: u64) -> u64 {
        let [small, large] = self.work;
        large + large.saturating_sub(small) * scale / (SCALES[1] - SCALES[0])
    }
}

pub(super) fn limits(search: &mut Search<'_>) -> Flow {
    coverage::inquire(true);
    let flow = pursue(search);
    coverage::inquire(false);
    flow
}

fn pursue(search: &mut Search<'_>) -> Flow {
    let (mut efforts, mut progress_at) = (BTreeMap::<Goal, Effort>::new(), search.work_left);
    while progress_at - search.work_left < patience(&efforts) {
        let holds = search.steering.has_holders;
        let new = Sketch::draw(&coverage::open_limits(), holds, &mut search.random);
        let sketch = next_sketch(new, &efforts, &mut search.random);
        let survey = Survey::of(search, sketch)?;
        let Some(trend) = neediest(search, &survey, &efforts) else { continue };
        let (effort, work) =
            (efforts.entry(trend.goal).or_default(), survey.work_at(trend.scale(0)));
        effort.note_way(sketch, work);
        if effort.can_afford(work) {
            let (aim, before) = (trend.aim(work < DEAR, &mut search.random), search.work_left);
            let scale = sketch.within_envelope(search.shape(), aim);
            let program = sketch.program(search.shape(), scale);
            search.play_for(&program, TOO_DEAR.min(DEAR + 10 * survey.work_at(scale)))?;
            effort.attempts += 1;
            effort.work += before - search.work_left;
        } else if effort.ways.len() > COMPARED {
            continue;
        }
        progress_at = search.work_left;
    }
    Ok(())
}

/// Of the trends of `survey` that get to an open limit, the one whose goal has had the fewest programs.
fn neediest(
    search: &mut Search<'_>,
    survey: &Survey,
    efforts: &BTreeMap<Goal, Effort>,
) -> Option<Trend> {
    let (limits, mut trends) = (coverage::open_limits(), survey.trends.clone());
    trends.retain(|trend| {
        let scale = trend.scale(0);
        limits.contains(&trend.goal.value())
            && efforts.get(&trend.goal).is_none_or(|effort| !effort.is_enough())
            && survey.sketch.within_envelope(search.shape(), scale) == scale
            && survey.work_at(scale) < TOO_DEAR
    });
    search.random.shuffle(&mut trends);
    trends.into_iter().min_by_key(|trend| efforts.get(&trend.goal).map_or(0, |it| it.attempts))
}

/// The work that may be spent without finding a way to a goal.
fn patience(efforts: &BTreeMap<Goal, Effort>) -> u64 {
    let is_unreached = |limit| efforts.keys().all(|goal| goal.value() != limit);
    let is_unfinished = |effort: &Effort| !effort.is_enough();
    if coverage::open_limits().into_iter().any(is_unreached) || efforts.values().any(is_unfinished)
    {
        LOOKING_WORK
    } else if efforts.is_empty() && coverage::may_have_limits() {
        INQUIRY_WORK
    } else {
        0
    }
}

/// The `new` sketch, or one that leads to a goal, with its ending.
fn next_sketch(new: Sketch, efforts: &BTreeMap<Goal, Effort>, random: &mut Rng) -> Sketch {
    // Where few heads lead to a goal, those that do must not take all its work.
    let is_open = |effort: &&Effort| !effort.is_enough() && effort.ways.len() <= 3 * effort.heads;
    let open: Vec<_> = efforts.values().filter(is_open).collect();
    if open.is_empty() || random.u8(..3) > 0 {
        return new;
    }
    pick(&pick(&open, random).ways, random).0.ending_as(new)
}
