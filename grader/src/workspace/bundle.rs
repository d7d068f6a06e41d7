//! The course that this grader was built with.

use super::Contents;
use anyhow::{Context, Result, ensure};
use std::path::Path;

#[expect(dead_code, reason = "each build makes one of the two")]
enum Bundle {
    /// A release build holds the files.
    Embedded(&'static [(&'static str, &'static [u8])]),
    /// A debug build knows where they are.
    Checkout(&'static str),
}

static BUNDLE: Bundle = include!(concat!(env!("OUT_DIR"), "/bundle.rs"));

/// The students' side of the course that this grader was built with.
pub fn bundled() -> Result<Contents> {
    match BUNDLE {
        Bundle::Embedded(files) => {
            let files = files.iter().map(|(path, bytes)| ((*path).to_owned(), bytes.to_vec()));
            Ok(Contents { files: files.collect(), passed_over: Vec::new() })
        }
        Bundle::Checkout(root) => {
            ensure!(
                Path::new(root).join("labs").is_dir(),
                "this is a debug build, which reads its course from {root}, and that is gone. \
                 Install a release build"
            );
            Contents::read(Path::new(root)).with_context(|| format!("cannot read {root}"))
        }
    }
}
