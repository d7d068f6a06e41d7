//! The programs that every task gets, in families. Each has a budget of work, so that a slow solution
//! gets fewer programs of each family, and the same ones on every machine.

mod calls;
mod crowds;
mod delays;
mod episodes;
mod fairness;
mod frozen;
mod laps;
mod limits;
mod long_runs;
mod pumps;
mod random;
mod short;
mod sizes;
mod sketches;
mod thresholds;
mod timeouts;
mod trends;

use super::search::{Flow, Search};
pub(super) use frozen::frozen;
pub(super) use random::at_random;
pub(super) use short::{races, sequences};

/// All families, the cheapest and clearest first.
pub(super) fn envelope(search: &mut Search<'_>) -> Flow {
    sequences(search)?;
    search.sampled("several objects", 60_000, crowds::several_objects)?;
    search.sampled("an object dropped during a panic", 10_000, crowds::unwinding)?;
    search.sampled("waiters in line, and threads that keep coming back", 150_000, delays::lines)?;
    search.sampled("a thread held up at each of its steps", 120_000, delays::held_up)?;
    search.sampled("time limits from a microsecond to weeks", 40_000, timeouts::limits)?;
    search.sampled("waiters that are slow to give up", 100_000, timeouts::slow_lines)?;
    search.sampled("waiters that give up", 150_000, timeouts::timeouts)?;
    search.sampled("random programs, steered towards new branches", 160_000, random::steered)?;
    search.family("sizes at the edges", 300_000, sizes::sizes)?;
    search.sampled("short programs on large objects", 150_000, random::far_apart)?;
    search.family("opposite calls at places far apart", 60_000, sizes::opposites)?;
    // Where threads keep locks, these take the place of the programs with several objects.
    let work = if search.shape().keeps_locks { 300_000 } else { 50_000 };
    search.sampled("arguments at the edges", work, sizes::arguments)?;
    search.family("crowds", 700_000, crowds::crowds)?;
    search.family(
        "one caller that gives up again and again",
        400_000,
        timeouts::again_and_again,
    )?;
    search.family("crowds that give up", 300_000, timeouts::crowds)?;
    search.family("a crowd of frozen threads", 400_000, frozen::crowds)?;
    search.family("many objects", 200_000, crowds::many_objects)?;
    search.sampled("the same cues again and again", 150_000, pumps::trials)?;
    search.family("long runs", 6_000_000, long_runs::long_runs)?;
    search.family(
        "the same cues for as long as the solution counts",
        pumps::WORK,
        pumps::long_pumps,
    )?;
    search.family("programs that grow to the solution's limits", limits::WORK, limits::limits)?;
    search.family("a thread held up for one lap of a counter", laps::WORK, laps::laps)?;
    search.family(
        "programs around the solution's thresholds",
        thresholds::WORK,
        thresholds::around_thresholds,
    )
}
