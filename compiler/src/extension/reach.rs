//! Which instances of a constraint a change of facts can reach.

use rustc_hash::FxHashMap;

use crate::analysis::dependency::reachable;
use crate::ir::{Bindings, Clause, Goal, Matcher, PredId, Program, Region, Symbol, Term, Terms, VarSet};

/// Past these sizes, every atom of a predicate counts as changed. So propagation ends.
const MOST_PATTERNS: usize = 256;
const LARGEST_PATTERN: usize = 256;

/// A ground fact that was added or removed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Change {
    /// Its predicate.
    pub pred: PredId,
    /// Its arguments.
    pub args: Vec<Term>,
    /// Whether it was added.
    pub is_insertion: bool,
}

/// Lloyd's sets *pos* and *neg*: for each predicate, patterns that cover the atoms that may have
/// become truer (`true`) or falser (`false`). Only the rules are consulted, never the facts.
#[derive(Default)]
pub struct Reach(FxHashMap<(PredId, bool), Vec<Vec<Term>>>);

impl Reach {
    pub fn of(program: &Program, changes: &[Change], constraints: &[PredId]) -> Reach {
        let mut uses: FxHashMap<PredId, Vec<(PredId, &Clause, &Goal)>> = FxHashMap::default();
        for user in reachable(program, constraints.iter().copied()) {
            for clause in program[user].clauses.iter() {
                for (goal, atom) in clause.goals().filter_map(|goal| Some((goal, goal.atom()?))) {
                    uses.entry(atom.pred).or_default().push((user, clause, goal));
                }
            }
        }
        let mut reach = Reach::default();
        let mut open: Vec<_> = changes.iter().map(|each| (each.pred, each.is_insertion, each.args.clone())).collect();
        while let Some((pred, is_gain, pattern)) = open.pop() {
            let Some(pattern) = reach.add(pred, is_gain, pattern) else { continue };
            for (user, clause, goal) in uses.get(&pred).into_iter().flatten() {
                if let Some(unifier) = unifier(clause, goal, &pattern) {
                    let is_large = unifier.applied_size(&clause.head) > LARGEST_PATTERN;
                    let head = if is_large { everything(clause.head.len()) } else { unifier.apply(&clause.head) };
                    open.push((
                        *user,
                        is_gain == matches!(goal, Goal::Call(_)),
                        head.renumbered(&mut VarSet::default()),
                    ));
                }
            }
        }
        reach
    }

    /// Adds a pattern, or a wider one, unless it is an instance of one that is there.
    fn add(&mut self, pred: PredId, is_gain: bool, mut pattern: Vec<Term>) -> Option<Vec<Term>> {
        let patterns = self.0.entry((pred, is_gain)).or_default();
        if patterns.iter().any(|known| Matcher::of(known, &pattern).is_some()) {
            return None;
        }
        if patterns.len() >= MOST_PATTERNS {
            pattern = everything(pattern.len());
        }
        patterns.retain(|known| Matcher::of(&pattern, known).is_none());
        patterns.push(pattern.clone());
        Some(pattern)
    }

    /// The instances of a clause in which some literal may have become truer.
    pub fn instances(&self, clause: &Clause) -> Vec<Clause> {
        let mut found = Vec::new();
        for goal in clause.goals() {
            let patterns = goal.atom().and_then(|atom| self.0.get(&(atom.pred, matches!(goal, Goal::Call(_)))));
            for pattern in patterns.into_iter().flatten() {
                let Some(unifier) = unifier(clause, goal, pattern) else { continue };
                let mut instance = unifier.apply(clause);
                instance.names.extend((0..pattern.var_limit()).map(|_| Symbol::new("_")));
                found.push(instance.tidied());
            }
        }
        found
    }
}

fn everything(arity: usize) -> Vec<Term> {
    Region::everything(arity).pattern
}

fn unifier(clause: &Clause, goal: &Goal, pattern: &Vec<Term>) -> Option<Bindings> {
    Bindings::unifier(&goal.atom()?.args, &pattern.shifted(clause.names.len() as u32))
}
