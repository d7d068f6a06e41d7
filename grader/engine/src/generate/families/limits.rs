//! Grows programs until they reach the limits in the solution's own code.
//!
//! A [`Sketch`] is played at two small scales. If an operand of some comparison has moved towards the
//! other, or towards the value at which it starts again, that gives the scale at which it gets there. So
//! only programs that bear on a limit are played at full size, and a solution with none pays next to
//! nothing.

use super::calls::pick;

use super::sketches::Sketch;
use crate::generate::search::{Flow, Search};

use fastrand::Rng;
use grader_machine::coverage::{self, Reading};
use std::collections::BTreeMap;

pub(super) const WORK: u64 = 14_000_000;
const SCALES: [u64; 2] = [6, 12];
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

/// A value that a count is to reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Goal {
    /// It is compared with that.
    Limit(u64),
    /// It starts again there.
    Lap(u64),
}

/// How a count moves with a sketch's scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Trend {
    goal: Goal,
    /// How far it has moved from the first of the [`SCALES`] to the second, and has still to go.
    moved: u64,
    left: u64,
    /// What the parts that do not grow add to it.
    offset: u64,
}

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

    fn can_afford(&self, work: u64) -> bool {
        let far_cheaper = self.ways.iter().filter(|way| way.1 < work / 2).count();
        work <= DEAR || self.ways.len() >= COMPARED && 3 * far_cheaper <= self.ways.len()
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

    loop {
        let limits = coverage::open_limits();
        if progress_at - search.work_left >= patience(&limits, &efforts) {
            return Ok(());
        }
        let holds = search.steering.has_holders;
        let sketch = next_sketch(
            Sketch::draw(&limits, holds, &mut search.random),
            &efforts,
            &mut search.random,
        );
        let [(small, small_work), (large, large_work)] =
            [measure(search, sketch, SCALES[0])?, measure(search, sketch, SCALES[1])?];
        let most = sketch.program(search.shape(), SCALES[1]).1;
        let work_at = |scale| {
            large_work + large_work.saturating_sub(small_work) * scale / (SCALES[1] - SCALES[0])
        };
        let (mut trends, limits) = (trends(&small, &large), coverage::open_limits());
        trends.retain(|trend| {
            let (Goal::Limit(value) | Goal::Lap(value)) = trend.goal;
            let is_open = efforts.get(&trend.goal).is_none_or(|effort| !effort.is_enough());
            limits.contains(&value)
                && is_open
                && trend.scale(0) <= most
                && work_at(trend.scale(0)) < TOO_DEAR
        });
        search.random.shuffle(&mut trends);
        let attempts = |trend: &Trend| efforts.get(&trend.goal).map_or(0, |it| it.attempts);
        let Some(trend) = trends.into_iter().min_by_key(attempts) else { continue };
        let effort = efforts.entry(trend.goal).or_default();
        effort.heads += usize::from(effort.ways.iter().all(|way| !way.0.begins_as(sketch)));
        effort.ways.push((sketch, work_at(trend.scale(0))));
        if effort.ways.len() <= COMPARED {
            progress_at = search.work_left;
        }
        if effort.can_afford(work_at(trend.scale(0))) {
            let may_go_far = work_at(trend.scale(0)) < DEAR;
            let (scale, before) =
                (trend.aim(may_go_far, &mut search.random).min(most), search.work_left);
            let program = sketch.program(search.shape(), scale).0;
            search.play_for(&program, TOO_DEAR.min(DEAR + 10 * work_at(scale)))?;
            effort.attempts += 1;
            effort.work += before - search.work_left;
            progress_at = search.work_left;
        }
    }
}

/// The work that may be spent without finding a way to a goal.
fn patience(limits: &[u64], efforts: &BTreeMap<Goal, Effort>) -> u64 {
    let is_unreached = |limit: &u64| {
        [Goal::Limit(*limit), Goal::Lap(*limit)].iter().all(|goal| !efforts.contains_key(goal))
    };
    if limits.iter().any(is_unreached) || efforts.values().any(|effort| !effort.is_enough()) {
        LOOKING_WORK
    } else if efforts.is_empty() && coverage::may_have_limits() {
        INQUIRY_WORK
    } else {
        0
    }
}

