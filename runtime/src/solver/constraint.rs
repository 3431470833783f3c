//! Conjunctions of constraints: solving them, and dropping those that others entail.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::condition::decided;
use super::finite::Ranges;
use super::membership::Sorts;
use super::{
    Bindings, Condition, Decision, Disequation, DisequationSet, Solved, Sort, Test, Type, contradictory, is_refuted,
    linear, membership,
};
use crate::term::span::Span;
use crate::term::{Term, Terms, Var};

/// What is left of a goal once its equations are solved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    /// A disequation.
    Differ(Disequation),
    /// Arithmetic, or a type test.
    Condition(Condition),
    /// That a term is of a sort. In solved form the term is a variable.
    Sorted(Term, Sort),
}

impl Constraint {
    /// That a variable is of a type.
    pub fn type_test(var: Var, kind: Type, span: Span) -> Constraint {
        Constraint::Condition(Condition {
            test: Test::Type(kind, true),
            left: Term::Var(var),
            right: Term::nil(),
            span,
        })
    }

    /// That a variable is an integer, as CLP(FD) says it.
    pub(super) fn any_integer(var: Var, span: Span) -> Constraint {
        Constraint::Condition(Condition {
            test: Test::In(true),
            left: Term::Var(var),
            right: Ranges::everything(),
            span,
        })
    }

    /// The disequation, if it is one.
    pub fn disequation(&self) -> Option<&Disequation> {
        match self {
            Constraint::Differ(disequation) => Some(disequation),
            _ => None,
        }
    }

    /// The condition, if it is one.
    pub fn condition(&self) -> Option<&Condition> {
        match self {
            Constraint::Condition(condition) => Some(condition),
            _ => None,
        }
    }

    /// The term and its sort, if that is what it states.
    pub fn sorted(&self) -> Option<(&Term, Sort)> {
        match self {
            Constraint::Sorted(term, sort) => Some((term, *sort)),
            _ => None,
        }
    }

    /// Whether it is a sort that every term in its place is known to have.
    pub fn is_assured(&self) -> bool {
        self.sorted().is_some_and(|(_, sort)| sort.is_assured())
    }

    /// The goal that states it.
    pub fn to_term(&self) -> Term {
        match self {
            Constraint::Differ(Disequation { left, right }) => {
                // A solved form binds the later of two variables; a reader expects the earlier first.
                let swap = left.as_var().zip(right.as_var()).is_some_and(|(left, right)| left > right);
                Term::apply("\\=", if swap { [right, left] } else { [left, right] }.map(Term::clone))
            }
            Constraint::Condition(condition) => condition.to_term(),
            Constraint::Sorted(term, sort) => Term::apply("$type", [term.clone(), sort.name().clone()]),
        }
    }
}

impl Terms for Constraint {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        match self {
            Constraint::Differ(disequation) => disequation.for_each_term(visit),
            Constraint::Condition(condition) => condition.for_each_term(visit),
            Constraint::Sorted(term, _) => visit(term),
        }
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Constraint {
        match self {
            Constraint::Differ(disequation) => Constraint::Differ(disequation.map_terms(replace)),
            Constraint::Condition(condition) => Constraint::Condition(condition.map_terms(replace)),
            Constraint::Sorted(term, sort) => Constraint::Sorted(replace(term), *sort),
        }
    }
}

/// The sorts that solved constraints state.
pub(super) fn sorts_in(constraints: &[Constraint]) -> Sorts {
    constraints.iter().filter_map(Constraint::sorted).filter_map(|(term, sort)| Some((term.as_var()?, sort))).collect()
}

/// Solves a conjunction under `bindings`, which grow by what arithmetic computes. Returns the
/// constraints that still matter, in their order, or `None` if they cannot hold together.
///
/// A condition that would fault is kept: raising the error is up to the machine.
pub fn solve(constraints: &[Constraint], bindings: &mut Bindings) -> Option<Vec<Constraint>> {
    solve_unless(constraints, bindings, Roots::Bound, is_refuted)
}

