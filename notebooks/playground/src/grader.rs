//! Asks the grader for a picture: code goes in, and a line of summary and then markup come out.

use crate::Picture;
use std::io::{self, Write};
use std::process::{Command, Output, Stdio};

pub(crate) fn ask(arguments: &[&str], code: &str) -> Picture {
    match run(arguments, code) {
        Ok(output) if output.status.success() => {
            let said = String::from_utf8_lossy(&output.stdout);
            let (summary, html) = said.split_once('\n').unwrap_or_default();
            Picture { summary: summary.to_owned(), html: html.trim_end().to_owned() }
        }
        Ok(output) => {
            let said = String::from_utf8_lossy(&output.stderr);
            match said.trim().trim_start_matches("error: ") {
                "" => Picture::trouble("The grader was stopped. Run the cell again."),
                why => Picture::trouble(why),
            }
        }
        Err(error) => Picture::trouble(&format!(
            "The grader could not be started ({error}). Open the notebooks with `grader notebook`, \
             or put `grader` on your PATH."
        )),
    }
}

fn run(arguments: &[&str], code: &str) -> io::Result<Output> {
    // `grader notebook` names itself here.
    let grader = std::env::var_os("GRADER_PROGRAM").unwrap_or_else(|| "grader".into());
    let mut child = Command::new(grader)
        .arg("cell")
        .args(arguments)
        .env("NO_COLOR", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    // A grader that exits before it has read everything says why.
    let _ = child.stdin.take().map(|mut input| input.write_all(code.as_bytes()));
    child.wait_with_output()
}
