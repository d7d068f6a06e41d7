//! A deadline, its extensions, and what missing it costs.

use super::time;
use crate::files::{read_text, shown};
use anyhow::{Context, Result, anyhow, ensure};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::Path;

/// The version of the policy's format.
const FORMAT: u32 = 1;
const MINUTES_A_DAY: i64 = 24 * 60;

/// The file that `--late` names.
#[derive(Debug)]
pub struct LatePolicy {
    /// The zone of times that have no offset.
    pub(super) zone: Option<TimeZone>,
    pub(super) deadline: Timestamp,
    /// Who has another deadline, as the instructor named them.
    pub(super) extensions: Vec<(String, Timestamp)>,
    grace_minutes: u32,
    percent_per_day: f64,
    max_days: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    #[serde(rename = "format")]
    _format: Option<u32>,
    timezone: Option<String>,
    deadline: String,
    #[serde(default)]
    grace_minutes: u32,
    percent_per_day: f64,
    max_days: Option<u32>,
    extensions: Option<BTreeMap<String, String>>,
}

impl LatePolicy {
    /// Reads a policy.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path)?).with_context(|| shown(path))
    }

    fn parse(text: &str) -> Result<Self> {
        // Unlike a map, a `Value` refuses a student who is listed twice.
        let value: serde_yaml::Value = serde_yaml::from_str(text).map_err(|error| {
            match text.lines().position(|line| line.starts_with('\t')) {
                Some(at) => anyhow!("line {} is indented with a tab. Use spaces", at + 1),
                None => error.into(),
            }
        })?;
        let format = value.get("format").and_then(serde_yaml::Value::as_u64);
        ensure!(
            format.is_none_or(|format| format == u64::from(FORMAT)),
            "this grader reads only `format: {FORMAT}`"
        );
        let written: Written = serde_yaml::from_str(text)?;
        ensure!(
            (0.0..=100.0).contains(&written.percent_per_day),
            "`percent_per_day` must be from 0 to 100"
        );
        let zone = written.timezone.map(|name| {
            TimeZone::get(name.trim()).map_err(|_| {
                anyhow!("there is no time zone `{name}` here. Use a name such as America/New_York")
            })
        });
        let zone = zone.transpose()?;
        let extensions = written.extensions.into_iter().flatten().map(|(who, until)| {
            let until = time::parse(&until, zone.as_ref());
            Ok((who.clone(), until.with_context(|| format!("the extension of {who}"))?))
        });
        Ok(Self {
            deadline: time::parse(&written.deadline, zone.as_ref()).context("`deadline`")?,
            extensions: extensions.collect::<Result<_>>()?,
            grace_minutes: written.grace_minutes,
            percent_per_day: written.percent_per_day,
            max_days: written.max_days,
            zone,
        })
    }

    /// How many days after `due` have begun. The deadline's own minute is on time.
    pub(super) fn days_late(&self, submitted: Timestamp, due: Timestamp) -> u32 {
        let minutes = submitted.duration_since(due).as_mins();
        if minutes <= i64::from(self.grace_minutes) {
            return 0;
        }
        u32::try_from((minutes - 1) / MINUTES_A_DAY + 1).unwrap_or(u32::MAX)
    }

    /// The points that `days` cost: a share of those on offer, rounded down, and at most `score`.
    pub(super) fn penalty(&self, days: u32, score: u32, max_score: u32) -> u32 {
        if self.max_days.is_some_and(|most| days > most) {
            return score;
        }
        let hundredths_of_a_percent = (self.percent_per_day * 100.0).round() as u64;
        let points = (hundredths_of_a_percent * u64::from(days)).saturating_mul(max_score.into());
        u32::try_from(points / 10_000).unwrap_or(u32::MAX).min(score)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POLICY: &str = "\
deadline: 2026-10-02 23:59 +02:00
grace_minutes: 10
percent_per_day: 12.5
max_days: 3
extensions:
  107: 2026-10-05 12:00 +02:00
";

    #[test]
    fn each_day_begun_costs_its_share() {
        let policy = LatePolicy::parse(POLICY).unwrap();
        for (submitted, days, penalty) in [
            ("2026-09-01 12:00:00", 0, 0),
            ("2026-10-03 00:09:59", 0, 0),
            ("2026-10-03 00:10:00", 1, 12),
            ("2026-10-03 23:59:59", 1, 12),
            ("2026-10-04 00:00:00", 2, 25),
            ("2026-10-06 00:00:00", 4, 80),
        ] {
            let at = time::parse(&format!("{submitted} +02:00"), None).unwrap();
            let late = policy.days_late(at, policy.deadline);
            assert_eq!((late, policy.penalty(late, 80, 100)), (days, penalty), "{submitted}");
        }
        assert_eq!(policy.penalty(2, 7, 100), 7);
    }

    #[test]
    fn a_mistake_is_named() {
        for (from, to, expected) in [
            ("23:59 +02:00", "23:59", "timezone:"),
            ("max_days", "max_day", "unknown field `max_day`"),
            ("12.5", "120", "from 0 to 100"),
            ("  107:", "\t107:", "line 6"),
            ("extensions:", "extensions:\n  107: 2026-10-09", "duplicate"),
            ("grace_minutes: 10", "timezone: Mars/Olympus", "Mars/Olympus"),
            ("grace_minutes: 10", "format: 2", "format: 1"),
        ] {
            let error = format!("{:#}", LatePolicy::parse(&POLICY.replace(from, to)).unwrap_err());
            assert!(error.contains(expected), "{to}: {error}");
        }
    }
}
