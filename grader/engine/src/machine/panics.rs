//! Turns a panic on a simulated thread into the end of its execution.

use super::state::{Breach, Stop, try_with};
use grader_model::Diagnosis;
use grader_model::event::{Action, Place};
use std::panic::{self, PanicHookInfo};
use std::sync::Once;

/// The most of a panic's message that is kept.
const MESSAGE_BYTES: usize = 400;

/// Installs the hook. Panics outside the machine go to the hook that was there before.
pub(crate) fn install_hook() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let ordinary = panic::take_hook();
        // shuttle adds a noisy hook on its first run. Get that over with, and replace it.
        shuttle::check_dfs(|| (), None);
        panic::set_hook(Box::new(move |info| {
            if synclab_port::machine().is_none() || try_with(|state| record(state, info)).is_none()
            {
                ordinary(info);
            }
        }));
    });
}

fn record(state: &mut super::state::State, info: &PanicHookInfo<'_>) {
    let text = info.payload_as_str().unwrap_or("no message");
    let text = &text[..text.floor_char_boundary(MESSAGE_BYTES)];
    let place = info
        .location()
        .filter(|at| at.file() == state.rules.file)
        .map(|at| Place { line: at.line(), column: at.column() });
    let me = state.me();
    me.unwinding = true;
    me.usage.awake = 0;
    if me.calls == 0 && place.is_none() {
        let at = info.location().map(ToString::to_string).unwrap_or_default();
        return state.stop(Stop::Error(format!("the scenario panicked at {at}: {text}")));
    }
    let message = format!("{} panicked: {text}", me.name);
    let key = state
        .record_at(place, None, |_| Action::Stop(format!("panics: {text}")))
        .into_iter()
        .collect();
    state.stop(Stop::Broken(Breach {
        diagnosis: Diagnosis::Panic,
        message,
        line: place.map(|place| place.line),
        key,
    }));
}
