//! Puts the students' side of the course into a release build, so that it can `init` anywhere.
//!
//! A debug build reads the checkout instead, and so is not rebuilt at every edit of a lab.

#[expect(dead_code, reason = "the grader uses the rest")]
#[path = "src/workspace/contents/mod.rs"]
mod contents;

use contents::{Contents, Files, Originals, is_work};
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let package = PathBuf::from(std::env::var("CARGO_MANIFEST_DIR")?);
    let root = package.parent().ok_or("the grader is built inside a course")?;
    let mut files = Contents::read(root)?.files;
    let bundle = if std::env::var("PROFILE")? == "release" {
        // A student who works in a clone must not wait for a new grader after each save.
        let watched = files.keys().filter(|path| !path.starts_with("starter/") && !is_work(path));
        for path in watched.map(String::as_str).chain(["labs"]) {
            println!("cargo::rerun-if-changed={}", root.join(path).display());
        }
        format!("Bundle {{ checkout: None, files: {} }}", embed(&files, &out)?)
    } else {
        // In a course without a history, this is the only record of the starters that stays.
        let originals = Originals::of(root);
        let unrecorded = |path: &str| !originals.has_history() && originals.find(path).is_none();
        files.retain(|path, _| is_work(path) && unrecorded(path));
        format!("Bundle {{ checkout: Some({root:?}), files: {} }}", embed(&files, &out)?)
    };
    Ok(std::fs::write(out.join("bundle.rs"), bundle)?)
}

/// Copies `files` into `out`, and returns an expression for them.
fn embed(files: &Files, out: &Path) -> Result<String, Box<dyn Error>> {
    let mut entries = String::new();
    for (index, (path, bytes)) in files.iter().enumerate() {
        let copy = out.join(index.to_string());
        std::fs::write(&copy, bytes)?;
        writeln!(entries, "({path:?}, include_bytes!({copy:?})),")?;
    }
    Ok(format!("&[\n{entries}]"))
}
