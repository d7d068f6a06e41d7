//! A program as a short word, for the command that replays it.
//!
//! It is a list of numbers. Each is written in base 16 from the low end, with `g` to `v` for all
//! digits but the last.

use super::program::{Call, Cue, Program, Term};
use super::specification::Shape;

const DIGITS: &[u8; 32] = b"0123456789abcdefghijklmnopqrstuv";
/// A damaged word must not ask for a run without end.
const MOST_PASSES: u64 = 1 << 20;

pub(super) fn write(program: &Program) -> String {
    let mut numbers = vec![program.size, program.pace, program.limit.unwrap_or(0)];
    write_cues(&program.prelude, &mut numbers);
    write_cues(&program.race, &mut numbers);
    let mut word = String::new();
    for mut number in numbers {
        while number > 15 {
            word.push(DIGITS[16 + number as usize % 16].into());
            number /= 16;
        }
        word.push(DIGITS[number as usize].into());
    }
    word
}

fn write_cues(cues: &[Cue], numbers: &mut Vec<u64>) {
    numbers.push(cues.len() as u64);
    for cue in cues {
        match cue {
            Cue::Leave(nth) => numbers.extend([0, *nth]),
            Cue::Pause => numbers.push(1),
            Cue::Rest => numbers.push(2),
            Cue::Linger(steps) => numbers.extend([3, (*steps).into()]),
            Cue::Trap { actor, at } => numbers.extend([16, *actor, *at]),
            Cue::Untrap => numbers.push(17),
            Cue::Elapse(length) => numbers.extend([18, *length]),
            Cue::Expire => numbers.push(19),
            Cue::Unwind => numbers.push(22),
            Cue::Again(times) => numbers.extend([23, *times]),
            Cue::HoldUpLast(after) => numbers.extend([21, *after]),
            Cue::Recycle => numbers.push(20),
            Cue::HoldUp { actor, after } => numbers.extend([4, *actor, *after]),
            Cue::Favour(actor) => numbers.extend([5, *actor]),
            Cue::Resume => numbers.push(6),
            Cue::Nudge => numbers.push(7),
            Cue::NudgeOne(nth) => numbers.extend([24, *nth]),
            Cue::Digest => numbers.push(11),
            Cue::Drop(object) => numbers.extend([8, object.first, zigzag(object.stride)]),
            Cue::Retire(actor) => numbers.extend([9, *actor]),
            Cue::Repeat(times, body) => {
                numbers.extend([10, *times]);
                write_cues(body, numbers);
            }
            Cue::Call(call) => {
                let [first, second, third] = call.arguments;
                let terms = [call.actor.unwrap_or_default(), first, second, third, call.object];
                let all =
                    terms.map(|it| it.first).into_iter().chain(terms.map(|it| zigzag(it.stride)));
                let all: Vec<_> = all.collect();
                // Most are 0, so a mask says which are not.
                let mask = all.iter().rev().fold(0, |mask, it| mask << 1 | u64::from(*it != 0));
                let tag = 12 + u64::from(call.stays) + 2 * u64::from(call.actor.is_some());
                numbers.extend([tag, call.kind as u64, mask]);
                numbers.extend(all.into_iter().filter(|number| *number != 0));
            }
        }
    }
}

fn zigzag(number: i64) -> u64 {
    (number << 1 ^ number >> 63).cast_unsigned()
}

fn term(first: u64, stride: u64) -> Term {
    Term::from(first, (stride >> 1).cast_signed() ^ -(stride & 1).cast_signed())
}

/// `None` if `word` is damaged, or is not about a task of this `shape`.
pub(super) fn read(word: &str, shape: &Shape) -> Option<Program> {
    let mut reader = Reader { digits: word.bytes(), kinds: shape.kinds.len() };
    let (size, pace) = (reader.number()?, reader.number()?);
    let limit = Some(reader.number()?).filter(|limit| *limit > 0);
    let program =
        Program { size, pace, limit, prelude: reader.cues(true)?, race: reader.cues(true)? };
    (reader.digits.next().is_none() && shape.sizes.contains(&size)).then_some(program)
}

