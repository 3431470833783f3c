//! The engines, the printed program and the export to SWI-Prolog give one answer, which is the evaluator's.

use itertools::Itertools;
use serde_json::Value as Json;

use super::mixed::{Mixed, Predicate, Value};
use super::terms::{announce, seeds};
use crate::command::{Folder, feed, has_peer};

/// A folder with a program's files, and their names.
fn written(seed: u64) -> (Mixed, Folder, String) {
    let (mixed, folder) = (Mixed::new(seed), Folder::new());
    let files = mixed.files();
    announce(seed, &files.concat());
    files.iter().enumerate().for_each(|(number, text)| folder.write(format!("{number}.lp"), text));
    (mixed, folder, (0..files.len()).map(|number| format!("{number}.lp")).join(" "))
}

fn atom(name: &str, args: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    format!("{name}({})", args.into_iter().join(", "))
}

fn dual(pred: &Predicate) -> String {
    pred.qualified().replace('p', "not_p")
}

/// Queries, each with all its answers. The variables get their values last, so the goal before runs open.
fn questions(mixed: &Mixed, negation: impl Fn(&Predicate) -> String) -> Vec<(String, Vec<String>)> {
    let mut questions = Vec::new();
    for pred in &mixed.predicates {
        let points = pred.points();
        let vars = &["A", "B"][..points[0].0.len()];
        let values = |(place, var): (usize, &&str)| {
            format!(
                "({})",
                points
                    .iter()
                    .map(|(tuple, _)| tuple[place])
                    .unique()
                    .map(|value| format!("{var} = {value}"))
                    .join(" ; ")
            )
        };
        let range = vars.iter().enumerate().map(values).join(", ");
        for (name, sign) in [(pred.qualified(), true), (negation(pred), false)] {
            let expected =
                || points.iter().filter(|(_, holds)| *holds == sign).map(|(tuple, _)| tuple.iter().join(" ")).sorted();
            questions.push((format!("{}, {range}", atom(&name, vars)), expected().collect()));
            questions.push((format!("{range}, {}", atom(&name, vars)), expected().collect()));
        }
    }
    questions
}

/// Holds a command's answers to the right ones, and gives the share of queries that it completed.
fn completed(folder: &Folder, arguments: &str, questions: &[(String, Vec<String>)]) -> f64 {
    let mut command = folder.command(&format!("run {arguments} --format json --timeout 0.2"));
    command.args(questions.iter().map(|(goal, _)| format!("--query={goal}")));
    let outcome = feed(command, "");
    let lines = outcome.stdout.lines().map(|line| serde_json::from_str::<Json>(line).unwrap()).collect_vec();
    let queries = lines.split_inclusive(|line| line["type"] == "end").collect_vec();
    assert_eq!(queries.len(), questions.len(), "`{arguments}`: {}", outcome.stderr);
    let mut complete = 0;
    for (lines, (goal, expected)) in queries.into_iter().zip(questions) {
        let (end, answers) = lines.split_last().unwrap();
        let tuple = |answer: &Json| {
            assert_eq!(answer["truth"], "true", "`{arguments}`: {goal}");
            answer["bindings"].as_object().unwrap().values().map(|value| value.as_str().unwrap()).join(" ")
        };
        let found = answers.iter().map(tuple).sorted().collect_vec();
        assert!(
            found.iter().all(|tuple| expected.contains(tuple)),
            "`{arguments}`: {goal} gives {found:?}, not {expected:?}"
        );
        assert_ne!(end["status"], "error", "`{arguments}`: {goal}\n{}", outcome.stderr);
        if end["status"] == "complete" {
            assert_eq!(found, *expected, "`{arguments}`: {goal}");
            complete += 1;
        }
    }
    f64::from(complete) / questions.len() as f64
}

fn assert_mostly_complete(shares: &[f64]) {
    let share = shares.iter().sum::<f64>() / shares.len() as f64;
    assert!(share > 0.9, "only {share} of the queries were completed");
}

#[test]
fn the_engines_agree_with_the_evaluator() {
    let mut shares = Vec::new();
    for seed in seeds(0..60) {
        let (mixed, folder, files) = written(seed);
        let questions = questions(&mixed, |pred| format!("not {}", pred.qualified()));
        // The BCN engine leaves a positive loop undefined.
        let is_loop_free = mixed.predicates.iter().all(|pred| !pred.is_recursive);
        for engine in ["compiled", "direct"].into_iter().chain(is_loop_free.then_some("bcn")) {
            shares.push(completed(&folder, &format!("{files} --engine {engine}"), &questions));
        }
    }
    assert_mostly_complete(&shares);
}

#[test]
fn the_printed_program_agrees_with_the_evaluator() {
    let mut shares = Vec::new();
    for seed in seeds(60..120) {
        let (mixed, folder, files) = written(seed);
        folder.obvert(&format!("compile {files} -o out.lp")).gives(0, "");
        shares.push(completed(&folder, "out.lp", &questions(&mixed, |pred| printed_name(&mixed, pred, dual(pred)))));
    }
    assert_mostly_complete(&shares);
}

/// A name keeps its module only where another module has it too.
fn printed_name(mixed: &Mixed, pred: &Predicate, name: String) -> String {
    let arity = |pred: &Predicate| pred.points()[0].0.len();
    let is_shared =
        mixed.predicates.iter().filter(|other| other.name == pred.name && arity(other) == arity(pred)).count() > 1;
    if is_shared { format!("'{name}'") } else { name.rsplit(':').next().unwrap().to_owned() }
}

#[test]
fn the_export_agrees_with_the_evaluator() {
    if !has_peer("swipl") {
        return;
    }
    let mut shares = Vec::new();
    for seed in seeds(120..160) {
        let (mixed, folder, files) = written(seed);
        folder.obvert(&format!("compile {files} --target swi -o out.pl")).gives(0, "");
        let mut script = CHECKER.to_owned();
        for pred in &mixed.predicates {
            for ((tuple, holds), (name, sign)) in
                pred.points().into_iter().cartesian_product([(pred.qualified(), true), (dual(pred), false)])
            {
                let tuple: &[Value] = &tuple;
                script += &format!(":- t({}, {}).\n", atom(&printed_name(&mixed, pred, name), tuple), holds == sign);
            }
        }
        folder.write("checks.pl", &script);
        let mut swipl = folder.program("swipl");
        swipl.args(["-q", "-g", "halt", "checks.pl"]);
        let outcome = feed(swipl, "");
        assert_eq!(outcome.stderr, "");
        let verdicts = outcome.stdout.lines().counts();
        assert_eq!(verdicts.keys().find(|line| !matches!(**line, "right" | "endless")), None);
        shares.push(*verdicts.get("right").unwrap_or(&0) as f64 / outcome.stdout.lines().count() as f64);
    }
    assert_mostly_complete(&shares);
}

/// Prints a line for each goal: the goal itself if its verdict is wrong. A loop that has no table has no verdict.
/// The solvers are loaded first, since the limit could stop one half loaded.
const CHECKER: &str = ":- use_module(out), use_module(library(clpq), []), use_module(library(clpfd), []).
t(Goal, Right) :-
    ( call_with_inference_limit(Goal, 100000, End) -> Found = true ; Found = false ),
    ( End == inference_limit_exceeded -> write(endless) ; Found == Right -> write(right) ; print(Goal) ),
    nl.
";
