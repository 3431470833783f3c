//! Explanations, trees and diagnoses of random programs, against the engine and the models.

use itertools::Itertools;
use obvert::NoFiles;
use obvert::unstable::backend::machine::Runnable;
use obvert::unstable::front::{Loaded, Loader};
use obvert::unstable::inspect::diagnose::oracle::ReferenceProgram;
use obvert::unstable::inspect::diagnose::{DiagnosisOutcome, Reporter, Symptom, diagnose};
use obvert::unstable::inspect::explain::{ProofStep, Reason, explain};
use obvert::unstable::inspect::sldnf::{BranchEnd, ComputationRule, tree};
use obvert::unstable::inspect::{GoalVerdict, ProgramView};
use obvert::unstable::ir::{Program, Query};
use obvert_runtime::Truth;
use obvert_runtime::unstable::Budget;

use super::function_free::{Calls, program};
use super::logic::{Atom, Rules, Tree, rows};
use super::models::{DOMAIN, Grounding};
use super::{coverage, generate};
use crate::search::{Allowance, load, search};

const ALLOWANCE: Allowance = Allowance { steps: 100_000, answers: 2 };

fn loaded(text: &str, goals: &[String]) -> (Program, Loaded) {
    let mut loader = Loader::new(&NoFiles);
    loader.text("test.lp", text);
    loader.ask(goals);
    let mut loaded = Loaded::from(loader);
    (loaded.program.take().unwrap_or_else(|| panic!("{text}\n{goals:?}")), loaded)
}

/// What `look` makes of each goal.
pub fn inspect<T>(text: &str, goals: &[String], mut look: impl FnMut(&ProgramView, &Query) -> T) -> Vec<T> {
    let (program, loaded) = loaded(text, goals);
    let view = ProgramView::new(&program, &loaded);
    program.queries.iter().map(|query| look(&view, query)).collect()
}

/// A step and all that are under it.
pub fn each_step(step: &ProofStep) -> Vec<&ProofStep> {
    [step].into_iter().chain(step.steps.iter().flat_map(each_step)).collect()
}

/// The atoms over the first two constants.
fn ground_atoms(rules: &Rules) -> Vec<Atom> {
    let constants = [DOMAIN[0], DOMAIN[1]].map(Tree::leaf);
    let atoms = |(pred, arity): (usize, &usize)| rows(&constants, *arity).into_iter().map(move |args| Atom(pred, args));
    rules.arities.iter().enumerate().flat_map(atoms).collect()
}

/// These programs have quantifiers and disjunctions, so a generated predicate that showed would be
/// an unknown one when its step is run.
#[test]
fn a_step_that_is_run_as_a_query_has_its_verdict() {
    let mut checked = 0;
    for seed in 0..30 {
        let rules = generate::program(seed);
        let (text, goals) = (rules.to_string(), ground_atoms(&rules).iter().map(Atom::to_string).collect_vec());
        let runnable = Runnable::new(load(&text, &goals).0);
        let ends = runnable.program.queries.iter().map(|query| search(&runnable, query, ALLOWANCE).end.is_some());
        let goals = goals.iter().zip(ends).filter(|(_, ends)| *ends).map(|(goal, _)| goal.clone()).collect_vec();
        let explanations = inspect(&text, &goals, |view, query| {
            explain(view, query, 1, 40, &mut Budget::default()).expect("no fault")
        });
        let steps = explanations.iter().flatten().flat_map(|explanation| each_step(&explanation.root));
        let steps = steps.filter(|step| !step.goal.contains(" :- ") && step.reason != Reason::Assumed).collect_vec();
        let as_goal = |step: &&ProofStep| step.goal.replace(" where ", ", ").replace(['‹', '›'], "'");
        let goals = steps.iter().map(as_goal).collect_vec();
        assert!(goals.iter().all(|goal| !goal.contains("some_") && !goal.contains("query")), "{goals:?}");
        // In a query, the variables under `\+` would be answer variables.
        let clauses = goals.iter().enumerate().map(|(number, goal)| format!("step({number}) :- {goal}.\n")).join("");
        let calls = (0..goals.len()).map(|number| format!("step({number})")).collect_vec();
        let runnable = Runnable::new(load(&(text.clone() + &clauses), &calls).0);
        for (step, query) in steps.iter().zip(&runnable.program.queries) {
            let found = search(&runnable, query, ALLOWANCE);
            let verdict = match found.answers.iter().map(|(_, truth)| *truth).min_by_key(|truth| *truth != Truth::True)
            {
                Some(truth) => truth.into(),
                None if found.end.is_none() => continue,
                None => GoalVerdict::False,
            };
            assert_eq!(verdict, step.verdict, "{text}\n{}", step.goal);
            checked += 1;
        }
    }
    assert!(checked > 500, "{checked}");
}

