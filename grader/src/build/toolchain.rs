//! The Rust compiler that everything is built with.

use crate::process::{self, Cancel, Limits};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

/// The cure for a missing compiler.
pub(super) const INSTALL_RUST: &str =
    "Install Rust from https://rustup.rs, and open a new terminal";
/// The cure for a missing linker.
pub(super) const INSTALL_LINKER: &str = if cfg!(target_os = "macos") {
    "Rust needs a linker: run `xcode-select --install`"
} else if cfg!(windows) {
    "Rust needs a linker: install Visual Studio's Build Tools, with C++"
} else {
    "Rust needs a linker: install a C compiler, as with `sudo apt install build-essential`"
};

/// One installation of `rustc`. Libraries built by one cannot be used by another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Toolchain {
    /// The compiler itself, and not rustup's proxy, which is slower and may pick another.
    pub rustc: PathBuf,
    /// The folder that holds its standard library.
    pub sysroot: PathBuf,
    installed: Option<SystemTime>,
}

impl Toolchain {
    /// The toolchain that applies in `folder`.
    pub fn find(folder: &Path, cancel: &Cancel) -> Result<Self> {
        let mut sysroot = PathBuf::new();
        let limits = Limits { time: Duration::from_secs(600), output: 1 << 20 };
        let mut command = Command::new("rustc");
        let finished = process::run(
            command.args(["--print", "sysroot"]).current_dir(folder),
            "",
            limits,
            cancel,
            |line| sysroot = line.into(),
        )
        .with_context(|| format!("the Rust compiler was not found. {INSTALL_RUST}"))?;
        ensure!(
            finished.succeeded(),
            "the Rust compiler does not run. {INSTALL_RUST}\n{}",
            finished.stderr
        );
        let own = sysroot.join("bin").join(format!("rustc{}", std::env::consts::EXE_SUFFIX));
        let rustc = if own.is_file() { own } else { "rustc".into() };
        Ok(Self { installed: modified(&rustc), rustc, sysroot })
    }

    /// Whether the compiler is still the one that was found.
    pub fn is_unchanged(&self) -> bool {
        self.installed.is_some() && modified(&self.rustc) == self.installed
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}
