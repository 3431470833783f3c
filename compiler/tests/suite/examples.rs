//! The programs under `examples/`.

use std::path::{Path, PathBuf};

use crate::command::{Folder, files_under, read};
use crate::search::{AMPLE, load, summaries};
use crate::snapshot::assert_command;

const TUNING: &str = "examples/tuning";
/// These have commands of their own, and tests to match.
const EXTENSIONS: &str = "examples/extensions";
const PROOFS: &str = "examples/proofs";
const SQL: &str = "examples/sql";
const STAGES: [&str; 6] = ["parsed", "normal", "completion", "deniable", "positive", "code"];

fn programs(folder: &str) -> Vec<PathBuf> {
    let mut paths = files_under(folder);
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "lp"));
    assert!(!paths.is_empty(), "there are no programs in {folder}");
    paths
}

/// Asserts the snapshot of a command on each example. Every example has a folder of snapshots.
fn assert_each(name: &str, arguments: impl Fn(&Path) -> String) {
    let folder = Folder::with_examples();
    for path in programs("examples")
        .iter()
        .filter(|path| ![TUNING, EXTENSIONS, PROOFS, SQL].iter().any(|folder| path.starts_with(folder)))
    {
        assert_command(&path.with_extension("").to_string_lossy(), name, &read(path), &folder, &arguments(path));
    }
}

#[test]
fn every_stage() {
    for stage in STAGES {
        assert_each(stage, |path| format!("compile {} --emit {stage}", path.display()));
    }
}

#[test]
fn answers() {
    assert_each("run", |path| format!("run {}", path.display()));
}

#[test]
fn tuning_programs_give_their_verdicts_before_and_after_compile() {
    let folder = Folder::with_examples();
    for path in programs(TUNING) {
        let source = read(&path);
        let queries = source.lines().filter(|line| line.starts_with("?-"));
        let expected: Vec<&str> = queries.map(|line| line.rsplit_once("% ").expect("a verdict").1).collect();
        assert!(!expected.is_empty(), "{} has no query", path.display());

        let compiled = folder.obvert(&format!("compile {}", path.display()));
        assert_eq!(compiled.code, Some(0), "{}", compiled.stderr);
        for text in [&source, &compiled.stdout] {
            let (program, operators) = load(text, &[]);
            assert_eq!(summaries(program, &operators, AMPLE), expected, "{}:\n{text}", path.display());
        }
    }
}

#[test]
fn most_tuning_programs_come_out_positive() {
    let folder = Folder::with_examples();
    let mut residual = programs(TUNING);
    residual.retain(|path| folder.obvert(&format!("compile {} --strict", path.display())).code != Some(0));
    let names: Vec<_> = residual.iter().filter_map(|path| path.file_stem()?.to_str()).collect();
    assert_eq!(names, ["dutch_flag", "meta_interpreter", "queue", "type_inference"]);
}
