//! Draws a result. Nothing here decides anything.

pub mod bench;
pub mod figures;
pub mod html;
pub mod inline;
mod lanes;
mod lock_cycle;
mod progress;
pub mod terminal;
mod timeline;
mod wording;

pub use progress::ProgressLine;
pub use wording::plain_text;
