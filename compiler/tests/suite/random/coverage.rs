//! What a search's answers say of a ground instance, worked out without the product's solver.

use std::collections::HashMap;

use obvert_runtime::unstable::{Constraint, Region, Term, Var};
use obvert_runtime::{Stop, Truth};

use super::logic::Tree;
use crate::search::Found;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    False,
    Undefined,
    True,
}

impl Verdict {
    pub fn negated(self) -> Verdict {
        match self {
            Verdict::False => Verdict::True,
            Verdict::Undefined => Verdict::Undefined,
            Verdict::True => Verdict::False,
        }
    }
}

impl From<bool> for Verdict {
    fn from(truth: bool) -> Verdict {
        if truth { Verdict::True } else { Verdict::False }
    }
}

type Values = HashMap<Var, Tree>;

fn fits(pattern: &Term, tree: &Tree, values: &mut Values) -> bool {
    match (pattern.as_var(), tree) {
        (Some(var), _) => values.entry(var).or_insert_with(|| tree.clone()) == tree,
        (None, Tree::Node(name, args)) => pattern.parts().is_some_and(|(other, patterns)| {
            other == *name && patterns.len() == args.len() && all_fit(patterns, args, values)
        }),
        (None, Tree::Var(_)) => panic!("{tree} is not ground"),
    }
}

fn all_fit(patterns: &[Term], trees: &[Tree], values: &mut Values) -> bool {
    patterns.iter().zip(trees).all(|(pattern, tree)| fits(pattern, tree, values))
}

fn ground(term: &Term, values: &Values) -> Tree {
    match term.parts() {
        Some((name, args)) => Tree::Node(name, args.iter().map(|arg| ground(arg, values)).collect()),
        None => term.as_var().and_then(|var| values.get(&var)).expect("a variable of the pattern").clone(),
    }
}

fn covers(region: &Region, point: &[Tree]) -> bool {
    let mut values = Values::new();
    all_fit(&region.pattern, point, &mut values)
        && region.constraints.iter().all(|constraint| match constraint {
            // In solved form, the universal variables are all on the right.
            Constraint::Differ(sides) => !fits(&sides.right, &ground(&sides.left, &values), &mut values.clone()),
            Constraint::Condition(_) | Constraint::Sorted(..) => panic!("the program has no arithmetic or types"),
        })
}

/// The verdict on these values of the answer variables, if the search reached one.
pub fn verdict_at(found: &Found, point: &[Tree]) -> Option<Verdict> {
    // Answers that double in size soon use up the memory.
    assert!(matches!(found.end, None | Some(Ok(()) | Err(Stop::Memory))), "the search ended with {:?}", found.end);
    let has = |wanted| found.answers.iter().any(|(region, truth)| *truth == wanted && covers(region, point));
    match (has(Truth::True), has(Truth::Undefined)) {
        (true, true) => panic!("{point:?} is both true and undefined"),
        (true, false) => Some(Verdict::True),
        (false, true) => Some(Verdict::Undefined),
        (false, false) => (found.end == Some(Ok(()))).then_some(Verdict::False),
    }
}
