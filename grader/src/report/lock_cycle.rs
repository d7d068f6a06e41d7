//! A cycle of locks on the terminal.

use super::plain_text;
use super::terminal::{BOLD, DIM, NOTABLE, Page};
use grader_model::{LockCycle, Spot};

/// Adds the locks from top to bottom, with a rail that leads from the last back to the first.
pub(super) fn draw(page: &mut Page, indent: &str, cycle: &LockCycle) {
    page.line(format_args!("{indent}{NOTABLE}{}{NOTABLE:#}", cycle.title()));
    for (index, (edge, next)) in cycle.steps().enumerate() {
        let (held, next) = (plain_text(&edge.held.name), plain_text(&next.name));
        let rail = if index == 0 { "+->" } else { "|  " };
        page.line(format_args!("{indent}{rail} {BOLD}{held}{BOLD:#}"));
        let inside = format!("{indent}|    |  ");
        let call = edge.call.as_ref().map(|call| format!(", in {call},")).unwrap_or_default();
        page.paragraph(&inside, &format!("{}{call} holds {held}", edge.thread));
        quote(page, &inside, edge.held.taken_at.as_ref());
        page.paragraph(&inside, &format!("and asks for {next}"));
        quote(page, &inside, edge.asked_at.as_ref());
        let end = if index + 1 == cycle.edges.len() { "+----+" } else { "|    v" };
        page.line(format_args!("{indent}{end}"));
    }
    page.paragraph(indent, &cycle.meaning());
}

fn quote(page: &mut Page, inside: &str, spot: Option<&Spot>) {
    let Some(spot) = spot else { return };
    let line = format!("{:>4}  {}", spot.place.line, plain_text(&spot.source));
    let shown: String = line.chars().take(page.width.saturating_sub(inside.len())).collect();
    page.line(format_args!("{inside}{DIM}{shown}{DIM:#}"));
}
