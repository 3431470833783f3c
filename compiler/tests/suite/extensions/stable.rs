//! `models` and `abduce` against clingo.

use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;

use super::{Set, pick, solutions};
use crate::command::{Folder, feed, has_peer};

const HEADS: [&str; 9] = ["a", "b", "c", "-a", "p(X)", "q(X)", "q(1)", "-p(X)", "r(X,Y)"];
const GOALS: [&str; 12] = ["a", "b", "c", "-a", "p(X)", "p(Y)", "p(2)", "q(X)", "q(Y)", "-p(X)", "r(X,Y)", "r(Y,X)"];
const ABDUCIBLES: [&str; 4] = ["h", "k(X)", "k(Y)", "k(1)"];

/// Safe rules and constraints that both systems read alike.
fn program(random: &mut Rng, goals: &[&str]) -> String {
    let mut text = "d(1). d(2).\n".to_owned();
    // Without pairs that exclude each other, few programs have more than one model.
    for _ in 0..random.usize(..3) {
        let [one, other] = [(); 2].map(|()| pick(random, &HEADS));
        text += &format!("{one} :- d(X), d(Y), not {other}.\n{other} :- d(X), d(Y), not {one}.\n");
    }
    for _ in 0..random.usize(2..9) {
        let head = if random.u8(..8) == 0 { "" } else { pick(random, &HEADS) };
        let count = random.usize(1..3);
        let goal = |_| match random.u8(..12) {
            0 => pick(random, &["X != Y", "X < Y", "not q(_)"]).to_owned(),
            1..4 => format!("not {}", pick(random, goals)),
            _ => pick(random, goals).to_owned(),
        };
        text += &format!("{head} :- d(X), d(Y), {}.\n", (0..count).map(goal).join(", "));
    }
    text
}

fn answer_sets(text: &str) -> Vec<Set> {
    let mut clingo = Command::new("clingo");
    clingo.args(["--verbose=0", "--warn=none", "--models=0"]);
    let outcome = feed(clingo, text);
    let mut lines = outcome.stdout.lines().collect_vec();
    assert!(lines.pop().is_some_and(|status| status.ends_with("SATISFIABLE")), "{outcome:?}");
    lines.iter().map(|line| line.split_whitespace().map(str::to_owned).collect()).sorted().collect()
}

#[test]
fn models_agree_with_clingo() {
    if !has_peer("clingo") {
        return;
    }
    let counts = (0..150).map(|seed| {
        let text = program(&mut Rng::with_seed(seed), &GOALS);
        let expected = answer_sets(&text);
        assert_eq!(solutions(&text, "models"), expected, "seed {seed}:\n{text}");
        expected.len().min(2)
    });
    assert_eq!(counts.collect_vec().iter().unique().count(), 3, "some have no model, some one, some more");
}

#[test]
fn explanations_are_the_least_choices_that_clingo_finds() {
    if !has_peer("clingo") {
        return;
    }
    let mut assumed = 0;
    for seed in 0..100 {
        let random = &mut Rng::with_seed(seed);
        let text = program(random, &[&GOALS[..], &ABDUCIBLES, &ABDUCIBLES].concat());
        let goal = pick(random, &["a", "b", "p(X)", "q(1), not c", "r(X,Y), k(X)"]);
        let choices = format!("{{ h; k(1); k(2) }}. goal :- {goal}. :- not goal. #show h/0. #show k/1.");
        let sets = answer_sets(&(text.clone() + &choices));
        let is_least = |set: &&Set| !sets.iter().any(|other| other != *set && other.is_subset(set));
        let expected = sets.iter().filter(is_least).dedup().cloned().collect_vec();
        let arguments = format!("abduce --engine stable -q '{goal}'");
        let found = solutions(&format!(":- abducible h/0, k/1.\n{text}"), &arguments);
        assert_eq!(found, expected, "seed {seed}: {goal} in\n{text}");
        assumed += expected.iter().filter(|set| !set.is_empty()).count();
    }
    assert!(assumed > 10, "only {assumed} explanations assume anything");
}

#[test]
fn the_constraints_of_a_clash_are_enough_and_each_is_needed() {
    let (choices, mut clashes) = ("a :- not x.\nx :- not a.\nb :- not y.\ny :- not b.\nc :- not z.\nz :- not c.\n", 0);
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let mut literal = || pick(random, &["a", "b", "c", "x", "y", "z"]);
        let constraints = (0..9).map(|_| format!(":- {}, {}.\n", literal(), literal())).unique().collect_vec();
        let models = |kept: &[&String]| {
            Folder::with_program(&(choices.to_owned() + &kept.iter().join(""))).obvert("models test.lp")
        };
        let outcome = models(&constraints.iter().collect_vec());
        if outcome.code == Some(1) {
            let is_marked = |text: &&String| {
                let mut lines = outcome.stderr.lines().tuple_windows();
                lines.any(|(line, below)| line.ends_with(text.trim_end()) && below.contains('┬'))
            };
            let clash = constraints.iter().filter(is_marked).collect_vec();
            assert_eq!(models(&clash).code, Some(1), "{}", outcome.stderr);
            clash
                .iter()
                .copied()
                .combinations(clash.len() - 1)
                .for_each(|fewer| assert_eq!(models(&fewer).code, Some(0)));
            clashes += 1;
        }
    }
    assert!(clashes > 5, "only {clashes} programs have no model");
}