struct Reader<'a> {
    digits: std::str::Bytes<'a>,
    kinds: usize,
}

impl Reader<'_> {
    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(4) {
            let byte = self.digits.next()?;
            let digit = DIGITS.iter().position(|digit| *digit == byte)? as u64;
            number |= (digit % 16) << shift;
            if digit < 16 {
                return Some(number);
            }
        }
        None
    }

    fn cues(&mut self, may_repeat: bool) -> Option<Vec<Cue>> {
        (0..self.number()?).map(|_| self.cue(may_repeat)).collect()
    }

    fn cue(&mut self, may_repeat: bool) -> Option<Cue> {
        Some(match self.number()? {
            0 => Cue::Leave(self.number()?),
            1 => Cue::Pause,
            2 => Cue::Rest,
            3 => Cue::Linger(self.number()?.min(MOST_PASSES) as u32),
            16 => Cue::Trap { actor: self.number()?, at: self.number()? },
            17 => Cue::Untrap,
            18 => Cue::Elapse(self.number()?),
            19 => Cue::Expire,
            20 => Cue::Recycle,
            22 => Cue::Unwind,
            23 => Cue::Again(self.number()?.min(MOST_PASSES)),
            21 => Cue::HoldUpLast(self.number()?.min(MOST_PASSES)),
            4 => Cue::HoldUp { actor: self.number()?, after: self.number()?.min(MOST_PASSES) },
            5 => Cue::Favour(self.number()?),
            6 => Cue::Resume,
            7 => Cue::Nudge,
            24 => Cue::NudgeOne(self.number()?),
            8 => Cue::Drop(term(self.number()?, self.number()?)),
            9 => Cue::Retire(self.number()?),
            10 if may_repeat => Cue::Repeat(self.number()?.min(MOST_PASSES), self.cues(false)?),
            11 => Cue::Digest,
            tag @ 12..=15 => {
                let kind = usize::try_from(self.number()?).ok().filter(|it| *it < self.kinds)?;
                let (mask, mut all) = (self.number()?, [0; 10]);
                for place in (0..all.len()).filter(|place| mask >> place & 1 == 1) {
                    all[place] = self.number()?;
                }
                let [actor, first, second, third, object] =
                    std::array::from_fn(|place| term(all[place], all[place + 5]));
                let (actor, stays) = ((tag >= 14).then_some(actor), tag % 2 == 1);
                Call { actor, object, kind, arguments: [first, second, third], stays }.cue()
            }
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::{Model, Specification, Turn};

    struct Idle;

    impl Model for Idle {
        type Operation = u8;

        fn perform(&self, _: u8, _: &Turn) {}
    }

    #[test]
    fn a_program_survives_being_written_and_read_and_a_shorter_word_is_refused() {
        let shape = Specification::new(|_| Idle).sizes("slot", 1..=9).operation(0).erase().shape;
        let mut random = fastrand::Rng::with_seed(1);
        for size in 1..=9 {
            let mut term = || Term::from(random.u64(..) >> random.u8(..64), random.i64(-2..=2));
            let call =
                Call { object: term(), arguments: [term(), term(), term()], ..Call::default() };
            let body = vec![
                call.by(term()).staying().cue(),
                Cue::Drop(term()),
                Cue::Digest,
                Cue::Nudge,
                Cue::NudgeOne(2),
            ];
            let prelude =
                vec![Cue::Trap { actor: 1, at: 99_999 }, Cue::Repeat(70_000, body), Cue::Untrap];
            let race = vec![
                call.cue(),
                Cue::Again(9),
                Cue::HoldUp { actor: 2, after: size },
                Cue::Linger(50_000),
            ];
            let race = [
                race,
                vec![Cue::Elapse(600), Cue::Expire, Cue::Unwind, Cue::Recycle, Cue::HoldUpLast(3)],
            ]
            .concat();
            let program = Program { size, pace: size % 3, limit: Some(size), prelude, race };
            let word = write(&program);
            assert_eq!(read(&word, &shape), Some(program));
            assert!((0..word.len()).all(|length| read(&word[..length], &shape).is_none()));
        }
    }
}