/// The `new` sketch, or one that leads to a goal, with its ending.
fn next_sketch(new: Sketch, efforts: &BTreeMap<Goal, Effort>, random: &mut Rng) -> Sketch {
    let open: Vec<_> = efforts.values().filter(|effort| !effort.is_enough()).collect();

    // Where few sketches lead to a goal, those that do must not take all its work.
    let open: Vec<_> =
        open.into_iter().filter(|effort| effort.ways.len() <= 3 * effort.heads).collect();
    if open.is_empty() || random.u8(..3) > 0 {
        return new;
    }
    pick(&pick(&open, random).ways, random).0.ending_as(new)
}

/// The readings of `sketch` at `scale`, and the work that it took.
fn measure(search: &mut Search<'_>, sketch: Sketch, scale: u64) -> Flow<(Vec<Reading>, u64)> {
    let before = search.work_left;
    search.play_for(&sketch.program(search.shape(), scale).0, DEAR)?;
    Ok((coverage::readings(), before - search.work_left))
}

fn trends(small: &[Reading], large: &[Reading]) -> Vec<Trend> {
    let pairs = large.iter().filter_map(|late| {
        Some((&small[small.binary_search_by_key(&late.site, |early| early.site).ok()?], late))
    });
    let of_pair =
        |(early, late): (&Reading, &Reading)| [0, 1].map(|side| Trend::of(early, late, side));
    pairs.flat_map(of_pair).flatten().collect()
}

impl Trend {
    /// That of the operand on one `side` of a site.
    fn of(early: &Reading, late: &Reading, side: usize) -> Option<Self> {
        let (before, after) = (&early.operands[side], &late.operands[side]);
        let other = Some(&late.operands[1 - side]).filter(|it| **it == early.operands[1 - side]);
        let fixed = other.filter(|it| it.start() == it.end()).map(|it| *it.start());
        let (risen, fallen) = (
            after.end().saturating_sub(*before.end()),
            before.start().saturating_sub(*after.start()),
        );
        let (goal, moved, left) = match (fixed, late.lap) {
            (Some(limit), _) if risen > 0 && limit > *after.end() => {
                (Goal::Limit(limit), risen, limit - after.end())
            }
            (Some(limit), _) if fallen > 0 && limit < *after.start() => {
                (Goal::Limit(limit), fallen, after.start() - limit)
            }
            (_, Some(lap)) if risen > 0 => (Goal::Lap(lap), risen, lap.checked_sub(*after.end())?),
            _ => return None,
        };
        let grown = moved.saturating_mul(SCALES[1]) / (SCALES[1] - SCALES[0]);
        let offset = if risen > 0 { after.end().saturating_sub(grown) } else { 0 };
        Some(Self { goal, moved, left, offset })
    }

    /// The scale at which the count gets `beyond` its goal by so much.
    fn scale(self, beyond: u64) -> u64 {
        let distance = u128::from(self.left) + u128::from(beyond);
        let more = (distance * u128::from(SCALES[1] - SCALES[0])).div_ceil(self.moved.into());
        u64::try_from(more + u128::from(SCALES[1])).unwrap_or(u64::MAX)
    }

    /// Mostly a scale at which the goal is passed in the ending, and sometimes one that is beyond that.
    fn aim(self, may_go_far: bool, random: &mut Rng) -> u64 {
        let near = self.scale(random.u64(..=self.offset.saturating_add(2)));
        match random.u8(..8) {
            0 => self.scale(0),
            1 | 2 => near.saturating_add(random.u64(2..12)),
            3 if may_go_far => near.saturating_mul(pick(&[2, 12], random)),
            _ => near,
        }
    }
}
