//! `grader merge`.

use super::Exit;
use super::gradebook::{Exporter, Options};
use crate::class::{self, Store};
use anyhow::Result;
use std::path::PathBuf;

/// Join the shards of `grader batch` into one gradebook
#[derive(clap::Args)]
#[command(after_help = "Examples:
  grader merge shards/* --out grades/lab3 --roster gradebook.csv
  grader merge grades/lab3 --out grades/lab3 --late late.yaml    (only writes the exports again)

It runs no student's code, and needs neither the course nor the submissions.")]
pub(super) struct Args {
    /// The --out folder of each shard
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    options: Options,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    let lab = Store::at(&args.shards[0]).run()?.map(|run| run.lab).unwrap_or_default();
    let exporter = Exporter::new(&args.options, &lab, &args.out)?;
    let (store, run) = class::merge(&args.shards, &args.out)?;
    exporter.finish(&store, &run, &format!("{} merged.", run.class.len()))
}
