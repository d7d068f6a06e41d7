//! `grader completions`.

use super::{Cli, Exit};
use anyhow::Result;
use clap::CommandFactory;
use std::io::Write;

/// Print a script that completes the grader's commands in your shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 'source <(grader completions bash)' >> ~/.bashrc
  echo 'source <(grader completions zsh)' >> ~/.zshrc
  grader completions fish > ~/.config/fish/completions/grader.fish
  grader completions powershell >> $PROFILE")]
pub(super) struct Args {
    /// Your shell
    #[arg(ignore_case = true)]
    shell: clap_complete::Shell,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    // Written straight to a reader that has gone away, the script would be a panic.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "grader", &mut script);
    let _ = std::io::stdout().write_all(&script);
    Ok(Exit::Success)
}
