//! Runs the program in a cell.

use crate::build::{Built, Runtime};
use crate::course::{Course, Lab, Manifest};
use crate::explain::Explainer;
use crate::grade::{Observer, worker};
use crate::process::Cancel;
use crate::source::{MAX_BYTES, Reading};
use anyhow::{Context, Result, ensure};
use grader_model::experiment::{Experiment, Findings};
use grader_model::run::{Failure, Verdict};
use grader_model::{CheckResult, Diagnosis, Engine, TaskResult};
use std::path::PathBuf;

// Both go in front of the code's first line, so that its lines keep the numbers of the cell.
const PROGRAM: &str = "use crate::prelude::*; pub fn program() -> impl std::fmt::Debug {";
const TOOLKIT: &str = "use synclab::{*, cell::*, hint::*, sync::{*, atomic::{*, Ordering::*}}};";

/// The code of a cell as a task's file.
pub fn as_solution(code: &str) -> String {
    format!("{TOOLKIT}{code}")
}

/// Where programs are run.
pub struct Bench {
    lab: Lab,
    runtime: Runtime,
    scratch: PathBuf,
    cancel: Cancel,
}

/// A program that has been run.
pub struct Ran {
    /// Its one check. For an execution steered by hand, that holds the trace.
    pub result: TaskResult,
    /// What the experiment found, unless something kept it from running.
    pub findings: Option<Findings>,
}

impl Bench {
    /// A bench in `course`. What programs are linked to is built first if need be.
    pub fn new(course: &Course, cancel: Cancel, progress: Observer<'_>) -> Result<Self> {
        let manifest = Manifest::parse(include_str!("cell.yaml"))?;
        let lab = Lab { name: "notebook".to_owned(), manifest };
        let runtime = Runtime::ensure(course, &lab, &cancel, progress)?;
        Ok(Self { lab, runtime, scratch: course.cache().join("scratch"), cancel })
    }

    /// Runs the statements in `code`. `engine` matters only to [`Experiment::Check`].
    pub fn run(&self, code: &str, experiment: &Experiment, engine: Engine) -> Result<Ran> {
        ensure!(code.len() <= MAX_BYTES, "a program may have at most {} KiB", MAX_BYTES >> 10);
        let task = self.lab.task("cell")?;
        let check = task.checks.iter().find(|check| check.engine == engine);
        let check = check.with_context(|| format!("`{}` cannot run a program", engine.name()))?;
        let text = format!("{PROGRAM}{}\n}}\n", code.trim_end());
        let reading = Reading::of(&text);
        let explainer = Explainer { lab: &self.lab, task, text: &text, outline: &reading.outline };
        let built = self.runtime.build_cell(
            &task.file(),
            &text,
            experiment,
            &self.scratch,
            &self.cancel,
        )?;
        let (result, findings) = match built {
            Built::Rejected(_) if !reading.bypasses.is_empty() => {
                (explainer.forbidden(&reading.bypasses), None)
            }
            Built::Rejected(message) => (explainer.refusal(Diagnosis::CompileError, message), None),
            Built::Program(program) => {
                let mut outcome =
                    worker::run(&program, task, check, 0, worker::Purpose::Explain, &self.cancel)?;
                let findings = outcome.findings.take();
                if let Some(Findings::Steered(steered)) = &findings {
                    // Only a failure is told as a trace. Nothing else of this one is shown.
                    outcome.verdict = Verdict::Fail(Box::new(Failure {
                        diagnosis: Diagnosis::WrongResult,
                        message: String::new(),
                        line: None,
                        case: String::new(),
                        token: String::new(),
                        key: Vec::new(),
                        recording: steered.recording.clone(),
                    }));
                }
                (explainer.outcome(check, outcome), findings)
            }
        };
        // These speak of a lab's solution.
        let result = CheckResult { hint: None, replay: None, case: None, ..result };
        let mut result = explainer.task_result(vec![result]);
        result.file = "the program".to_owned();
        result.source = result.source.map(|text| text.replacen(PROGRAM, "{", 1));
        Ok(Ran { result, findings })
    }
}
