//! Makes a small lab that works, for an instructor to turn into their own.

use crate::course::{Course, Manifest};
use crate::files::{shown, write_whole};
use crate::workspace::refresh_lock_file;
use anyhow::{Context, Result, ensure};
use std::path::PathBuf;

const MANIFEST: &str = include_str!("templates/lab.yaml");
/// Each file's place in the course, and its text.
const FILES: [(&str, &str); 12] = [
    ("reference/@LAB@/Cargo.toml", include_str!("templates/crate.toml")),
    ("reference/@LAB@/src/lib.rs", include_str!("templates/crate.rs")),
    ("reference/@LAB@/src/@TASK@.rs", include_str!("templates/right.rs")),
    (
        "reference/@LAB@/solutions/@TASK@/wrong-load-then-store.rs",
        include_str!("templates/wrong-load-then-store.rs"),
    ),
    (
        "reference/@LAB@/solutions/@TASK@/wrong-starts-at-one.rs",
        include_str!("templates/wrong-starts-at-one.rs"),
    ),
    ("starter/@LAB@/Cargo.toml", include_str!("templates/crate.toml")),
    ("starter/@LAB@/src/lib.rs", include_str!("templates/crate.rs")),
    ("starter/@LAB@/src/@TASK@.rs", include_str!("templates/starter.rs")),
    ("labs/@LAB@/Cargo.toml", include_str!("templates/checks.toml")),
    ("labs/@LAB@/src/lib.rs", include_str!("templates/checks.rs")),
    ("labs/@LAB@/README.md", include_str!("templates/README.md")),
    ("labs/@LAB@/lab.yaml", MANIFEST),
];
/// Names that mean something else to the grader, to cargo or to Windows.
const RESERVED: [&str; 8] = ["all", "target", "tests", "benches", "con", "prn", "aux", "nul"];

/// Writes the lab `lab`, with one task called `task`, and returns its files. It overwrites nothing.
pub fn new_lab(course: &Course, lab: &str, task: &str) -> Result<Vec<PathBuf>> {
    let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-' || c == '_';
    ensure!(
        lab.starts_with(|c: char| c.is_ascii_lowercase()) && lab.chars().all(plain),
        "`{lab}` will not do for a lab's name. Start with a lower-case letter, and go on with \
         those, digits, `-` and `_`"
    );
    ensure!(!RESERVED.contains(&lab), "`{lab}` means something else here. Choose another name");
    let fill = |text: &str| text.replace("@LAB@", lab).replace("@TASK@", task);
    let manifest = Manifest::parse(&fill(MANIFEST)).ok();
    manifest.filter(|manifest| manifest.tasks[0].name == task).with_context(|| {
        format!("the task name `{task}` must do for a Rust module: use lower-case letters, digits and `_`")
    })?;
    for folder in ["labs", "starter", "reference"] {
        let folder = course.root().join(folder).join(lab);
        ensure!(!folder.exists(), "{} exists already. Choose another name", shown(&folder));
    }
    // The workspaces of `starter` and `reference` take in `lab*`. Any other crate is its own.
    let workspace = if lab.starts_with("lab") { "" } else { "\n[workspace]\n" };
    let mut written = Vec::new();
    for (path, text) in FILES {
        let path = course.root().join(fill(path));
        write_whole(&path, fill(text).replace("@WORKSPACE@\n", workspace))?;
        written.push(path);
    }
    for manifest in written.iter().filter(|path| path.ends_with("Cargo.toml")) {
        refresh_lock_file(manifest);
    }
    Ok(written)
}
