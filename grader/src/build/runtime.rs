//! The libraries that a solution is linked to, and knowing when they are up to date.

use super::Toolchain;
use crate::confine::Confinement;
use crate::course::{Course, Lab};
use crate::files::{shown, write_whole};
use crate::grade::Progress;
use crate::process::{self, Cancel, Limits};
use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

const LIMITS: Limits = Limits { time: Duration::from_secs(3600), output: 64 << 20 };

/// The toolkit, the engines and one lab's checks, built.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Runtime {
    /// The compiler that built them.
    pub toolchain: Toolchain,
    /// A hash of their sources, the same on every machine.
    pub fingerprint: String,
    /// The folder that holds them and all that they depend on.
    pub libraries: PathBuf,
    pub(super) synclab: PathBuf,
    pub(super) facade: PathBuf,
    pub(super) engine: PathBuf,
    pub(super) checks: PathBuf,
    /// The course's crates among them, relative to its root.
    crates: BTreeSet<PathBuf>,
    /// The course's folder.
    root: PathBuf,
    #[serde(skip)]
    pub(super) confinement: Option<Arc<Confinement>>,
}

/// The part of a message from cargo that says what it has built.
#[derive(Deserialize)]
struct Artifact {
    manifest_path: PathBuf,
    target: Target,
    filenames: Vec<PathBuf>,
    fresh: bool,
}

#[derive(Deserialize)]
struct Target {
    name: String,
}

