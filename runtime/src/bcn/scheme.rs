//! The schemes of the two operators (lemma 1, section 3.2, of "The BCN Prototype"): all that can be worked out before
//! the first iteration.
//!
//! ```text
//! even(0).                        T[1] even(0).
//! even(s(X)) :- not even(X).      T[k+1] even(s(X)) <- F[k] even(X).
//!                                 F[1] even(X) <- X \= 0, X \= s(_).
//!                                 F[k+1] even(s(X)) <- T[k] even(X).
//! ```
//!
//! Departure: their method multiplies the disjunctions of an F-scheme out. Here the arguments are cut into
//! cells by the heads that match them, and a cell keeps one factor for each of those clauses.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::conjunction::{collapsed, meet, simplified};
use crate::ir::{Clause, Goal, LinkedProgram, PredId};
use crate::solver::fault::{Cause, Fault};
use crate::solver::{Bindings, Complement, Constraint, Matcher, QualifiedRegion, Region, Sort, Test, solve_as_set};
use crate::term::{Term, Terms, Var};

/// Heads that overlap can make exponentially many cells. Past this many, and a few for each clause, cutting stops.
const MOST_CELLS: usize = 64;
const CELLS_PER_CLAUSE: usize = 4;

/// One conjunct of a scheme, about the previous iteration.
#[derive(Clone, Debug)]
pub enum Factor {
    /// A literal succeeds.
    Holds(Goal),
    /// One of these literals and comparisons fails.
    Fails(Vec<Goal>),
    /// Their conjunction fails for all values of the variables that the disjunct's head lacks.
    AlwaysFails(Vec<Goal>),
}

/// One way to get answers. Without factors it is an answer of the first iteration.
#[derive(Clone, Debug)]
pub struct Disjunct {
    /// The arguments, and what must hold of the variables.
    pub head: Region,
    /// What the previous iteration must show.
    pub factors: Vec<Factor>,
}

/// How a predicate's answers follow from those of the previous iteration.
#[derive(Clone, Debug)]
pub struct Scheme {
    /// The operator T: where it is true.
    pub success: Vec<Disjunct>,
    /// The operator F: where it is false.
    pub failure: Vec<Disjunct>,
}

/// The schemes of some predicates and of all that they depend on.
#[derive(Debug, Default)]
pub struct Schemes {
    /// Each predicate's.
    pub by_pred: IndexMap<PredId, Scheme, FxBuildHasher>,
    /// A goal among theirs with no logical reading. It neither succeeds nor fails.
    pub(super) impurity: Option<Fault>,
}

impl Schemes {
    /// The schemes that the roots need. If `universe` is the sort of every argument, they leave other terms out.
    pub fn new(program: &LinkedProgram, roots: &[PredId], universe: Option<Sort>) -> Schemes {
        let (mut schemes, mut open) = (Schemes::default(), roots.to_vec());
        while let Some(pred) = open.pop() {
            if schemes.by_pred.contains_key(&pred) {
                continue;
            }
            let procedure = &program[pred];
            open.extend(procedure.clauses.iter().flat_map(Clause::atoms).map(|atom| atom.pred));
            for literal in procedure.clauses.iter().flat_map(|clause| &clause.body) {
                if let Goal::Impure(functor) = literal.goal {
                    schemes.impurity.get_or_insert(Fault { cause: Cause::Impure(functor), span: literal.span });
                }
            }
            let rows = procedure.facts.iter().flat_map(|facts| facts.iter());
            let facts = rows.map(|row| Region::instances(program.constants.terms(row))).collect();
            schemes.by_pred.insert(pred, Scheme::new(&procedure.clauses, facts, procedure.functor.arity, universe));
        }
        schemes
    }
}

impl Scheme {
    fn new(clauses: &[Clause], mut facts: Vec<Region>, arity: usize, universe: Option<Sort>) -> Scheme {
        let mut rules: Vec<SolvedClause> = Vec::new();
        for rule in clauses.iter().filter_map(|clause| SolvedClause::solved(clause, universe)) {
            if rule.literals.is_empty() && rule.head.conditions().next().is_none() {
                facts.extend(Region::all(&rule.head.pattern, &rule.head.constraints));
            } else {
                rules.push(rule);
            }
        }
        let mut whole = Region::everything(arity);
        whole.constraints = sorted(&whole.pattern, universe);
        let failure = failure(whole, &rules, &facts);
        let facts = facts.into_iter().map(|head| Disjunct { head, factors: Vec::new() });
        Scheme { success: facts.chain(rules.into_iter().filter_map(SolvedClause::success)).collect(), failure }
    }
}

fn sorted(terms: &[Term], universe: Option<Sort>) -> Vec<Constraint> {
    terms.iter().filter_map(|term| Some(Constraint::Sorted(term.clone(), universe?))).collect()
}

