//! The values that one operand of a site has had in an execution.

/// Periods in which a series must have risen before a fall counts as a wrap at a power of two.
const RISES_BEFORE_A_WRAP: u32 = 50;
/// And before and after a fall, for that to end a lap of any length.
const RISES_AROUND_A_LAP: u32 = 10;
/// Rising values in a row after which a fall ends a lap in one period. No index gets so far.
const STREAK_OF_A_LAP: i32 = 1200;
/// Steps down by one in a row that make a countdown.
const STREAK_OF_A_COUNTDOWN: i32 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Series {
    pub least: u64,
    pub greatest: u64,
    /// The period of its latest value, and the greatest in that one and in the two before.
    period: u32,
    peaks: [u64; 3],
    /// The periods in which it has passed its greatest, and whether the latest is one.
    rises: u32,
    has_risen: bool,
    /// The periods in which it has risen again, once it has fallen back.
    climbs: Option<u32>,
    /// Whether it has then gone higher than before, as a backlog may and a count with a lap does not.
    has_outgrown: bool,
    /// The latest value, and how many in a row have risen up to it; or, if negative, fallen by one.
    latest: u64,
    streak: i32,
    /// How often it has gone beyond its extremes since the mark.
    records: u32,
}

impl Series {
    pub fn new(value: u64) -> Self {
        Self { least: value, greatest: value, ..Self::default() }
    }

    /// Notes a value. If the series has lately risen to a power of two and fallen back, returns that.
    #[inline]
    pub fn note(&mut self, value: u64, period: u32) -> Option<u64> {
        let is_new = std::mem::replace(&mut self.period, period) != period;
        // Most series are of flags and tags.
        let wrapped_at = if is_new && self.greatest > 1 { self.end_period() } else { None };
        self.peaks[0] = self.peaks[0].max(value);
        if value == 0 && self.streak >= STREAK_OF_A_LAP && !is_new {
            self.climbs = Some(RISES_AROUND_A_LAP);
        }
        self.streak = match std::mem::replace(&mut self.latest, value) {
            before if before < value => self.streak.max(0) + 1,
            before if before - value == 1 => self.streak.min(0) - 1,
            _ => 0,
        };
        if !(self.least..=self.greatest).contains(&value) {
            self.has_risen |= value > self.greatest;
            self.has_outgrown |= value > self.greatest && self.climbs.is_some();
            (self.least, self.greatest) = (self.least.min(value), self.greatest.max(value));
            self.records += 1;
        }
        wrapped_at
    }

    fn end_period(&mut self) -> Option<u64> {
        let ([last, before, earlier], mut wrapped_at) = (self.peaks, None);
        if self.rises >= RISES_AROUND_A_LAP && last < earlier.max(before) / 4 {
            self.climbs = Some(0);
            if self.rises >= RISES_BEFORE_A_WRAP {
                let above = self.greatest.checked_add(1);
                let power = above.and_then(u64::checked_next_power_of_two).unwrap_or(u64::MAX);
                wrapped_at = (power >= 256 && power - self.greatest <= power / 64).then_some(power);
                self.rises = 0;
            }
        } else if let Some(climbs) = &mut self.climbs {
            *climbs += u32::from(last > before.max(earlier));
        }
        self.rises += u32::from(std::mem::take(&mut self.has_risen));
        self.peaks = [0, last, before];
        wrapped_at
    }

    /// Where it has fallen back and begun to rise afresh, if it has.
    pub fn lap(&self) -> Option<u64> {
        self.climbs.filter(|climbs| *climbs >= RISES_AROUND_A_LAP && !self.has_outgrown)?;
        self.greatest.checked_add(1)
    }

    /// Whether its latest values have each been one less than the one before.
    #[inline]
    pub fn counts_down(&self) -> bool {
        self.streak <= -STREAK_OF_A_COUNTDOWN
    }

    pub fn mark(&mut self) {
        self.records = 0;
    }

    /// Whether it has gone beyond its extremes more than once since the mark.
    pub fn counts(&self) -> bool {
        self.records > 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The series of one value in each period, and the wraps that it reports.
    fn follow(values: impl Iterator<Item = u64>) -> (Series, Vec<u64>) {
        let mut series = Series::new(0);
        let wraps = values.zip(1..).filter_map(|(value, period)| series.note(value, period));
        let wraps = wraps.collect();
        (series, wraps)
    }

    #[test]
    fn a_count_that_starts_again_has_a_lap_and_wraps_only_at_a_power_of_two() {
        for (lap, wraps) in [(25, vec![]), (1000, vec![]), (256, vec![256])] {
            let (series, found) = follow((0..lap + 20).map(|count| count % lap));
            assert_eq!((series.lap(), found), (Some(lap), wraps));
        }
    }

    #[test]
    fn a_crowd_or_a_backlog_that_goes_away_has_no_lap() {
        assert_eq!(follow((0..100).chain([0; 30])).0.lap(), None);
        assert_eq!(follow((0..100).chain((0..100).rev())).0.lap(), None);
        assert_eq!(follow((0..100).chain(0..200).chain(0..30)).0.lap(), None);
    }
}
