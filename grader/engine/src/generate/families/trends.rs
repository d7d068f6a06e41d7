//! Where the solution's counts are heading, as a program grows.

use super::calls::pick;
use fastrand::Rng;
use grader_machine::coverage::Reading;

/// The two scales at which a program is measured.
pub(super) const SCALES: [u64; 2] = [6, 12];

/// A value that a count is to reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Goal {
    /// It is compared with that.
    Limit(u64),
    /// It starts again there.
    Lap(u64),
}

/// How a count moves with a sketch's scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Trend {
    pub goal: Goal,
    /// How far it has moved from the first of the [`SCALES`] to the second, and has still to go.
    moved: u64,
    left: u64,
    /// What the parts that do not grow add to it.
    offset: u64,
}

impl Goal {
    pub fn value(self) -> u64 {
        let (Self::Limit(value) | Self::Lap(value)) = self;
        value
    }
}

/// The trends in the readings at the two [`SCALES`].
pub(super) fn trends(small: &[Reading], large: &[Reading]) -> Vec<Trend> {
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
    pub fn scale(self, beyond: u64) -> u64 {
        let distance = u128::from(self.left) + u128::from(beyond);
        let more = (distance * u128::from(SCALES[1] - SCALES[0])).div_ceil(self.moved.into());
        u64::try_from(more + u128::from(SCALES[1])).unwrap_or(u64::MAX)
    }

    /// Mostly a scale at which the goal is passed in the ending, and sometimes one that is beyond that.
    pub fn aim(self, may_go_far: bool, random: &mut Rng) -> u64 {
        let near = self.scale(random.u64(..=self.offset.saturating_add(2)));
        match random.u8(..8) {
            0 => self.scale(0),
            1 | 2 => near.saturating_add(random.u64(2..12)),
            3 if may_go_far => near.saturating_mul(pick(&[2, 12], random)),
            _ => near,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trend(
        early: [(u64, u64); 2],
        late: [(u64, u64); 2],
        lap: Option<u64>,
    ) -> Option<(Goal, u64)> {
        let reading = |operands: [(u64, u64); 2]| Reading {
            site: Default::default(),
            operands: operands.map(|(least, greatest)| least..=greatest),
            lap,
        };
        trends(&[reading(early)], &[reading(late)]).first().map(|it| (it.goal, it.scale(0)))
    }

    #[test]
    fn two_small_runs_give_the_scale_at_which_a_count_meets_its_limit_or_ends_its_lap() {
        let (limit, zero) = ((1000, 1000), (0, 0));
        let up = trend([limit, (0, 16)], [limit, (0, 28)], None);
        assert_eq!(up, Some((Goal::Limit(1000), 498)));
        let down = trend([zero, (90, 96)], [zero, (84, 96)], None);
        assert_eq!(down, Some((Goal::Limit(0), 96)));
        let round = trend([zero, (0, 6)], [zero, (0, 12)], Some(256));
        assert_eq!(round, Some((Goal::Lap(256), 256)));
    }

    #[test]
    fn a_count_that_stands_still_or_has_nothing_ahead_has_no_trend() {
        assert_eq!(trend([(9, 9), (0, 3)], [(9, 9), (0, 3)], Some(256)), None);
        assert_eq!(trend([(0, 6), (0, 6)], [(0, 12), (0, 12)], None), None);
    }
}
