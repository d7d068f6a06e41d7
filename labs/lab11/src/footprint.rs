//! The promise that memory does not grow with use.

use grader_engine::scenario::{Diagnosis, allocated, fail, idle, now, off_the_record, say, scope};

/// The most that a small object may have allocated.
const MOST_BYTES: usize = 64 << 10;
/// Enough to pass that by keeping one item's worth of memory in every other round.
const ROUNDS: u64 = 2400;
/// The ticks between the starts of two rounds, in which all threads come to be outside the solution.
const PERIOD: u64 = 100_000;
/// The threads begin a round within so many ticks of each other.
const SPREAD: u64 = 23;

/// Has `threads` take a `turn` each at about the same time, round after round. It needs the clock.
pub fn stay_small(threads: usize, turn: &dyn Fn(usize)) {
    let start = now();
    say(format_args!("lets up to {ROUNDS} rounds go by, which are not shown"));
    off_the_record(|| {
        scope(|scope| {
            scope.spawn_many(threads, |number| {
                for round in (0..ROUNDS).take_while(|_| allocated().bytes <= MOST_BYTES) {
                    let offset = round / SPREAD.pow(number as u32) % SPREAD;
                    idle((start + round * PERIOD + offset).saturating_sub(now()));
                    turn(number);
                }
            });
        });
    });
    if allocated().bytes > MOST_BYTES {
        let (rounds, blocks) = ((now() - start) / PERIOD + 1, allocated().blocks);
        turn(0);
        let message = format!(
            "After {rounds} rounds the solution has more than 64 KiB allocated, in {blocks} blocks, \
             and it holds no more than it did at the start."
        );
        fail(Diagnosis::MemoryLeak, message);
    }
}
