//! Records an execution. A search runs without a journal, and reruns only its finding with one.

use super::state::State;
use super::threads::Status;
use grader_model::event::{
    Action, EndState, Event, EventIndex, ObjectIndex, Place, Recording, ThreadEnd,
};
use synclab_port::{Site, WordKind};

/// Events past this many are dropped.
pub(crate) const MAX_EVENTS: usize = 4000;
/// Prints past this many bytes are dropped.
const MAX_PRINTED: usize = 16 << 10;

#[derive(Default)]
pub(crate) struct Journal {
    /// The machine's step at which recording begins.
    from_step: u64,
    events: Vec<Event>,
    printed: usize,
    /// The addresses seen so far. A trace shows their positions here, which never vary.
    addresses: Vec<u64>,
}

impl Journal {
    pub fn from_step(from_step: u64) -> Self {
        Self { from_step, ..Self::default() }
    }

    /// `bits` as the student would write the value.
    pub fn show(&mut self, kind: WordKind, bits: u64) -> String {
        let like_an_address = (1 << 40..1 << 48).contains(&bits) && bits.count_ones() > 8;
        match kind {
            WordKind::Bool => (bits != 0).to_string(),
            WordKind::Pointer if bits == 0 => "null".to_owned(),
            WordKind::Pointer => self.address(bits),
            _ if like_an_address => self.address(bits),
            WordKind::Unsigned => bits.to_string(),
            WordKind::Signed => bits.cast_signed().to_string(),
        }
    }

    fn address(&mut self, bits: u64) -> String {
        if !self.addresses.contains(&bits) {
            self.addresses.push(bits);
        }
        let position = self.addresses.iter().take_while(|known| **known != bits).count();
        format!("address {}", position + 1)
    }
}

impl State {
    /// Adds an event of the running thread, if this execution is recorded.
    pub fn record(
        &mut self,
        site: Option<Site>,
        object: Option<ObjectIndex>,
        action: impl FnOnce(&mut Journal) -> Action,
    ) -> Option<EventIndex> {
        self.journal.as_ref()?;
        self.record_at(site.and_then(|site| self.place(site)), object, action)
    }

    pub fn record_at(
        &mut self,
        place: Option<Place>,
        object: Option<ObjectIndex>,
        action: impl FnOnce(&mut Journal) -> Action,
    ) -> Option<EventIndex> {
        let journal = self
            .journal
            .as_mut()
            .filter(|journal| self.stop.is_none() && self.steps >= journal.from_step)?;
        let action = action(journal);
        if journal.events.len() >= MAX_EVENTS {
            return None;
        }
        let me = &mut self.threads[self.current];
        let index = journal.events.len();
        if !matches!(action, Action::Print(_) | Action::Preempted) {
            me.last_event = Some(index);
        }
        journal.events.push(Event { thread: self.current, place, object, tick: me.tick, action });
        Some(index)
    }

    /// Counts a step that only repeats an earlier one. A run of them is one event.
    pub fn record_spin(&mut self, site: Site) -> Option<EventIndex> {
        let journal = self.journal.as_mut()?;
        let last = self.threads[self.current].last_event;
        if let Some(Action::Spin(steps)) = last.map(|index| &mut journal.events[index].action) {
            *steps += 1;
            return last;
        }
        self.record(Some(site), None, |_| Action::Spin(1))
    }

    pub fn record_print(&mut self, text: String) {
        let Some(journal) = self
            .journal
            .as_mut()
            .filter(|journal| journal.printed < MAX_PRINTED && self.steps >= journal.from_step)
        else {
            return;
        };
        journal.printed += text.len();
        let full = journal.printed >= MAX_PRINTED;
        self.record(None, None, |_| Action::Print(text));
        if full {
            self.record(None, None, |_| Action::Print("(later output is not shown)\n".to_owned()));
        }
    }

    pub fn take_recording(&mut self) -> Option<Recording> {
        let Journal { events, from_step, .. } = self.journal.take()?;
        let threads = self.threads.iter().map(|thread| ThreadEnd {
            name: thread.name.to_owned(),
            state: match thread.status {
                Status::Done => EndState::Done,
                Status::Spinning => EndState::Spinning,
                Status::Ready if thread.spin.is_lapping() => EndState::Spinning,
                Status::Starting | Status::Ready => EndState::Ready,
                Status::Idle | Status::Settling(_) => EndState::Idle,
                Status::Asleep(how, object) => {
                    EndState::Asleep { how, object, holder: self.objects[object].holder }
                }
            },
        });
        Some(Recording {
            threads: threads.collect(),
            objects: self.objects.iter().map(|object| object.name.map(str::to_owned)).collect(),
            events,
            skipped_steps: from_step,
            clocked: self.clock.is_some() && !self.kernel.is_uniprocessor(),
        })
    }
}
