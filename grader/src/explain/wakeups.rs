//! Explains a lost wake-up: what became of the last one that could have ended the sleep.

use grader_model::event::{Action, EndState, EventIndex, Recording, Sleep};

/// A remark on the last wake-up aimed at the object on which the event `slept` sleeps for good,
/// if one came during the sleeper's call.
pub(super) fn last_chance(
    recording: &Recording,
    slept: EventIndex,
) -> Option<(EventIndex, String)> {
    let events = &recording.events;
    let sleeper = events.get(slept)?.thread;
    let EndState::Asleep { how: Sleep::Futex | Sleep::Condvar, object, .. } =
        recording.threads[sleeper].state
    else {
        return None;
    };
    let called = events[..slept]
        .iter()
        .rposition(|event| event.thread == sleeper && matches!(event.action, Action::Call(_)))?;
    let name = &recording.threads[sleeper].name;
    (called..events.len()).rev().find_map(|index| match &events[index].action {
        Action::Wake(_, woken) if events[index].object == Some(object) => {
            let fate = match () {
                () if woken.contains(&sleeper) => format!("{name} wakes, but goes back to sleep"),
                () if index < slept => format!("it comes before {name} is asleep"),
                () => format!("it goes to another sleeper, not to {name}"),
            };
            Some((index, format!("the last wake-up here: {fate}")))
        }
        _ => None,
    })
}