#[test]
fn a_tree_that_succeeds_or_fails_agrees_with_the_completion() {
    let mut decided = 0;
    for seed in 0..40 {
        let rules = program(seed, Calls::Any);
        let (model, atoms) = (Grounding::new(&rules).fitting(), ground_atoms(&rules));
        let goals = atoms.iter().map(Atom::to_string).collect_vec();
        for rule in [ComputationRule::Leftmost, ComputationRule::Fair, ComputationRule::Parallel] {
            let outcomes = inspect(&rules.to_string(), &goals, |view, query| tree(view, query, rule, 6, 100).0.end());
            for (atom, outcome) in atoms.iter().zip(outcomes) {
                let verdict = match outcome {
                    BranchEnd::Success => coverage::Verdict::True,
                    BranchEnd::Failed => coverage::Verdict::False,
                    BranchEnd::Open | BranchEnd::Floundered => continue,
                };
                assert_eq!(model.verdict(atom), verdict, "{rules}\n{atom} under {rule:?}");
                decided += 1;
            }
        }
    }
    assert!(decided > 800, "{decided}");
}

#[test]
fn a_diagnosis_blames_the_clause_that_was_changed() {
    let mut diagnosed = 0;
    for seed in 0..200 {
        let (right, mut wrong) = (program(seed, Calls::Stratified), program(seed, Calls::Stratified));
        let place = seed as usize % wrong.rules.len();
        let changed = &mut wrong.rules[place];
        if changed.body.pop().is_none() {
            changed.head.1.fill(Tree::leaf("a"));
        }
        let culprit = changed.head.0;
        let [intended, actual] = [&right, &wrong].map(|rules| Grounding::new(rules).well_founded());
        let (correct, _) = loaded(&right.to_string(), &[]);
        let mut oracle = ReferenceProgram::new(&correct, &Budget::default());
        for atom in ground_atoms(&right).iter().filter(|atom| intended.verdict(atom) != actual.verdict(atom)) {
            let symptom =
                if actual.verdict(atom) == coverage::Verdict::True { Symptom::Wrong } else { Symptom::Missing };
            let (program, loaded) = loaded(&wrong.to_string(), &[atom.to_string()]);
            let view = ProgramView::new(&program, &loaded);
            let outcome =
                diagnose(&view, &program.queries[0], symptom, &mut oracle, Reporter::Other, &Budget::default()).outcome;
            let is_right = match &outcome {
                DiagnosisOutcome::Incorrect { clause, .. } => loaded.sources.place(*clause).line == place + 1,
                DiagnosisOutcome::Uncovered { pred, .. } => {
                    program[*pred].functor.name.as_str() == format!("p{culprit}")
                }
                DiagnosisOutcome::NoSymptom | DiagnosisOutcome::Unknown => false,
            };
            assert!(is_right, "{right}\n{wrong}\n{symptom:?} {atom}: {outcome:?}");
            diagnosed += 1;
        }
    }
    assert!(diagnosed > 80, "{diagnosed}");
}
