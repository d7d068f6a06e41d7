//! Joins shards into the folder that one run would have written.

use super::{Run, Shard, Store};
use crate::files::shown;
use anyhow::{Context, Result, bail, ensure};
use grader_model::Status;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Copies every student's record from `shards` to `out`. Nothing is written unless the shards are
/// all there, have finished, and graded the same class in the same way.
pub fn merge(shards: &[PathBuf], out: &Path) -> Result<(Store, Run)> {
    let parts: Vec<_> = shards.iter().map(|folder| open(folder)).collect::<Result<_>>()?;
    let (first, whole) = parts.first().context("name the folders of the shards")?;
    for (store, run) in &parts {
        let difference = match () {
            () if run.lab != whole.lab => "different labs",
            () if run.basis.seed != whole.basis.seed => "with different seeds",
            () if run.basis != whole.basis => "with different versions of the checks",
            () if run.class != whole.class => "different lists of students",
            () if run.shard.sibling(0) != whole.shard.sibling(0) => {
                "different divisions of the class"
            }
            () => continue,
        };
        bail!(
            "{} and {} graded {difference}. Grade every shard from the same course, submissions and seed",
            shown(first.folder()),
            shown(store.folder())
        );
    }
    let holder = |place| parts.iter().find(|(_, run)| run.shard.holds(place));
    let lacking: BTreeSet<_> = (0..whole.class.len())
        .filter(|place| holder(*place).is_none())
        .map(|place| whole.shard.sibling(place).to_string())
        .collect();
    ensure!(
        lacking.is_empty(),
        "these shards are missing: {}. Grade them, and name every shard's folder",
        Vec::from_iter(lacking).join(", ")
    );

    let store = Store::claim(out, &whole.lab)?;
    let mut run = Run { shard: Shard::WHOLE, finished: false, ..whole.clone() };
    store.save_run(&run)?;
    for (place, student) in whole.class.iter().enumerate() {
        let Some((shard, _)) = holder(place) else { continue };
        let Some(mut record) = shard.record(&student.key)? else { continue };
        let has_result = |record: &super::Record| {
            record.graded.as_ref().is_some_and(|graded| graded.result.status() != Status::Error)
        };
        if !has_result(&record)
            && let Ok(Some(earlier)) = store.record(&student.key)
            && has_result(&earlier)
        {
            let failed = std::mem::replace(&mut record.graded, earlier.graded);
            record.setback = record.setback.or_else(|| super::marking::fault(&failed?.result));
        }
        store.save_record(&student.key, &record)?;
    }
    run.finished = true;
    store.save_run(&run)?;
    store.sweep();
    Ok((store, run))
}

fn open(folder: &Path) -> Result<(Store, Run)> {
    let store = Store::at(folder);
    let run = store.run()?.with_context(|| {
        format!("{} holds no results. Name the --out folders of `grader batch`", shown(folder))
    })?;
    ensure!(
        run.finished,
        "the run in {} did not finish. Run the same `grader batch` again, which resumes it",
        shown(folder)
    );
    Ok((store, run))
}
