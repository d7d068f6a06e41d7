//! What a cell shows.

use std::fmt;
use std::ops::Add;

/// The result of an experiment. It is shown when it is the last thing in a cell, and `a + b` shows
/// one below the other.
#[derive(Clone)]
#[must_use = "a picture is shown only as the last expression of a cell, with no semicolon"]
pub struct Picture {
    /// For a reader that cannot show markup.
    pub(crate) summary: String,
    pub(crate) html: String,
}

impl Picture {
    /// Says why there is no picture.
    pub(crate) fn trouble(why: &str) -> Self {
        Self {
            summary: format!("error: {why}"),
            html: format!(
                "<pre style=\"white-space: pre-wrap\"><strong>error:</strong> {}</pre>",
                escape(why)
            ),
        }
    }

    /// The same picture under a heading.
    pub fn titled(self, title: &str) -> Self {
        Self {
            summary: format!("{title}: {}", self.summary),
            html: format!("<p><strong>{}</strong></p>\n{}", escape(title), self.html),
        }
    }

    /// Called by the kernel.
    pub fn evcxr_display(&self) {
        for (kind, content) in [("text/plain", &self.summary), ("text/html", &self.html)] {
            // A line that is only the end mark would cut the picture short.
            let content = content.replace("\nEVCXR_", "\n EVCXR_");
            println!("EVCXR_BEGIN_CONTENT {kind}\n{content}\nEVCXR_END_CONTENT");
        }
    }
}

impl Add for Picture {
    type Output = Self;

    fn add(self, below: Self) -> Self {
        Self {
            summary: format!("{}\n{}", self.summary, below.summary),
            html: format!("{}\n{}", self.html, below.html),
        }
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary)
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