impl Runtime {
    /// The runtime of `lab`, built first if its sources or the compiler have changed.
    pub fn ensure(
        course: &Course,
        lab: &Lab,
        cancel: &Cancel,
        progress: &dyn Fn(Progress<'_>),
    ) -> Result<Self> {
        let record = course.cache().join("runtimes").join(format!("{}.json", lab.name));
        let current = || {
            serde_json::from_slice::<Self>(&std::fs::read(&record).ok()?)
                .ok()
                .filter(|runtime| runtime.is_current(course))
        };
        if let Some(runtime) = current() {
            return Ok(runtime);
        }
        let _turn = take_turn(course, cancel, progress)?;
        if let Some(runtime) = current() {
            return Ok(runtime);
        }
        let runtime = Self::build(course, lab, cancel, progress)?;
        write_whole(&record, serde_json::to_vec(&runtime)?)?;
        Ok(runtime)
    }

    /// Confines every solution that is built from now on, and its compiler.
    pub fn confine(&mut self, scratch: &Path, cancel: &Cancel) -> Result<()> {
        // The compiler's messages quote the sources of what a solution calls.
        let quoted = ["labs/synclab", "grader/facade"].map(|folder| self.root.join(folder));
        let libraries = [&self.libraries, &self.facade, &self.checks].map(PathBuf::clone);
        let inputs = [&quoted[..], &libraries].concat();
        let confinement = Confinement::new(&self.toolchain, &inputs, scratch, cancel)?;
        confinement.require_hidden(&self.root)?;
        self.confinement = Some(Arc::new(confinement));
        Ok(())
    }

    fn is_current(&self, course: &Course) -> bool {
        self.toolchain.is_unchanged()
            && self.libraries.starts_with(course.cache())
            && [&self.synclab, &self.facade, &self.engine, &self.checks]
                .iter()
                .all(|library| library.is_file())
            && self.fingerprint == fingerprint(course, &self.crates)
    }

    fn build(
        course: &Course,
        lab: &Lab,
        cancel: &Cancel,
        progress: &dyn Fn(Progress<'_>),
    ) -> Result<Self> {
        let toolchain = Toolchain::find(course.root(), cancel)?;
        let (target, package) = (course.cache().join("build"), format!("{}-checks", lab.name));
        progress(Progress::Building { first_time: !target.exists() });
        let (mut built, mut crates) = (BTreeMap::new(), BTreeSet::new());
        let mut cargo = |arguments: &[&str]| {
            let mut command = cargo_command(course, &toolchain);
            command.args([
                "build",
                "--profile",
                "checks",
                "--message-format",
                "json-render-diagnostics",
                "--quiet",
            ]);
            command
                .args(["--package", "grader-facade", "--package", &package, "--target-dir"])
                .arg(&target)
                .args(arguments);
            process::run(&mut command, "", LIMITS, cancel, |line| {
                let Ok(artifact) = serde_json::from_str::<Artifact>(line) else { return };
                if !artifact.fresh {
                    progress(Progress::Built { library: &artifact.target.name });
                }
                let folder = artifact
                    .manifest_path
                    .parent()
                    .and_then(|folder| folder.strip_prefix(course.root()).ok());
                crates.extend(
                    folder
                        .filter(|folder| folder.starts_with("labs") || folder.starts_with("grader"))
                        .map(Path::to_owned),
                );
                let library = artifact
                    .filenames
                    .into_iter()
                    .find(|file| file.extension().is_some_and(|kind| kind == "rlib"));
                built.extend(library.map(|library| (artifact.target.name, library)));
            })
        };
        // The network is tried only if something is missing.
        let mut finished = cargo(&["--offline"])?;
        if !finished.succeeded() && finished.stderr.contains("offline") {
            finished = cargo(&[])?;
        }
        if !finished.succeeded() {
            bail!(
                "the checks of {} did not build, through no fault of your solution. The first build needs the network and a \
                 linker; if you have changed `labs` or `grader`, undo that. cargo said:\n\n{}",
                lab.name,
                finished.stderr.trim_end()
            );
        }
        let mut library = |name: &str| {
            built
                .remove(&name.replace('-', "_"))
                .with_context(|| format!("cargo did not build `{name}`"))
        };
        let engine = library("grader-engine")?;
        Ok(Self {
            fingerprint: fingerprint(course, &crates),
            libraries: engine.parent().context("a library is in a folder")?.to_owned(),
            synclab: library("synclab")?,
            facade: library("grader-facade")?,
            checks: library(&package)?,
            engine,
            toolchain,
            crates,
            root: course.root().to_owned(),
            confinement: None,
        })
    }
}

/// cargo, deaf to the settings that would change what it builds.
fn cargo_command(course: &Course, toolchain: &Toolchain) -> Command {
    let mut command = Command::new("cargo");
    let changes_the_build = |name: &str| {
        name.starts_with("CARGO_PROFILE_")
            || name.starts_with("CARGO_BUILD_") && name != "CARGO_BUILD_JOBS"
            || name.contains("WRAPPER")
    };
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(changes_the_build))
    {
        command.env_remove(name);
    }
    command
        .current_dir(course.root())
        .env("RUSTC", &toolchain.rustc)
        .env("CARGO_ENCODED_RUSTFLAGS", "")
        .env_remove("CARGO_INCREMENTAL");
    command
}

/// Waits until no other grader is building in this course, and keeps others out.
fn take_turn(course: &Course, cancel: &Cancel, progress: &dyn Fn(Progress<'_>)) -> Result<File> {
    let path = course.cache().join("build.lock");
    let lock = std::fs::create_dir_all(course.cache()).and_then(|()| File::create(&path));
    let lock = lock.with_context(|| {
        format!("cannot write {}. The course's folder must be writable", shown(&path))
    })?;
    let mut announced = false;
    // A file system without locks is left to cargo's own guard.
    while let Err(TryLockError::WouldBlock) = lock.try_lock() {
        if !std::mem::replace(&mut announced, true) {
            progress(Progress::WaitingForOther);
        }
        cancel.check()?;
        std::thread::sleep(Duration::from_millis(50));
    }
    Ok(lock)
}

fn fingerprint(course: &Course, crates: &BTreeSet<PathBuf>) -> String {
    let sources = crates.iter().flat_map(|folder| {
        let folder = course.root().join(folder);
        let files =
            walkdir::WalkDir::new(folder.join("src")).sort_by_file_name().into_iter().flatten();
        files
            .map(walkdir::DirEntry::into_path)
            .filter(|file| file.extension().is_some_and(|kind| kind == "rs"))
            .chain([folder.join("Cargo.toml")])
    });
    let mut hasher = blake3::Hasher::new();
    for file in sources.chain([course.root().join("Cargo.toml"), course.root().join("Cargo.lock")])
    {
        hasher.update(blake3::hash(&std::fs::read(file).unwrap_or_default()).as_bytes());
    }
    hasher.finalize().to_hex().to_string()
}
