//! Puts the students' side of the course into a release build, so that it can `init` anywhere.
//!
//! A debug build reads the checkout instead, and so is not rebuilt at every edit of a lab.

#[allow(dead_code, reason = "the grader uses the rest")]
#[path = "src/workspace/contents/mod.rs"]
mod contents;

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let package = PathBuf::from(std::env::var("CARGO_MANIFEST_DIR")?);
    let root = package.parent().ok_or("the grader is built inside a course")?;
    let bundle = if std::env::var("PROFILE")? == "release" {
        embed(root, &out)?
    } else {
        format!("Bundle::Checkout({root:?})")
    };
    Ok(std::fs::write(out.join("bundle.rs"), bundle)?)
}

fn embed(root: &Path, out: &Path) -> Result<String, Box<dyn Error>> {
    println!("cargo::rerun-if-changed={}", root.join("labs").display());
    let mut entries = String::new();
    for (index, (path, bytes)) in contents::Contents::read(root)?.files.iter().enumerate() {
        // A student who works in a clone must not wait for a new grader after each save.
        if !path.starts_with("starter/") && !contents::is_work(path) {
            println!("cargo::rerun-if-changed={}", root.join(path).display());
        }
        let copy = out.join(index.to_string());
        std::fs::write(&copy, bytes)?;
        writeln!(entries, "({path:?}, include_bytes!({copy:?})),")?;
    }
    Ok(format!("Bundle::Embedded(&[\n{entries}])"))
}
