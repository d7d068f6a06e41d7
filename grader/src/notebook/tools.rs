//! The kernel and JupyterLab, installed once for each user in a folder of their own.

use crate::files::{take_turn, write_whole};
use crate::process::{self, Cancel, Limits};
use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

const KERNEL: &str = "0.22.0";
/// The newest that has been tried. It needs Python 3.11, so an older Python gets an older one.
const JUPYTERLAB: &str = "4.7.0";
const NBCONVERT: &str = "7.18.0";
/// The variable that names another folder for the tools.
const FOLDER_VARIABLE: &str = "GRADER_TOOLS";
const LIMITS: Limits = Limits { time: Duration::from_secs(2 * 3600), output: 64 << 20 };
/// How many of a failed installer's last lines are shown.
const SHOWN_LINES: usize = 15;
const GET_PYTHON: &str = "JupyterLab needs Python 3.9 or later, with its `venv` module. Install it \
    from https://www.python.org (on Debian and Ubuntu: `sudo apt install python3-venv`)";

/// The folder of the tools, whether or not they are in it yet.
#[derive(Clone, Debug)]
pub struct Tools {
    folder: PathBuf,
}

impl Tools {
    /// This user's.
    pub fn find() -> Result<Self> {
        let named = std::env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty());
        let folder = named.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("synclab")));
        let folder = folder.with_context(|| {
            format!("you have no cache folder. Set {FOLDER_VARIABLE} to a folder for the tools")
        })?;
        Ok(Self { folder: std::path::absolute(folder)? })
    }

    /// Where they are. Deleting it uninstalls them.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// What is not installed, each with what installing it takes.
    pub fn missing(&self) -> Vec<String> {
        let kernel = format!(
            "the Rust kernel, evcxr_jupyter {KERNEL}: about 4 minutes of compiling on one core, \
             and 100 MB"
        );
        let jupyter = "JupyterLab: about a minute, and 250 MB".to_owned();
        let parts = [(self.has_kernel(), kernel), (self.has_jupyter(), jupyter)];
        parts.into_iter().filter_map(|(present, what)| (!present).then_some(what)).collect()
    }

    /// Installs what is missing. An install that was interrupted starts again.
    pub fn install(&self, cancel: &Cancel, say: &dyn Fn(&str)) -> Result<()> {
        let _turn = take_turn(self.install_lock()?, cancel, || {
            say("Waiting for another grader that is installing the tools...")
        })?;
        // The quick one first, so that a missing Python is not found out after the long one.
        if !self.has_jupyter() {
            say("Installing JupyterLab...");
            self.install_jupyter(cancel)?;
        }
        if !self.has_kernel() {
            say("Compiling the kernel...");
            self.install_kernel(cancel)?;
        }
        // Without the standard library's sources the kernel would have rustup download them.
        std::fs::create_dir_all(self.folder.join("no-sources").join("core"))?;
        run(self.configure(&mut Command::new(self.kernel())).arg("--install"), cancel)
            .context("the kernel could not be made known to Jupyter")
    }

    /// The Python module `module` of the virtual environment, set up to find the kernel.
    pub fn python_module(&self, module: &str) -> Command {
        let mut command = Command::new(self.python());
        self.configure(&mut command).args(["-m", module]);
        command
    }

    /// Keeps the tools apart from any Jupyter, evcxr or Python setup that the user has.
    fn configure<'c>(&self, command: &'c mut Command) -> &'c mut Command {
        for (name, inside) in [
            ("JUPYTER_PATH", "jupyter"),
            ("JUPYTER_DATA_DIR", "jupyter"),
            ("JUPYTER_CONFIG_DIR", "jupyter-config"),
            ("EVCXR_CONFIG_DIR", "evcxr-config"),
            ("RUST_SRC_PATH", "no-sources"),
        ] {
            command.env(name, self.folder.join(inside));
        }
        command.env_remove("PYTHONPATH").env_remove("PYTHONHOME").env_remove("EVCXR_TMPDIR")
    }

    fn kernel_root(&self) -> PathBuf {
        self.folder.join(format!("evcxr-{KERNEL}"))
    }

    fn kernel(&self) -> PathBuf {
        let name = format!("evcxr_jupyter{}", std::env::consts::EXE_SUFFIX);
        self.kernel_root().join("bin").join(name)
    }

    fn has_kernel(&self) -> bool {
        self.kernel().is_file()
    }

    fn install_kernel(&self, cancel: &Cancel) -> Result<()> {
        // Unoptimized, it builds three times as fast, and a cell is still quick. The build folder
        // outlives a failure, so that the next try goes on from there.
        let build = self.folder.join("build");
        let mut cargo = Command::new("cargo");
        cargo.args(["install", "evcxr_jupyter", "--version", KERNEL, "--locked", "--debug"]);
        cargo.arg("--force").arg("--root").arg(self.kernel_root()).arg("--target-dir").arg(&build);
        cargo.env("CARGO_PROFILE_DEV_DEBUG", "0").env("CARGO_INCREMENTAL", "0");
        run(&mut cargo, cancel).context(
            "the kernel did not build. It needs the network, cargo and a linker. Run `grader \
             notebook` again once they are there",
        )?;
        let _ = std::fs::remove_dir_all(build);
        Ok(())
    }

    fn environment(&self) -> PathBuf {
        self.folder.join(format!("jupyterlab-{JUPYTERLAB}"))
    }

    fn python(&self) -> PathBuf {
        self.environment().join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" })
    }

    fn stamp(&self) -> PathBuf {
        self.environment().join("complete")
    }

    /// The link to Python dangles once the system's own has been replaced.
    fn has_jupyter(&self) -> bool {
        self.stamp().is_file() && self.python().is_file()
    }

    /// The command of a Python that JupyterLab can be installed with.
    pub fn find_python(cancel: &Cancel) -> Result<&'static str> {
        let is_recent = ["-c", "import sys; sys.exit(sys.version_info < (3, 9))"];
        let python = ["python3", "python", "py"]
            .into_iter()
            .find(|name| run(Command::new(name).args(is_recent), cancel).is_ok());
        cancel.check()?;
        python.context(GET_PYTHON)
    }

    fn install_jupyter(&self, cancel: &Cancel) -> Result<()> {
        let mut venv = Command::new(Self::find_python(cancel)?);
        run(venv.args(["-m", "venv", "--clear"]).arg(self.environment()), cancel)
            .context(GET_PYTHON)?;
        let mut pip = self.python_module("pip");
        pip.args(["install", "--disable-pip-version-check", "--no-input"]);
        pip.args([
            format!("jupyterlab>=4.3,<={JUPYTERLAB}"),
            format!("nbconvert>=7.16,<={NBCONVERT}"),
        ]);
        run(&mut pip, cancel).context(
            "JupyterLab could not be installed. It needs the network. Run `grader notebook` again \
             once that is there",
        )?;
        // Traces refer to a cell's lines by number.
        write_whole(
            &self.environment().join("share/jupyter/lab/settings/overrides.json"),
            include_str!("overrides.json"),
        )?;
        write_whole(&self.stamp(), "")
    }

    /// The file that a grader locks while it installs.
    fn install_lock(&self) -> Result<File> {
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| File::create(self.folder.join("install.lock")))
            .with_context(|| {
                format!(
                    "cannot write in {}. Set {FOLDER_VARIABLE} to another folder for the tools",
                    self.folder.display()
                )
            })
    }
}

/// Runs a tool to its end. The error holds the last that it said.
pub(super) fn run(command: &mut Command, cancel: &Cancel) -> Result<()> {
    let mut said = String::new();
    let finished = process::run(command, "", LIMITS, cancel, |line| said.extend([line, "\n"]))?;
    if finished.succeeded() {
        return Ok(());
    }
    said.push_str(&finished.stderr);
    let lines: Vec<_> = said.lines().collect();
    ensure!(!lines.is_empty(), "it failed without a word");
    bail!("it said:\n{}", lines[lines.len().saturating_sub(SHOWN_LINES)..].join("\n"))
}
