//! Properties of random programs with function symbols.

use std::ops::Range;

use fastrand::Rng;
use itertools::Itertools;
use obvert::unstable::backend::machine::Runnable;
use obvert::unstable::transform::{Compiled, Roots, Tracing};

use super::coverage::{Verdict, verdict_at};
use super::generate::program;
use super::logic::{Atom, Rules, Tree, rows};
use super::splitting::{STRANGERS, verdict};
use crate::search::{Allowance, load, printed, search};

const ALLOWANCE: Allowance = Allowance { steps: 10_000, answers: 25 };

/// The seeds to try. `OBVERT_SEEDS=1000..2000` chooses others.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("OBVERT_SEEDS") else { return usual };
    let bounds = text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    bounds.expect("OBVERT_SEEDS is a range such as 0..100")
}

/// A sample of the ground instances of an atom.
fn points(atom: &Atom, seed: u64) -> Vec<Vec<Tree>> {
    let leaves = ["a", "b", STRANGERS[0]].map(Tree::leaf);
    let (f, g) = (|tree: &Tree| Tree::Node("f", vec![tree.clone()]), |args| Tree::Node("g", args));
    let small = leaves.iter().cloned().chain(leaves.iter().map(f)).collect_vec();
    let trees = small.iter().cloned().chain(small[3..].iter().map(f)).chain(rows(&small[..4], 2).into_iter().map(g));
    let mut points = rows(&trees.collect_vec(), atom.1.len());
    Rng::with_seed(seed).shuffle(&mut points);
    points.truncate(12);
    points.into_iter().chain(rows(&leaves[..2], atom.1.len())).collect()
}

/// A query, with instances of its answer variables and the ground atom that each asks about.
struct Question {
    goal: String,
    is_negated: bool,
    instances: Vec<(Vec<Tree>, Atom)>,
}

/// For each predicate an open query and a ground one, each also negated.
fn questions(rules: &Rules, seed: u64) -> Vec<Question> {
    let mut questions = Vec::new();
    for open in rules.open_atoms() {
        let instances = points(&open, seed).into_iter().map(|point| (point.clone(), Atom(open.0, point))).collect_vec();
        let ground = instances[0].1.clone();
        for (atom, instances) in [(open, instances), (ground.clone(), vec![(Vec::new(), ground)])] {
            questions.push(Question { goal: format!("{atom}"), is_negated: false, instances: instances.clone() });
            questions.push(Question { goal: format!("not {atom}"), is_negated: true, instances });
        }
    }
    questions
}

fn source(rules: &Rules, questions: &[Question]) -> String {
    format!("{rules}{}", questions.iter().map(|question| format!("?- {}.\n", question.goal)).join(""))
}

/// Shows a case before it runs, so that a panic or a hang in the product has its program above it.
pub fn announce(seed: u64, text: &str) {
    println!("% seed {seed}\n{text}");
}

fn instances(questions: &[Question]) -> impl Iterator<Item = (&Question, &Atom)> {
    questions.iter().flat_map(|question| question.instances.iter().map(move |(_, atom)| (question, atom)))
}

/// What the product says of each atom, in the order of [`instances`].
fn verdicts(runnable: &Runnable, questions: &[Question]) -> Vec<Option<Verdict>> {
    let mut verdicts = Vec::new();
    for (query, question) in runnable.program.queries.iter().zip_eq(questions) {
        let found = search(runnable, query, ALLOWANCE);
        let of_atom = |verdict: Verdict| if question.is_negated { verdict.negated() } else { verdict };
        verdicts.extend(question.instances.iter().map(|(point, _)| verdict_at(&found, point).map(of_atom)));
    }
    verdicts
}

/// How many comparisons had a verdict on both sides.
#[derive(Debug, Default)]
pub struct Tally {
    asked: usize,
    proved: usize,
    refuted: usize,
}

impl Tally {
    pub fn compare(&mut self, expected: Option<Verdict>, found: Option<Verdict>, context: impl Fn() -> String) {
        self.asked += 1;
        if let (Some(expected), Some(found)) = (expected, found) {
            assert_eq!(found, expected, "{}", context());
            self.proved += usize::from(found == Verdict::True);
            self.refuted += usize::from(found == Verdict::False);
        }
    }

    pub fn assert_healthy(&self) {
        assert!((self.proved + self.refuted) * 10 > self.asked * 7, "too few verdicts: {self:?}");
        assert!(self.proved.min(self.refuted) * 10 > self.asked * 2, "the verdicts are lopsided: {self:?}");
        println!("{self:?}");
    }
}

#[test]
fn answers_agree_with_the_reference_evaluator() {
    let mut tally = Tally::default();
    for seed in seeds(0..100) {
        let rules = program(seed);
        let questions = questions(&rules, seed);
        let text = source(&rules, &questions);
        announce(seed, &text);
        let found = verdicts(&Runnable::new(load(&text, &[]).0), &questions);
        for ((question, atom), found) in instances(&questions).zip_eq(found) {
            let expected = found.and_then(|_| verdict(&rules, atom)).map(Verdict::from);
            tally.compare(expected, found, || format!("seed {seed}: {atom}, by `{}`", question.goal));
        }
    }
    tally.assert_healthy();
}

#[test]
fn every_pass_and_the_printed_result_keep_the_answers() {
    let mut tally = Tally::default();
    for seed in seeds(100..130) {
        let rules = program(seed);
        let questions = questions(&rules, seed);
        // The passes keep the completion's model, in which a positive loop is not false.
        let text = format!(":- semantics(completion).\n{}", source(&rules, &questions));
        announce(seed, &text);
        let (normal, operators) = load(&text, &[]);
        let compiled = Compiled::new(normal, Roots::All, Tracing::Off);
        let read_back = ("printing".to_owned(), load(&printed(&compiled, &operators), &[]).0);
        let passes = compiled.stages.iter().map(|(pass, program)| (format!("{pass:?}"), program.clone()));

        let mut known = verdicts(&Runnable::as_it_is(compiled.normal.clone()), &questions);
        for (stage, program) in passes.chain([read_back]) {
            let found = verdicts(&Runnable::as_it_is(program), &questions);
            for (((question, atom), known), found) in instances(&questions).zip_eq(&mut known).zip_eq(found) {
                let context = || format!("seed {seed}: {atom}, by `{}` after {stage}", question.goal);
                tally.compare(*known, found, context);
                *known = known.or(found);
            }
        }
    }
    tally.assert_healthy();
}
