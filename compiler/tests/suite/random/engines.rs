//! The BCN engine and the compiled one give the same answers.

use std::ops::Range;

use itertools::Itertools;
use obvert::unstable::backend::machine::Runnable;

use super::coverage::verdict_at;
use super::generate::{SIGNATURE, program};
use super::logic::{Tree, rows};
use super::terms::{Tally, announce, seeds};
use crate::search::{Allowance, load, search, search_bottom_up};

const TOP_DOWN: Allowance = Allowance { steps: 10_000, answers: 25 };
const BOTTOM_UP: Allowance = Allowance { steps: 100_000, answers: 25 };

/// Small trees over these constants, `f/1` and `g/2`.
fn trees(constants: &[&'static str]) -> Vec<Tree> {
    let leaves = constants.iter().copied().map(Tree::leaf).collect_vec();
    let f = |tree: &Tree| Tree::Node("f", vec![tree.clone()]);
    let small = leaves.iter().cloned().chain(leaves.iter().map(f)).collect_vec();
    let pairs = rows(&leaves[..2], 2).into_iter().map(|args| Tree::Node("g", args)).collect_vec();
    let deeper = [f(&f(&leaves[0])), f(&pairs[1]), Tree::Node("g", vec![f(&leaves[0]), leaves[0].clone()])];
    small.into_iter().chain(pairs).chain(deeper).collect()
}

fn compare(usual: Range<u64>, directive: &str, constants: &[&'static str]) {
    let (mut tally, trees) = (Tally::default(), trees(constants));
    for seed in seeds(usual) {
        let rules = program(seed);
        let goals = rules.open_atoms().flat_map(|atom| [format!("{atom}"), format!("not {atom}")]).collect_vec();
        let text = format!(":- semantics(completion).\n{directive}\n{rules}");
        announce(seed, &text);
        let (normal, _) = load(&text, &goals);
        let runnable = Runnable::new(normal.clone());
        for (query, goal) in normal.queries.iter().zip_eq(&goals) {
            let (compiled, bcn) = (search(&runnable, query, TOP_DOWN), search_bottom_up(&normal, query, BOTTOM_UP));
            for point in rows(&trees, query.variables.len()) {
                let context = || format!("seed {seed}: `{goal}` at {}", point.iter().join(", "));
                tally.compare(verdict_at(&compiled, &point), verdict_at(&bcn, &point), context);
            }
        }
    }
    tally.assert_healthy();
}

#[test]
fn they_agree_under_an_open_signature() {
    compare(200..260, "", &["a", "b", "stranger"]);
}

#[test]
fn they_agree_under_a_closed_signature() {
    let symbols = SIGNATURE.iter().map(|(name, arity)| format!("{name}/{arity}")).join(", ");
    compare(300..360, &format!(":- signature([{symbols}])."), &["a", "b"]);
}

/// Where negation at run time ends, the compiled engine may take this many times its steps, and a few more.
#[test]
fn a_dual_costs_at_most_a_small_factor() {
    const FACTOR: usize = 20;
    const START: usize = 100_000;
    let library =
        ["length(L, 0)", "length(L, 40)", "nth1(0, L, X)", "nth0(3, L, a)", "succ(X, 4)", "append(L, [a], [b,a])"];
    let library = (String::new(), library.map(|goal| format!("not {goal}")).into());
    let random = seeds(400..520)
        .map(program)
        .map(|rules| (format!("{rules}"), rules.open_atoms().map(|atom| format!("not {atom}")).collect_vec()));
    let mut compared = 0;
    for (text, goals) in [library].into_iter().chain(random) {
        let (normal, _) = load(&text, &goals);
        let (compiled, direct) = (Runnable::new(normal.clone()), Runnable::as_it_is(normal.clone()));
        for (query, goal) in normal.queries.iter().zip_eq(&goals) {
            let own = search(&direct, query, Allowance { steps: 30_000, answers: usize::MAX });
            if own.end == Some(Ok(())) {
                let found =
                    search(&compiled, query, Allowance { steps: START + FACTOR * own.steps, answers: usize::MAX });
                assert_eq!(found.end, own.end, "{text}\n?- {goal}. takes {} steps without duals", own.steps);
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "only {compared} queries ended");
}
