//! What a search has learnt of the solution: what it counts, and where its thresholds are.

use super::envelope;
use super::program::{Cue, Program};
use super::stage::Sighting;
use grader_machine::coverage::{Feature, Site};
use std::collections::{BTreeSet, HashMap};

/// The different programs that are kept for one feature, and the most thresholds in all.
const WAYS_TO_A_FEATURE: usize = 3;
const MOST_THRESHOLDS: usize = 14;
/// How many pumps are run for long to make one site count: time passing is cheap, and calls are not.
const LINGERING_PUMPS: u8 = 8;
const OTHER_PUMPS: u8 = 1;

/// A short list of cues that is repeated, to make the solution count.
#[derive(Clone, Debug)]
pub(super) struct Pump {
    /// What comes before.
    pub start: Program,
    /// With none, the waiters linger.
    pub body: Vec<Cue>,
    pub most_passes: u64,
}

impl Pump {
    pub fn lingers(&self) -> bool {
        self.body.is_empty()
    }
}

/// A place in a program at which the solution did something new.
#[derive(Clone, Debug)]
pub(super) struct Threshold {
    /// The program, up to the cue at which `main` was.
    pub program: Program,
    /// The `Repeat` that led there, and the pass.
    repeat: Option<usize>,
    pub pass: u64,
    /// The thread that got there, and its count of steps.
    pub trap: Option<(u64, u64)>,
    awake: u64,
    wrapped_at: Option<u64>,
    /// What it costs to get there.
    pub work: u64,
    features: Vec<Feature>,
}

impl Threshold {
    fn new(program: &Program, Sighting { event, actor, director, job, work }: Sighting) -> Self {
        let mut program = Program { race: Vec::new(), limit: None, ..program.clone() };
        program.prelude.truncate(director.cue.saturating_add(1));
        // A thread may be far behind `main`, which hands out calls without waiting for them.
        let origin = [Some(director), job].into_iter().flatten().find(|origin| origin.passes > 1);
        let last = program.prelude.iter().rposition(|cue| matches!(cue, Cue::Repeat(..)));
        let whole = |index: usize| match program.prelude[index] {
            Cue::Repeat(passes, _) => passes.saturating_sub(1),
            _ => 0,
        };
        Self {
            repeat: origin.map(|origin| origin.cue).or(last),
            pass: origin.map(|origin| origin.pass).or(last.map(whole)).unwrap_or(0),
            trap: actor.map(|actor| (actor, event.steps)),
            awake: event.awake,
            wrapped_at: event.wrapped_at,
            work,
            features: vec![event.feature],
            program,
        }
    }

    /// The program up to `overshoot` passes after the one before the threshold's, and the cues of the
    /// pass after that.
    pub fn approach(&self, overshoot: i64) -> (Program, Vec<Cue>) {
        let (mut program, mut next) = (self.program.clone(), Vec::new());
        if let Some(Cue::Repeat(passes, body)) =
            self.repeat.and_then(|it| program.prelude.get_mut(it))
        {
            *passes = self.pass.saturating_add_signed(overshoot);
            next = body.iter().map(|cue| cue.at(*passes)).collect();
        }
        for cue in &mut program.prelude {
            if let Cue::Linger(steps) = cue {
                *steps = self.lingering().min(*steps);
            }
        }
        program.prelude.push(Cue::Pause);
        (program, next)
    }

    /// The steps after which a waiter has got there.
    pub fn lingering(&self) -> u32 {
        (self.awake + self.awake / 8 + 50).min(envelope::PATIENCE) as u32
    }
}

#[derive(Default)]
pub(super) struct Steering {
    /// Whether any thread has been kept inside the object.
    pub has_holders: bool,
    thresholds: Vec<Threshold>,
    /// The pumps under which some sites count, with what their trials cost.
    pumps: Vec<(Pump, Vec<Site>, u64)>,
    /// How many long runs have made each site count.
    pumped: HashMap<Site, u8>,
    /// How many pumps have been asked for.
    turns: u32,
}

