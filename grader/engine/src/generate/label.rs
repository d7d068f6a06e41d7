//! A program in words, as the name of its case.

use super::program::{Call, Cue, Program};
use super::specification::Blueprint;
use grader_model::wording::counted;
use std::sync::LazyLock;

/// The name of the thread with this number. There is no I, which would read as the grader.
pub(super) fn name(number: u64) -> &'static str {
    static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
        let letters = ('A'..='Z').filter(|letter| *letter != 'I').map(String::from);
        letters.chain((25..grader_machine::MAX_THREADS).map(|it| format!("T{it}"))).collect()
    });
    usize::try_from(number).ok().and_then(|it| NAMES.get(it)).map_or("a thread", String::as_str)
}

/// "2 permits; A: down(); then B: up(), C: try_down()". Each "then" is a moment of rest.
pub(super) fn label(program: &Program, blueprint: &Blueprint) -> String {
    let cues = [&program.prelude[..], &[Cue::Pause], &program.race].concat();
    let has_several = program.cues().any(|cue| match cue {
        Cue::Call(call) => call.object != 0.into(),
        _ => false,
    });
    let words = Teller { blueprint, size: program.size, has_several }.cues(&cues);
    let size = blueprint.shape.noun.map(|noun| counted(program.size, noun));
    let parts: Vec<_> = size.into_iter().chain((!words.is_empty()).then_some(words)).collect();
    if parts.is_empty() { "a new object".to_owned() } else { shortened(parts.join("; ")) }
}

/// The trace tells the end, so a long label keeps its beginning.
fn shortened(mut label: String) -> String {
    const LONGEST: usize = 280;
    if label.len() > LONGEST {
        let start = &label[..label.floor_char_boundary(LONGEST)];
        label.truncate(start.rfind("; ").or(start.rfind(' ')).unwrap_or(0));
        label += "; and so on";
    }
    label
}

struct Teller<'a> {
    blueprint: &'a Blueprint,
    size: u64,
    /// Whether there are several objects.
    has_several: bool,
}

impl Teller<'_> {
    fn cues(&self, cues: &[Cue]) -> String {
        let cues: Vec<_> = cues.iter().filter(|cue| !matches!(cue, Cue::Repeat(0, _))).collect();
        let moments = cues.split(|cue| matches!(cue, Cue::Pause | Cue::Rest | Cue::Digest));
        let told = moments
            .filter(|moment| !moment.is_empty())
            .map(|moment| moment.iter().map(|cue| self.cue(cue)).collect::<Vec<_>>().join(", "));
        told.collect::<Vec<_>>().join("; then ")
    }

    fn cue(&self, cue: &Cue) -> String {
        match cue {
            Cue::Call(call) => self.call(call),
            Cue::Again(times) => format!("up to {} more", counted(*times, "time")),
            Cue::Leave(_) => "a holder leaves".to_owned(),
            Cue::Pause | Cue::Rest | Cue::Digest => String::new(),
            Cue::Linger(_) => "a long time passes".to_owned(),
            Cue::Trap { actor, at } => {
                format!("{} is to be held up at its step {at}", name(*actor))
            }
            Cue::Untrap => "the one that was held up goes on".to_owned(),
            Cue::HoldUp { actor, after: 0 } => format!("{} is held up", name(*actor)),
            Cue::HoldUp { actor, after } => {
                format!("{} is held up after {}", name(*actor), counted(*after, "step"))
            }
            Cue::HoldUpLast(after) => format!("which is held up after {}", counted(*after, "step")),
            Cue::Favour(_) => "the waiters are held up".to_owned(),
            Cue::Resume => "all go on".to_owned(),
            Cue::Nudge => "sleepers wake for no reason".to_owned(),
            Cue::NudgeOne(_) => "a sleeper wakes for no reason".to_owned(),
            Cue::Elapse(length) => format!("{length} ms pass"),
            Cue::Expire => "the next timeout comes".to_owned(),
            Cue::Recycle => "freed addresses come back".to_owned(),
            Cue::Drop(object) => format!("object {} is dropped", object.first.wrapping_add(1)),
            Cue::Unwind => "the object is dropped during a panic".to_owned(),
            Cue::Retire(actor) => format!("a new thread replaces {}", name(*actor)),
            Cue::Repeat(times, body) => {
                let pass = |pass| self.cues(&body.iter().map(|it| it.at(pass)).collect::<Vec<_>>());
                let (first, last, times) =
                    (pass(0), pass(times.saturating_sub(1)), counted(*times, "time"));
                match first == last {
                    true => format!("{times} [{first}]"),
                    false => format!("{times} from [{first}] to [{last}]"),
                }
            }
        }
    }

    fn call(&self, call: &Call) -> String {
        let shape = &self.blueprint.shape;
        let size = shape.size_of(call.object.first, self.size);
        let arguments = shape.fit(call.kind, size, call.arguments.map(|term| term.first));
        let mut words = (self.blueprint.describe)(call.kind, arguments);
        if let Some(actor) = call.actor {
            words = format!(
                "{}: {words}",
                name(actor.first.saturating_add(shape.first_thread(call.object.first)))
            );
        }
        if self.has_several {
            words += &format!(" on object {}", call.object.first.wrapping_add(1));
        }
        if call.stays { words + " and stays" } else { words }
    }
}
