//! Opens and runs a course's notebooks.

use super::Tools;
use super::tools::run;
use crate::course::Course;
use crate::files::shown;
use crate::process::Cancel;
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The notebook that is not a lab's.
const TOUR: &str = "tour";

/// Jupyter, in one course.
pub struct Jupyter<'a> {
    /// The course.
    pub course: &'a Course,
    /// The installed tools.
    pub tools: &'a Tools,
}

impl Jupyter<'_> {
    /// The course's own notebooks: the tour, and then one for each lab that has one.
    pub fn notebooks(&self) -> Result<Vec<PathBuf>> {
        let names = std::iter::once(TOUR.to_owned()).chain(self.course.lab_names()?);
        let found: Vec<_> = names.map(|name| self.path(&name)).filter(|at| at.is_file()).collect();
        ensure!(
            !found.is_empty(),
            "{} holds no notebooks. Copy it from a new workspace, made by `grader init`",
            shown(&self.course.root().join("notebooks"))
        );
        Ok(found)
    }

    /// The notebook that a person means by `typed`: `tour`, `lab3`, `3` or `lab3.ipynb`.
    pub fn notebook(&self, typed: &str) -> Result<PathBuf> {
        let (all, wanted) = (self.notebooks()?, name_of(Path::new(typed.trim())).to_lowercase());
        let spellings = [format!("lab{wanted}"), wanted];
        match all.iter().find(|path| spellings.contains(&name_of(path).to_lowercase())) {
            Some(path) => Ok(path.clone()),
            None => {
                let names: Vec<_> = all.iter().map(|path| name_of(path)).collect();
                bail!("there is no notebook `{typed}`. The notebooks are: {}", names.join(", "))
            }
        }
    }

    /// Runs every cell of `notebook`, and saves the outputs in it. A cell that fails does not stop
    /// the rest: its error is saved too.
    pub fn execute(&self, notebook: &Path, cancel: &Cancel) -> Result<()> {
        let mut nbconvert = self.command("nbconvert")?;
        nbconvert.args(["--to", "notebook", "--execute", "--inplace", "--allow-errors"]);
        nbconvert.args(["--ExecutePreprocessor.record_timing=False"]);
        nbconvert.args(["--ExecutePreprocessor.startup_timeout=600"]);
        run(nbconvert.arg(notebook), cancel)
            .with_context(|| format!("{} could not be run", shown(notebook)))
    }

    /// Lets JupyterLab show the saved pictures, whose styles it would otherwise strip. Only the
    /// course's own notebooks are trusted: its other code is built and run anyway.
    pub fn trust(&self, cancel: &Cancel) -> Result<()> {
        let mut sign = self.command("nbformat.sign")?;
        run(sign.args(self.notebooks()?), cancel).context("the notebooks could not be trusted")
    }

    /// The command that serves the course on loopback, behind Jupyter's token, and shows `first`.
    pub fn server(&self, first: &Path, port: Option<u16>, browser: bool) -> Result<Command> {
        let mut lab = self.command("jupyterlab")?;
        lab.arg("--ServerApp.ip=127.0.0.1").arg("--ServerApp.root_dir=.");
        lab.arg(format!("--LabApp.default_url=/lab/tree/notebooks/{}.ipynb", name_of(first)));
        // It has no business on the network. In a container, everybody is root.
        lab.args(["--LabApp.extension_manager=readonly", "--LabApp.news_url=", "--allow-root"]);
        lab.arg("--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate");
        // Ctrl-C stops it without a question.
        lab.arg("-y");
        if let Some(port) = port {
            lab.args([format!("--port={port}"), "--ServerApp.port_retries=0".to_owned()]);
        }
        if !browser {
            lab.arg("--no-browser");
        }
        Ok(lab)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.course.root().join("notebooks").join(format!("{name}.ipynb"))
    }

    fn command(&self, module: &str) -> Result<Command> {
        let grader = std::env::current_exe().context("the grader cannot find its own program")?;
        let mut command = self.tools.python_module(module);
        // Cells call this very grader. The kernel must build in its own folder.
        command.current_dir(self.course.root()).env("GRADER_PROGRAM", grader);
        command.env_remove("CARGO_TARGET_DIR").env_remove("CARGO_BUILD_TARGET_DIR");
        Ok(command)
    }
}

fn name_of(notebook: &Path) -> String {
    notebook.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