impl Steering {
    /// Notes what was new in a run of `program`. What came at one moment makes one threshold.
    pub fn note_sightings(&mut self, program: &Program, sightings: Vec<Sighting>) {
        let mut latest: Option<(Sighting, usize)> = None;
        for sighting in sightings {
            let (feature, event) = (sighting.event.feature, sighting.event);
            let is_same_moment = |(other, _): &(Sighting, usize)| {
                let other = other.event;
                other.thread == event.thread
                    && event.steps < other.steps + 6
                    && event.wrapped_at.is_none()
            };
            if let Some((_, place)) = latest.filter(is_same_moment) {
                self.thresholds[place].features.push(feature);
                continue;
            }
            let ways = self.thresholds.iter().filter(|known| known.features.contains(&feature));
            let (count, cheapest) =
                ways.fold((0, u64::MAX), |(count, least), it| (count + 1, least.min(it.work)));
            if count < WAYS_TO_A_FEATURE || sighting.work < cheapest / 2 {
                latest = Some((sighting, self.thresholds.len()));
                self.thresholds.push(Threshold::new(program, sighting));
            }
        }
    }

    /// The thresholds that no short run has reached too: the cheapest way to each feature, and then
    /// other ways.
    pub fn take_thresholds(&mut self) -> Vec<Threshold> {
        let mut all = std::mem::take(&mut self.thresholds);
        all.iter_mut().for_each(|it| it.features.retain(|feature| !feature.is_shallow()));
        all.sort_by_key(|threshold| threshold.work);
        let mut ways = HashMap::new();
        let mut ranked: Vec<_> = (all.into_iter())
            .filter_map(|threshold| {
                let nth = |feature: &Feature| {
                    *ways.entry(*feature).and_modify(|nth| *nth += 1).or_insert(0)
                };
                let rank = threshold.features.iter().map(nth).min()?;
                (rank < WAYS_TO_A_FEATURE).then_some((rank, threshold))
            })
            .collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, threshold)| threshold).take(MOST_THRESHOLDS).collect()
    }

    pub fn note_counting(&mut self, pump: Pump, sites: Vec<Site>, cost: u64) {
        if !sites.is_empty() {
            self.pumps.push((pump, sites, cost));
        }
    }

    /// Notes that a long run has made these sites count, and has shown nothing new.
    pub fn note_harmless(&mut self, sites: Vec<Site>) {
        self.pumped.extend(sites.into_iter().map(|site| (site, OTHER_PUMPS)));
    }

    /// The laps of the counters that have been seen to wrap, the shortest first.
    pub fn laps(&self) -> BTreeSet<u64> {
        self.thresholds
            .iter()
            .filter_map(|it| it.wrapped_at)
            .filter(|lap| *lap <= envelope::ROUNDS)
            .collect()
    }

    pub fn thresholds(&self) -> usize {
        self.thresholds.len()
    }

    /// A pump that makes a site count which has not been pumped enough. Those that linger come first,
    /// and the cheapest first, but for every third: that is the earliest tried, and so a plain one.
    pub fn next_pump(&mut self) -> Option<Pump> {
        let is_wanted = |(pump, sites, _): &(Pump, Vec<Site>, u64)| {
            let enough = if pump.lingers() { LINGERING_PUMPS } else { OTHER_PUMPS };
            sites.iter().any(|site| self.pumped.get(site).is_none_or(|times| *times < enough))
        };
        self.pumps.retain(is_wanted);
        self.turns += 1;
        let cost = |(pump, _, cost): &(Pump, _, u64)| match pump.lingers() {
            true => (false, if self.turns % 3 == 1 { 0 } else { *cost }),
            false => (true, *cost),
        };
        let next = (0..self.pumps.len()).min_by_key(|&it| cost(&self.pumps[it]))?;
        let (pump, sites, _) = self.pumps.remove(next);
        sites.into_iter().for_each(|site| *self.pumped.entry(site).or_default() += 1);
        Some(pump)
    }
}
