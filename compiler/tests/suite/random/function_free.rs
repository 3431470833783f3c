//! Random function-free programs, whose whole model must be found.

use std::collections::BTreeSet;
use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;
use obvert::unstable::backend::machine::Runnable;

use super::coverage::{Verdict, verdict_at};
use super::logic::{Atom, Formula, Rule, Rules, Tree, rows};
use super::models::{DOMAIN, Grounding, Model, VARIABLES};
use crate::command::{feed, has_peer};
use crate::search::{Allowance, load, search};

const ALLOWANCE: Allowance = Allowance { steps: 1_000_000, answers: usize::MAX };
const PREDICATES: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    /// Only to earlier predicates.
    Hierarchical,
    /// Within a stratum of two predicates if they are positive, or else to an earlier one.
    Stratified,
    Any,
}

fn tree(rng: &mut Rng) -> Tree {
    if rng.u8(..3) == 0 { Tree::leaf(DOMAIN[rng.usize(..2)]) } else { Tree::Var(rng.usize(..VARIABLES)) }
}

pub fn program(seed: u64, calls: Calls) -> Rules {
    let rng = &mut Rng::with_seed(seed);
    let arities: Vec<usize> = (0..PREDICATES).map(|_| rng.usize(..=2)).collect();
    let atom = |rng: &mut Rng, pred: usize| Atom(pred, (0..arities[pred]).map(|_| tree(rng)).collect());
    let literal = |rng: &mut Rng, head: usize| {
        let (pred, is_negated) = (rng.usize(..PREDICATES), rng.u8(..5) < 2);
        let is_allowed = match calls {
            Calls::Hierarchical => pred < head,
            Calls::Stratified => pred / 2 + usize::from(is_negated) <= head / 2,
            Calls::Any => true,
        };
        let call = Formula::Call(atom(rng, pred));
        match rng.u8(..7) {
            0 => Some(Formula::Differ(tree(rng), tree(rng))),
            _ => is_allowed.then(|| if is_negated { Formula::Not(Box::new(call)) } else { call }),
        }
    };
    let rule = |rng: &mut Rng| {
        let pred = rng.usize(..PREDICATES);
        let body = (0..rng.usize(..=3)).filter_map(|_| literal(rng, pred)).collect();
        Rule { head: atom(rng, pred), locals: Vec::new(), body }
    };
    Rules { rules: (0..rng.usize(5..=10)).map(|_| rule(rng)).collect(), arities }
}

/// Every ground atom over the domain with its verdict, by open queries that start with `prefix`.
fn verdicts(text: &str, rules: &Rules, prefix: &str) -> Vec<(Atom, Verdict)> {
    let goals = rules.open_atoms().map(|atom| format!("{prefix}{atom}")).collect_vec();
    let runnable = Runnable::new(load(text, &goals).0);
    let mut verdicts = Vec::new();
    for (Atom(pred, args), query) in rules.open_atoms().zip_eq(&runnable.program.queries) {
        let found = search(&runnable, query, ALLOWANCE);
        assert!(found.end.is_some(), "`{}` does not end in\n{text}", goals[pred]);
        for point in rows(&DOMAIN.map(Tree::leaf), args.len()) {
            let verdict = verdict_at(&found, &point).expect("the search ended");
            verdicts.push((Atom(pred, point), verdict));
        }
    }
    verdicts
}

/// Asserts that the product finds exactly the model, and gives the truth values that occurred.
fn assert_exact(calls: Calls, semantics: &str, model: fn(&Grounding) -> Model) -> BTreeSet<Verdict> {
    let mut seen = BTreeSet::new();
    for seed in 0..100 {
        let rules = program(seed, calls);
        let (text, model) = (format!(":- semantics({semantics}).\n{rules}"), model(&Grounding::new(&rules)));
        for (atom, found) in verdicts(&text, &rules, "") {
            assert_eq!(found, model.verdict(&atom), "seed {seed}: {atom} in\n{text}");
            seen.insert(found);
        }
        for (atom, found) in verdicts(&text, &rules, "not ") {
            assert_eq!(found, model.verdict(&atom).negated(), "seed {seed}: not {atom} in\n{text}");
        }
    }
    seen
}

#[test]
fn models_without_recursion_are_exact() {
    assert_eq!(assert_exact(Calls::Hierarchical, "well_founded", Grounding::well_founded).len(), 2);
}

#[test]
fn all_three_truth_values_are_exact() {
    assert_eq!(assert_exact(Calls::Any, "well_founded", Grounding::well_founded).len(), 3);
    assert_eq!(assert_exact(Calls::Any, "completion", Grounding::fitting).len(), 3);
}

/// The program with every variable confined to the domain, which makes it safe for a grounder.
fn confined(rules: &Rules) -> String {
    let guards = (0..VARIABLES).map(|var| format!("dom({})", Tree::Var(var))).join(", ");
    let rule = |Rule { head, body, .. }: &Rule| {
        format!("{head} :- {guards}{}.\n", body.iter().map(|goal| format!(", {goal}")).join(""))
    };
    DOMAIN.iter().map(|name| format!("dom({name}).\n")).chain(rules.rules.iter().map(rule)).collect()
}

fn clingo_model(text: &str) -> BTreeSet<String> {
    let mut clingo = Command::new("clingo");
    clingo.args(["--verbose=0", "--warn=none"]);
    let outcome = feed(clingo, text);
    let (model, status) = outcome.stdout.split_once('\n').unwrap_or_default();
    assert_eq!(status.trim(), "SATISFIABLE", "{outcome:?}");
    model.split_whitespace().filter(|atom| !atom.starts_with("dom(")).map(str::to_owned).collect()
}

fn assert_as_clingo(calls: Calls) {
    if !has_peer("clingo") {
        return;
    }
    for seed in 0..50 {
        let rules = program(seed, calls);
        let text = confined(&rules);
        let model = clingo_model(&text);
        for (atom, found) in verdicts(&text, &rules, "") {
            assert_eq!(found, model.contains(&atom.to_string()).into(), "seed {seed}: {atom} in\n{text}");
        }
    }
}

#[test]
fn models_without_recursion_agree_with_clingo() {
    assert_as_clingo(Calls::Hierarchical);
}

#[test]
fn standard_models_agree_with_clingo() {
    assert_as_clingo(Calls::Stratified);
}