/// The pattern with the equations among the goals solved, under their constraints; and the other goals.
pub(super) fn solved(base: &Region, goals: &[Goal]) -> Option<(Region, Vec<Goal>)> {
    let (mut bindings, mut constraints, mut literals) = (Bindings::default(), base.constraints.clone(), Vec::new());
    for goal in goals {
        match goal {
            Goal::Equal(left, right) => {
                if !bindings.unify(left, right) {
                    return None;
                }
            }
            Goal::Constraint(constraint) => constraints.push(constraint.clone()),
            Goal::Call(_) | Goal::Not(_) | Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => {
                literals.push(goal.clone())
            }
        }
    }
    let constraints = solve_as_set(&constraints, &mut bindings)?;
    Some((Region { pattern: bindings.apply(&base.pattern), constraints }, bindings.apply(&literals)))
}

/// A clause with its equations solved.
struct SolvedClause {
    head: Region,
    literals: Vec<Goal>,
}

impl SolvedClause {
    fn solved(clause: &Clause, universe: Option<Sort>) -> Option<SolvedClause> {
        let base = Region { pattern: clause.head.clone(), constraints: sorted(&clause.head, universe) };
        let (head, literals) = solved(&base, &clause.goals().cloned().collect::<Vec<_>>())?;
        let mut order = Default::default();
        Some(SolvedClause { head: head.renumbered(&mut order), literals: literals.renumbered(&mut order) })
    }

    fn success(self) -> Option<Disjunct> {
        let factors = self.literals.into_iter().map(|goal| goal.atom().is_some().then_some(Factor::Holds(goal)));
        Some(Disjunct { head: self.head, factors: factors.collect::<Option<_>>()? })
    }

    /// Whether a cell can settle a constraint. Arithmetic may raise an error, so it stays a literal.
    fn is_guard(&self, constraint: &Constraint) -> bool {
        constraint.condition().is_none() && constraint.var_limit() <= self.head.pattern.var_limit()
    }

    /// The arguments that it applies to.
    fn guard(&self) -> Region {
        let constraints = self.head.constraints.iter().filter(|each| self.is_guard(each)).cloned().collect();
        Region { pattern: self.head.pattern.clone(), constraints }
    }

    /// That it fails in a cell within its guard. Its local variables are numbered from `unused`.
    fn fails_within(&self, cell: &Region, unused: u32) -> Factor {
        let Some(matcher) = Matcher::of(&self.head.pattern, &cell.pattern) else { return self.fails_at(cell, unused) };
        let tests = self.head.constraints.iter().filter(|each| !self.is_guard(each)).cloned().map(Goal::Constraint);
        let goals: Vec<Goal> = tests.chain(self.literals.iter().cloned()).collect();
        let computes =
            |goal: &Goal| goal.constraint().and_then(Constraint::condition).is_some_and(|c| c.test == Test::Is);
        match matcher.apply(&goals).filter(|goals| !goals.iter().any(computes)) {
            Some(goals) => Factor::Fails(goals),
            None => {
                let value = |var: Var| matcher.get(var).cloned().unwrap_or(Term::var(unused + var.0));
                Factor::AlwaysFails(goals.substitute(value))
            }
        }
    }

    /// That it fails in any cell: matching its head is left to the iteration.
    fn fails_at(&self, cell: &Region, unused: u32) -> Factor {
        let Region { pattern, constraints } = self.head.shifted(unused);
        let equations = cell.pattern.iter().zip(pattern).map(|(arg, parameter)| Goal::Equal(arg.clone(), parameter));
        let tests = constraints.into_iter().map(Goal::Constraint);
        Factor::AlwaysFails(equations.chain(tests).chain(self.literals.shifted(unused)).collect())
    }
}

/// The parts of a region outside these others, which hold no arithmetic.
fn outside<'a>(region: &Region, others: impl IntoIterator<Item = &'a Region>) -> impl Iterator<Item = Region> {
    let results = others.into_iter().map(|region| QualifiedRegion::proved(region.clone()));
    Complement::new(region, results).map(|piece| piece.region)
}

fn failure(whole: Region, rules: &[SolvedClause], facts: &[Region]) -> Vec<Disjunct> {
    let mut cells: Vec<(Region, Vec<&SolvedClause>)> = vec![(whole, Vec::new())];
    let mut uncut = rules;
    while let Some((rule, rest)) =
        uncut.split_first().filter(|_| cells.len() <= MOST_CELLS + CELLS_PER_CLAUSE * rules.len())
    {
        let guard = rule.guard();
        for (cell, members) in std::mem::take(&mut cells) {
            match meet(&cell, &guard).and_then(simplified) {
                Some(inside) => {
                    cells.extend(outside(&cell, [&guard]).map(|part| (part, members.clone())));
                    cells.push((inside, [&members[..], &[rule]].concat()));
                }
                None => cells.push((cell, members)),
            }
        }
        uncut = rest;
    }
    let mut disjuncts: Vec<Disjunct> = Vec::new();
    for (cell, members) in &cells {
        for head in outside(cell, facts).flat_map(collapsed) {
            let (cell, unused) = (Region::instances(head.pattern.clone()), head.var_limit());
            let within = members.iter().map(|rule| rule.fails_within(&cell, unused));
            let factors = within.chain(uncut.iter().map(|rule| rule.fails_at(&cell, unused))).collect();
            disjuncts.push(Disjunct { head, factors });
        }
    }
    disjuncts.sort_by_key(|disjunct| !disjunct.factors.is_empty());
    disjuncts
}
