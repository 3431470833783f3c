//! Compiling a program, and proving goals with its module.

use std::fs;
use std::process::{Command, Output, Stdio};

use itertools::Itertools;
use tempfile::TempDir;

/// A directory that holds `case.lp`.
pub struct Case(TempDir);

impl Case {
    pub fn new(source: &str) -> Case {
        let case = Case(TempDir::new().unwrap());
        case.write("case.lp", source);
        case
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn obvert(&self, arguments: &[&str]) -> Output {
        Command::new(env!("CARGO_BIN_EXE_obvert")).args(arguments).current_dir(&self.0).output().unwrap()
    }

    /// The module's text, and the diagnostics.
    pub fn compile(&self, flags: &[&str]) -> (String, String) {
        let done = self.obvert(&[&["compile", "case.lp", "--target", "swi"], flags].concat());
        let [text, diagnostics] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(done.status.success(), "{diagnostics}");
        (text, diagnostics)
    }

    /// Imports the module, which must be quiet, and checks that each goal succeeds.
    pub fn proves(&self, flags: &[&str], goals: &[&str]) {
        if !has_swipl() {
            return;
        }
        self.compile(&[&["-o", "emitted.pl"], flags].concat());
        let checks =
            goals.iter().enumerate().map(|(index, goal)| format!(":- ( {goal} ) -> true ; write({index}), nl.\n"));
        let script =
            format!(":- encoding(utf8).\n:- style_check(-singleton).\n:- use_module(emitted).\n{}", checks.format(""));
        self.write("checks.pl", &script);
        let done = swipl().args(["-g", "halt", "checks.pl"]).current_dir(&self.0).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&done.stderr), "");
        let failed = String::from_utf8(done.stdout).unwrap();
        let failed: Vec<&str> = failed.lines().map(|index| goals[index.parse::<usize>().unwrap()]).collect();
        assert!(failed.is_empty() && done.status.success(), "these failed: {failed:#?}");
    }

    /// Checks that each ground goal, and its dual, has the verdict that `obvert run` gives.
    pub fn agrees(&self, goals: &[&str]) {
        let check = |goal: &&str| match self.obvert(&["run", "case.lp", "-q", goal]).status.code() {
            Some(0) => format!("{goal}, \\+ not_{goal}"),
            Some(1) => format!("\\+ {goal}, findall(x, not_{goal}, [x])"),
            status => panic!("{goal} has no verdict: {status:?}"),
        };
        let checks: Vec<String> = goals.iter().map(check).collect();
        self.proves(&[], &checks.iter().map(String::as_str).collect_vec());
    }
}

pub fn swipl() -> Command {
    let mut command = Command::new("swipl");
    command.args(["-q", "-f", "none", "--no-packs"]).stdin(Stdio::null());
    command
}

pub fn has_swipl() -> bool {
    let is_there = swipl().args(["-g", "halt"]).output().is_ok();
    if !is_there {
        assert!(std::env::var_os("CI").is_none(), "CI must have swipl");
        eprintln!("skipped: swipl is not installed");
    }
    is_there
}

/// Checks goals on a program that keeps its tables. Each must end well within a number of inferences.
pub fn proves_with_tables(source: &str, goals: &[&str]) {
    let case = Case::new(source);
    assert!(case.compile(&[]).0.contains(":- table "));
    let bound = |goal| format!("call_with_inference_limit(({goal}), 1000000, End), End \\== inference_limit_exceeded");
    case.proves(&[], &goals.iter().map(bound).collect_vec().iter().map(String::as_str).collect_vec());
}
