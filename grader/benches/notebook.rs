//! Measures a warm notebook cell, through the real kernel: `cargo bench --bench notebook`.
//!
//! Each cell prints the time as it ends, so the gap between two is all that a cell costs: the
//! kernel's compiler, the grader's, the search and the picture. It prints the table of
//! docs/notebooks.md.

use serde_json::{Value, json};
use std::path::Path;
use std::process::Command;

const GRADER: &str = env!("CARGO_BIN_EXE_grader");
/// Each figure is the median of this many cells, after one that warms up.
const RUNS: usize = 5;
const SETUP: &str = ":dep playground = { path = \"playground\" }\nuse playground::*;";
const BANK: &str = "
    let balance = AtomicU32::new(100);
    let deposit = |amount| balance.store(balance.load(SeqCst) + amount, SeqCst);
    threads! { A = deposit(10), B = deposit(20) };
    balance.load(SeqCst)";

fn code_cell(source: &str) -> Value {
    json!({
        "cell_type": "code", "metadata": {}, "outputs": [], "execution_count": null, "source": source
    })
}

fn text(lines: &Value) -> String {
    lines.as_array().into_iter().flatten().filter_map(Value::as_str).collect()
}

/// The time at which `cell` ended, having shown `expected`.
fn ended(cell: &Value, expected: &str) -> f64 {
    let outputs = cell["outputs"].as_array().unwrap();
    let shown: String = outputs.iter().map(|output| text(&output["data"]["text/plain"])).collect();
    assert!(shown.contains(expected), "{cell}");
    outputs.iter().map(|output| text(&output["text"])).collect::<String>().trim().parse().unwrap()
}

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let lock = |file: &str| {
        let code = std::fs::read_to_string(root.join("reference/lab1").join(file)).unwrap();
        ("draft(\"lab1\", \"spin\", ", code, ".check(Loom)")
    };
    let bank = |method| ("program(", BANK.to_owned(), method);
    let kinds = [
        ("a right lock, under loom", lock("src/spin.rs"), "No failure"),
        (
            "a wrong lock, with its trace",
            lock("solutions/spin/wrong-check-then-set.rs"),
            "Exclusion",
        ),
        ("an order given by hand", bank(".by_hand(\"A B A B\")"), "ends with 120"),
        ("all outcomes, with real threads", bank(".outcomes()"), "130 in 2"),
    ];
    let mut cells = vec![code_cell(SETUP)];
    for (_, (start, code, method), _) in &kinds {
        // The comment makes the code new to the grader, which remembers verdicts.
        cells.extend((0..=RUNS).map(|run| {
            code_cell(&format!(
                "let subject = {start}code! {{\n{code} // {run}\n}});\n\
                 {{ let picture = subject{method};\n\
                 println!(\"{{}}\", std::time::UNIX_EPOCH.elapsed().unwrap().as_secs_f64());\n\
                 picture }}"
            ))
        }));
    }

    let folder = tempfile::tempdir().unwrap();
    let course = folder.path().join("course");
    assert!(Command::new(GRADER).arg("init").arg(&course).output().unwrap().status.success());
    let path = course.join("notebooks/tour.ipynb");
    let kernel = json!({ "kernelspec": { "name": "rust", "display_name": "Rust" } });
    let notebook =
        json!({ "cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 4 });
    std::fs::write(&path, notebook.to_string()).unwrap();
    let mut grader = Command::new(GRADER);
    grader.current_dir(&course).env("GRADER_CACHE", root.join("target/grader"));
    assert!(grader.args(["notebook", "--run", "tour"]).status().unwrap().success());

    let notebook: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    println!("| a warm cell | median of {RUNS} |\n| --- | --- |");
    let ran = notebook["cells"].as_array().unwrap()[1..].chunks(RUNS + 1);
    for ((name, _, expected), cells) in kinds.iter().zip(ran) {
        let ends: Vec<_> = cells.iter().map(|cell| ended(cell, expected)).collect();
        let mut gaps: Vec<_> = ends.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_by(f64::total_cmp);
        println!("| {name} | {:.2} s |", gaps[RUNS / 2]);
    }
}
