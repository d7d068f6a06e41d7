//! The course that this grader was built with.

use super::Contents;
use anyhow::{Context, Result, ensure};
use std::path::Path;

struct Bundle {
    /// Where a debug build reads the course. A release build holds all of it.
    checkout: Option<&'static str>,
    /// Files as they were at the build, which win over those of the checkout.
    files: &'static [(&'static str, &'static [u8])],
}

static BUNDLE: Bundle = include!(concat!(env!("OUT_DIR"), "/bundle.rs"));

/// The students' side of the course that this grader was built with.
pub fn bundled() -> Result<Contents> {
    let mut contents = Contents::default();
    if let Some(root) = BUNDLE.checkout {
        ensure!(
            Path::new(root).join("labs").is_dir(),
            "this is a debug build, which reads its course from {root}, and that is gone. \
             Install a release build"
        );
        contents =
            Contents::read(Path::new(root)).with_context(|| format!("cannot read {root}"))?;
    }
    let held = BUNDLE.files.iter().map(|(path, bytes)| ((*path).to_owned(), bytes.to_vec()));
    contents.files.extend(held);
    Ok(contents)
}
