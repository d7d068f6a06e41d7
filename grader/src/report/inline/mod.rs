//! The pictures under a notebook's cells: parts of the HTML report, and three tables.

mod by_hand;
mod counts;
mod verdicts;

pub use by_hand::by_hand;
pub use counts::{hunt, outcomes};
pub use verdicts::{draft, lab, program};

use super::html::{SCRIPT, STYLE};
use anyhow::{Context as _, Result};
use serde::Serialize;
use std::sync::LazyLock;
use tera::{Context, Tera};

static TEMPLATES: LazyLock<Tera> = LazyLock::new(|| {
    let mut tera = Tera::new();
    let templates = [
        ("by_hand.html", include_str!("by_hand.html")),
        ("counts.html", include_str!("counts.html")),
        ("verdicts.html", include_str!("verdicts.html")),
    ];
    tera.add_raw_templates(templates).expect("a test has rendered these templates");
    tera
});

/// What a cell shows.
pub struct Picture {
    /// The gist, as plain text.
    pub summary: String,
    /// Markup that brings its own style, since any other cell's output may be cleared.
    pub html: String,
}

fn draw(summary: String, template: &str, view: &impl Serialize) -> Result<Picture> {
    let body = TEMPLATES
        .render(template, &Context::from_serialize(view)?)
        .context("cannot draw the picture")?;
    let style = one_line(&[STYLE, include_str!("inline.css")].concat());
    let steppable = body.contains(r#"class="trace""#);
    let script = if steppable { format!("<script>{SCRIPT}</script>") } else { String::new() };
    let body = body.trim();
    let html = format!("<style>{style}</style>\n<div class=\"report inline\">{body}</div>{script}");
    Ok(Picture { summary, html })
}

/// A notebook's file has a line for each line of a picture, and the style is in every picture.
fn one_line(style: &str) -> String {
    style.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}
