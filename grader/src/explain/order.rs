//! Which events a trace tells, and in what order.

use grader_model::event::{Action, Event, EventIndex, Recording, Sleep, Waited, Waker};

/// The events worth telling.
///
/// The machine lets a new or woken thread run up to its next step at once. What it does on the way
/// touches nothing shared, and reads better next to that step than in the middle of another
/// thread's run.
pub(super) fn to_tell(recording: &Recording) -> Vec<EventIndex> {
    let events = &recording.events;
    let is_step = |event: &Event| {
        !matches!(event.action, Action::Call(_) | Action::Return(_) | Action::Print(_))
    };
    let mut last_step = vec![0; recording.threads.len()];
    for (index, event) in events.iter().enumerate().filter(|(_, event)| is_step(event)) {
        last_step[event.thread] = index;
    }
    let (mut told, mut held, mut running) = (Vec::new(), Vec::<EventIndex>::new(), 0);
    for (index, event) in events.iter().enumerate() {
        if event.thread != running && !recording.clocked {
            if !is_step(event) {
                held.push(index);
                continue;
            }
            running = event.thread;
            told.extend(held.extract_if(.., |held| last_step[events[*held].thread] < index));
            told.extend(held.extract_if(.., |held| events[*held].thread == running));
        }
        told.push(index);
    }
    told.append(&mut held);
    without_idle_locking(events, told)
}

/// Leaves out the scenario's taking its own lock and giving it straight back.
fn without_idle_locking(events: &[Event], told: Vec<EventIndex>) -> Vec<EventIndex> {
    let mut kept: Vec<EventIndex> = Vec::new();
    let mut in_call = std::collections::BTreeSet::new();
    for index in told {
        let event = &events[index];
        let just_took = kept.last().map(|&last| &events[last]).is_some_and(|last| {
            last.thread == event.thread
                && matches!(last.action, Action::Wait(Sleep::Lock, Waited::Took(_)))
        });
        match &event.action {
            Action::Wake(Waker::Release, woken)
                if woken.is_empty() && just_took && !in_call.contains(&event.thread) =>
            {
                kept.pop();
                continue;
            }
            Action::Call(_) => _ = in_call.insert(event.thread),
            Action::Return(_) => _ = in_call.remove(&event.thread),
            _ => {}
        }
        kept.push(index);
    }
    kept
}
