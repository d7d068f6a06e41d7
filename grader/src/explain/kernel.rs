//! The operations of `synclab::kernel` in words.

use super::folding::Sort;
use super::phrases::Phrase;
use grader_model::event::{Event, KernelOp, ThreadIndex};

/// `name` is the name of the event's object, and `thread` gives those of threads.
pub(super) fn phrase<'a>(
    op: KernelOp,
    event: &Event,
    name: &str,
    thread: impl Fn(ThreadIndex) -> &'a str,
) -> (Sort, Phrase) {
    let text = match op {
        KernelOp::Interrupts { enabled, were_enabled } => {
            let state = if enabled { "on" } else { "off" };
            let verb = if enabled == were_enabled { "leaves" } else { "turns" };
            format!("{verb} interrupts {state}")
        }
        KernelOp::SetPriority { task, base, from, to } => {
            let whose =
                if task == event.thread { "its".to_owned() } else { format!("{}'s", thread(task)) };
            let which = if base { "base priority" } else { "priority" };
            match to.cmp(&from) {
                std::cmp::Ordering::Greater => {
                    format!("raises {whose} {which} from {from} to {to}")
                }
                std::cmp::Ordering::Less => format!("lowers {whose} {which} from {from} to {to}"),
                std::cmp::Ordering::Equal => format!("leaves {whose} {which} at {to}"),
            }
        }
        KernelOp::Wake { task, woke: true } => format!("wakes {}", thread(task)),
        KernelOp::Wake { task, woke: false } => {
            format!("tries to wake {}, which is not blocked", thread(task))
        }
        KernelOp::Lock => format!("locks {name}"),
        KernelOp::FindLocked { holder } => format!("finds {name} locked by {}", thread(holder)),
        KernelOp::Unlock => format!("unlocks {name}"),
        KernelOp::Interrupt { processor } => format!("interrupts processor {processor}"),
        KernelOp::Await { ticks } => format!("sleeps for {ticks} ticks"),
    };
    let value = match op {
        KernelOp::Lock => Some(format!("held by {}", thread(event.thread))),
        KernelOp::Unlock => Some("free".to_owned()),
        _ => None,
    };
    // Dropping a guard has no line of its own.
    let sort = if event.place.is_none() { Sort::Trailing } else { Sort::Own };
    (sort, Phrase { text, note: None, value })
}
