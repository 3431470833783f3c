//! Which instances of a constraint a change of facts can reach (Lloyd, "Foundations of Logic Programming",
//! section 24).

use rustc_hash::FxHashMap;

use crate::analysis::dependency::reachable;
use crate::ir::{Bindings, Clause, Goal, Matcher, PredId, Program, Region, Symbol, Term, Terms, VarSet};

/// The patterns of one predicate, and the nodes of one pattern. Past either, every atom of the predicate counts as
/// changed, so propagation ends. Each new pattern is compared with all the others.
const MOST_PATTERNS: usize = 256;
const LARGEST_PATTERN: usize = 256;

/// A ground fact that was added or removed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FactChange {
    /// Its predicate.
    pub pred: PredId,
    /// Its arguments.
    pub args: Vec<Term>,
    /// Whether it was added.
    pub is_insertion: bool,
}

/// How the truth of an atom may have changed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Direction {
    Truer,
    Falser,
}

impl Direction {
    /// How a literal changes if its atom changes in this way, and the other way round.
    fn through(self, goal: &Goal) -> Direction {
        match (goal, self) {
            (Goal::Call(_), _) => self,
            (_, Direction::Truer) => Direction::Falser,
            (_, Direction::Falser) => Direction::Truer,
        }
    }
}

/// Lloyd's sets *pos* and *neg*: for each predicate, patterns that cover the atoms that may have
/// become truer or falser. Only the rules are consulted, never the facts.
#[derive(Default)]
pub struct Reach(FxHashMap<(PredId, Direction), Vec<Vec<Term>>>);

impl Reach {
    pub fn of(program: &Program, changes: &[FactChange], constraints: &[PredId]) -> Reach {
        let mut uses: FxHashMap<PredId, Vec<(PredId, &Clause, &Goal)>> = FxHashMap::default();
        for user in reachable(program, constraints.iter().copied()) {
            for clause in program[user].clauses.iter() {
                for (goal, atom) in clause.goals().filter_map(|goal| Some((goal, goal.atom()?))) {
                    uses.entry(atom.pred).or_default().push((user, clause, goal));
                }
            }
        }
        let mut reach = Reach::default();
        let direction = |change: &FactChange| if change.is_insertion { Direction::Truer } else { Direction::Falser };
        let mut open: Vec<_> = changes.iter().map(|each| (each.pred, direction(each), each.args.clone())).collect();
        while let Some((pred, direction, pattern)) = open.pop() {
            let Some(pattern) = reach.add(pred, direction, pattern) else { continue };
            for (user, clause, goal) in uses.get(&pred).into_iter().flatten() {
                // A cut or a count can turn any answer either way.
                if program[*user].is_sequential() || program[*user].primitive.is_some() {
                    let head = everything(clause.head.len());
                    open.extend(
                        [Direction::Truer, Direction::Falser].map(|direction| (*user, direction, head.clone())),
                    );
                } else if let Some(unifier) = unifier(clause, goal, &pattern) {
                    let is_large = unifier.applied_size(&clause.head) > LARGEST_PATTERN;
                    let head = if is_large { everything(clause.head.len()) } else { unifier.apply(&clause.head) };
                    open.push((*user, direction.through(goal), head.renumbered(&mut VarSet::default())));
                }
            }
        }
        reach
    }

    /// Adds a pattern, or a wider one, unless it is an instance of one that is there.
    fn add(&mut self, pred: PredId, direction: Direction, mut pattern: Vec<Term>) -> Option<Vec<Term>> {
        let patterns = self.0.entry((pred, direction)).or_default();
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
            let patterns = goal.atom().and_then(|atom| self.0.get(&(atom.pred, Direction::Truer.through(goal))));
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