/// The same where the order of goals is lost. An equation of CLP then binds nothing, since another goal could give its
/// variable a float or an expression of the same value.
pub fn solve_as_set(constraints: &[Constraint], bindings: &mut Bindings) -> Option<Vec<Constraint>> {
    solve_unless(constraints, bindings, Roots::Kept, is_refuted)
}

/// What becomes of the last variable of an equation of CLP.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Roots {
    Bound,
    Kept,
}

/// The same for a clause that may yet run on floats. It draws no conclusion that rounding could upset: `X + 1 =:= X`
/// holds of a large one.
pub fn solve_for_floats(constraints: &[Constraint], bindings: &mut Bindings) -> Option<Vec<Constraint>> {
    solve_unless(constraints, bindings, Roots::Kept, |left| is_refuted(&linear::without_rounding(left)))
}

fn solve_unless(
    constraints: &[Constraint],
    bindings: &mut Bindings,
    roots: Roots,
    is_refuted: fn(&[Constraint]) -> bool,
) -> Option<Vec<Constraint>> {
    let mut left = propagate(constraints, bindings, roots)?;
    while left.iter().any(|constraint| constraint.any_var(|var| bindings.binds(var))) {
        left = propagate(&left, bindings, roots)?;
    }
    // The guard of a division has to be tested, and negated, before it.
    left.sort_by_key(|each| each.condition().is_some_and(Condition::is_guarded));
    let conditions: Vec<&Condition> = left.iter().filter_map(Constraint::condition).collect();
    if contradictory(&conditions) || is_refuted(&left) {
        return None;
    }
    if left.len() - conditions.len() < 2 {
        return Some(left);
    }
    let all = DisequationSet::new(left.iter().filter_map(Constraint::disequation));
    let is_redundant = |weaker: &Disequation| all.entails(weaker, |stronger| !std::ptr::eq(stronger, weaker));
    Some(left.iter().filter(|each| !each.disequation().is_some_and(is_redundant)).cloned().collect())
}

/// One pass over the constraints.
fn propagate(constraints: &[Constraint], bindings: &mut Bindings, roots: Roots) -> Option<Vec<Constraint>> {
    let mut left: IndexSet<Constraint, FxBuildHasher> = IndexSet::default();
    let mut results: FxHashMap<Term, Term> = FxHashMap::default();
    let mut sorts = Sorts::default();
    let is_float = |var: Var| constraints.iter().any(|each| linear::numeric_type(each) == Some((var, Type::Float)));
    for constraint in constraints {
        match bindings.apply(constraint) {
            Constraint::Differ(disequation) => match disequation.solve() {
                Solved::True => {}
                Solved::False => return None,
                Solved::Depends(solved) => drop(left.insert(Constraint::Differ(solved))),
            },
            Constraint::Sorted(term, sort)
            | Constraint::Condition(Condition { test: Test::Sort(sort, true), left: term, .. }) => {
                membership::require(&term, sort, &mut sorts)?;
            }
            Constraint::Condition(condition) => match condition.decide() {
                Ok(Decision::Known(true)) => {}
                Ok(Decision::Known(false)) => return None,
                Ok(Decision::Assigns(var, value))
                    if roots == Roots::Bound && !is_float(var) || condition.test == Test::Is =>
                {
                    if !bindings.unify(&Term::Var(var), &value) {
                        return None;
                    }
                }
                _ if condition.test == Test::Is && results.contains_key(&condition.right) => {
                    if !bindings.unify(&condition.left, &results[&condition.right]) {
                        return None;
                    }
                }
                Ok(Decision::Waits | Decision::Assigns(..)) | Err(_) => {
                    if condition.test == Test::Is {
                        results.insert(condition.right.clone(), condition.left.clone());
                    }
                    left.insert(Constraint::Condition(condition));
                }
            },
        }
    }
    let mut solved: Vec<Constraint> =
        sorts.iter().map(|(var, sort)| Constraint::Sorted(Term::Var(*var), *sort)).collect();
    for constraint in left {
        match constraint.condition().filter(|_| !sorts.is_empty()).and_then(|each| decided(each, &sorts)) {
            Some(true) => {}
            Some(false) => return None,
            None => solved.push(constraint),
        }
    }
    Some(solved)
}
