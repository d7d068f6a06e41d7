//! Draws a result. Nothing here decides anything.

pub mod figures;
pub mod html;
mod lanes;
mod progress;
pub mod terminal;
mod wording;

pub use progress::ProgressLine;
pub use wording::plain_text;
