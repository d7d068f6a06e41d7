//! How near an execution has come to the limits in the solution's own code.

use super::series::Series;
use super::{FINDINGS, Record, STAMP, Site, visited};
use std::ops::RangeInclusive;

/// The constants that may be limits. Short programs pass the smaller ones, and none gets to the larger.
pub(super) const LIMITS: RangeInclusive<u64> = 5..=1 << 18;

/// What the operands of a site in the solution's own code have been in one execution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading {
    /// Which.
    pub site: Site,
    /// The least and the greatest value of each.
    pub operands: [RangeInclusive<u64>; 2],
    /// The value at which a count starts again there, if that is known.
    pub lap: Option<u64>,
}

/// Sets whether to find out whose each site is that counts or may be a limit. That is slow, and without
/// it only those with a threshold are known to be the solution's own.
pub fn inquire(is_inquiring: bool) {
    FINDINGS.with_borrow_mut(|findings| findings.is_inquiring = is_inquiring);
}

/// The readings of the latest execution, in the order of their sites.
pub fn readings() -> Vec<Reading> {
    visited(|site, record| {
        let operands = record.operands.map(|series| series.least..=series.greatest);
        let lap = record.lap.or(record.narrow_lap());
        (record.is_own == Some(true)).then_some(Reading { site, operands, lap })
    })
}

/// Learns from the latest execution, a long one, where counts start again. One that has few bits must.
pub fn note_laps() {
    FINDINGS.with_borrow_mut(|findings| {
        for record in findings.records.iter_mut().filter(|record| record.stamp == STAMP.get()) {
            let counts = record.operands.iter().any(Series::counts);
            let seen = record.operands.iter().find_map(Series::lap);
            record.lap = seen.or(record.lap).or(record.narrow_lap().filter(|_| counts));
        }
    });
}

/// The values at which the solution's own code does something that no short program gets to: the
/// constants that it compares with, and the ends of its laps.
pub fn open_limits() -> Vec<u64> {
    let mut limits = limits(Some(true));
    limits.sort_unstable();
    limits.dedup();
    limits
}

/// The laps that have been [noted](note_laps), in the solution's own code.
pub fn laps() -> Vec<u64> {
    FINDINGS.with_borrow(|findings| {
        findings
            .records
            .iter()
            .filter(|it| it.is_own == Some(true))
            .filter_map(|it| it.lap)
            .collect()
    })
}

/// Whether [inquiry](inquire) may find more of those.
pub fn may_have_limits() -> bool {
    !limits(None).is_empty()
}

fn limits(is_own: Option<bool>) -> Vec<u64> {
    FINDINGS.with_borrow(|findings| {
        findings
            .records
            .iter()
            .filter(|record| record.is_own == is_own)
            .filter_map(Record::limit)
            .collect()
    })
}
