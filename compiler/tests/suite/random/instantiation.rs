//! Negation by weak instantiation, against the two other formulations in Di Pierro and Drabent's paper.

use fastrand::Rng;
use itertools::Itertools;
use obvert::unstable::backend::machine::Runnable;
use obvert::unstable::inspect::nwi::{Inquiry, NwiVerdict};
use obvert_runtime::unstable::Symbol;

use super::coverage::{Verdict, verdict_at};
use super::generate::{SIGNATURE, program};
use super::logic::{Atom, Formula, Rule, Rules, Tree};
use super::terms::{Tally, announce, seeds};
use crate::search::{Allowance, load, search, steps};

const ALLOWANCE: Allowance = Allowance { steps: 20_000, answers: 1 };

fn tree(rng: &mut Rng, depth: usize) -> Tree {
    if rng.u8(..4) > 0 {
        return Tree::Var(rng.usize(..3));
    }
    let (name, arity) = SIGNATURE[rng.usize(..if depth == 0 { 2 } else { SIGNATURE.len() })];
    Tree::Node(name, (0..arity).map(|_| tree(rng, depth - 1)).collect())
}

fn definite(seed: u64) -> Rules {
    let (mut rng, arities) = (Rng::with_seed(seed), vec![2, 2, 3]);
    let atom = |rng: &mut Rng, pred: usize| Atom(pred, (0..arities[pred]).map(|_| tree(rng, 1)).collect());
    let mut rules = Vec::new();
    for pred in 0..arities.len() {
        for number in 0..rng.usize(1..=3) {
            let callees = (0..rng.usize(..=number.min(2))).map(|_| rng.usize(..=pred)).collect_vec();
            let body = callees.into_iter().map(|callee| Formula::Call(atom(&mut rng, callee))).collect();
            rules.push(Rule { head: atom(&mut rng, pred), locals: Vec::new(), body });
        }
    }
    Rules { arities, rules }
}

/// A goal with its variables shared out between W, V and Z.
struct Case {
    goal: Atom,
    forall: Vec<Tree>,
    exists: Vec<Tree>,
}

fn cases(rules: &Rules, seed: u64) -> Vec<Case> {
    let mut rng = Rng::with_seed(seed);
    let case = |goal: Atom| {
        let mut vars = goal.1.clone();
        rng.shuffle(&mut vars);
        let exists = vars.drain(..rng.usize(1..=vars.len())).collect();
        vars.truncate(rng.usize(..=vars.len()));
        Case { goal, forall: vars, exists }
    };
    rules.open_atoms().map(case).collect()
}

impl Case {
    /// Whether the tree proves the formula.
    fn by_tree(&self, text: &str) -> Option<Verdict> {
        let (program, _) = load(text, &[self.goal.to_string()]);
        let names = |vars: &[Tree]| vars.iter().map(|var| Symbol::new(&var.to_string())).collect_vec();
        let query = program.queries[0].clone();
        let inquiry = Inquiry::new(program, &query, &names(&self.forall), &names(&self.exists)).ok()?;
        match inquiry.decide(&mut steps(30_000)) {
            NwiVerdict::Proved(..) => Some(Verdict::True),
            NwiVerdict::Refuted(_) => Some(Verdict::False),
            NwiVerdict::Unknown(_) => None,
        }
    }

    /// Section 4.3: whether the goal fails when each of V is a new function of W.
    fn by_skolem(&self, text: &str) -> Option<Verdict> {
        let skolem = |(var, name): (&Tree, &'static str)| format!("{var} = {}", Tree::Node(name, self.forall.clone()));
        let equations = self.exists.iter().zip(["sk1", "sk2", "sk3"]).map(skolem).join(", ");
        ask(&format!("{text}witness :- {equations}, {}.\n", self.goal), "not witness")
    }

    /// Definition 4.14: whether `p` fails.
    fn by_lloyd_topor(&self, text: &str) -> Option<Verdict> {
        let q = Tree::Node("q", self.forall.clone());
        let r = Tree::Node("r", [&self.exists[..], &self.forall[..]].concat());
        ask(&format!("{text}p :- not {q}.\n{q} :- not {r}.\n{r} :- {}.\n", self.goal), "not p")
    }
}

/// A ground goal's value by the machine, with no pass, so that the rule under test has no part in it.
fn ask(text: &str, goal: &str) -> Option<Verdict> {
    let runnable = Runnable::as_it_is(load(text, &[goal.to_owned()]).0);
    verdict_at(&search(&runnable, &runnable.program.queries[0], ALLOWANCE), &[])
}

fn compare(rules: fn(u64) -> Rules, directive: &str, count: u64, other: fn(&Case, &str) -> Option<Verdict>) {
    let mut tally = Tally::default();
    for seed in seeds(0..count) {
        let rules = rules(seed);
        let text = format!(":- semantics(completion).\n{directive}\n{rules}");
        announce(seed, &text);
        for case in cases(&rules, seed) {
            let [forall, exists] = [&case.forall, &case.exists].map(|vars| vars.iter().join(","));
            let context = || format!("seed {seed}: all [{forall}], some [{exists}]: not {}", case.goal);
            tally.compare(other(&case, &text), case.by_tree(&text), context);
        }
    }
    tally.assert_healthy();
}

#[test]
fn it_agrees_with_skolem_functions() {
    compare(definite, "", 150, Case::by_skolem);
}

#[test]
fn it_agrees_with_the_lloyd_topor_program() {
    compare(definite, "", 150, Case::by_lloyd_topor);
}

#[test]
fn it_does_so_under_a_closed_signature() {
    compare(definite, ":- signature([a/0, b/0, f/1, g/2]).", 100, Case::by_lloyd_topor);
}

#[test]
fn it_does_so_through_negation() {
    compare(program, "", 100, Case::by_lloyd_topor);
}
