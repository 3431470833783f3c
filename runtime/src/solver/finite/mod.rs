//! Constraints over finite domains of integers: propagation and search.
//!
//! This is quicker than the linear solver on many disequations, and it also takes what is not linear. It only ever rules
//! values out. A solution that it proposes is checked against the constraints themselves.

mod distinct;
mod domain;
mod expression;
mod labeling;
mod options;
mod problem;
mod propagator;
mod ranges;

pub use labeling::Labeling;
pub use ranges::Ranges;

use indexmap::IndexMap;

use super::arithmetic::{Comparison, Numbers};
use super::linear::{self, Effort, Kinds};
use super::{Bindings, Condition, Constraint, Disequation, Test, Type, solve};
use crate::term::span::Span;
use crate::term::{Term, Terms, Var};
use domain::{Domain, Interval};
use labeling::Step;
use options::{Options, Selection};
use problem::Problem;

/// The operations that a search may take where the linear solver could go on from it.
const SHORT_SEARCH: usize = 200_000;

/// Values for some variables.
type Assignment = Vec<(Var, Term)>;

/// A search that has run out of effort, or that has no variable with finitely many values.
struct Undecided;

/// Whether some of the constraints are those of CLP(FD).
pub(super) fn is_about_domains(constraints: &[Constraint]) -> bool {
    constraints.iter().filter_map(Constraint::condition).any(|each| each.test.numbers() == Some(Numbers::Integers))
}

fn search(constraints: &[Constraint], wanted: impl Fn(Var) -> bool) -> Labeling {
    let problem = Problem::of(constraints);
    let wanted: Vec<Var> = problem.vars.iter().copied().filter(|var| wanted(*var)).collect();
    Labeling::of(problem, wanted, Options { selection: Selection::FewestValues, ..Options::default() })
}

/// Visits the assignments, with what each leaves of the constraints, until a visit gives something.
fn find<T>(
    mut labeling: Labeling,
    constraints: &[Constraint],
    mut effort: Effort,
    mut visit: impl FnMut(Assignment, Vec<Constraint>) -> Result<Option<T>, Undecided>,
) -> Result<Option<T>, Undecided> {
    loop {
        let values = match effort.watch(|| labeling.advance()).map_err(|_| Undecided)? {
            Step::Done => return Ok(None),
            Step::Working => continue,
            Step::Values(values) if values.is_empty() => return Err(Undecided),
            Step::Values(values) => values,
        };
        let mut bindings = Bindings::default();
        values.iter().for_each(|(var, value)| _ = bindings.unify(&Term::Var(*var), value));
        effort.spend(constraints.len()).map_err(|_| Undecided)?;
        if let Some(rest) = effort.watch(|| solve(constraints, &mut bindings)).map_err(|_| Undecided)?
            && let Some(found) = visit(values, rest)?
        {
            return Ok(Some(found));
        }
    }
}

/// The values that some solution has for the variables with finitely many.
fn solution(constraints: &[Constraint], effort: Effort) -> Result<Option<Assignment>, Undecided> {
    find(search(constraints, |_| true), constraints, effort, |values, rest| {
        // Solving has looked for a contradiction in the rest, so this asks whether that settled it.
        let is_settled = rest.iter().all(|each| each.condition().is_none()) || linear::has_solution(&rest);
        if is_settled { Ok(Some(values)) } else { Err(Undecided) }
    })
}

/// Whether solved constraints have a solution, if that can be decided.
pub(super) fn is_satisfiable(constraints: &[Constraint]) -> Option<bool> {
    if !is_about_domains(constraints) {
        return linear::is_satisfiable(constraints);
    }
    let by_search = |effort: Effort| solution(constraints, effort).ok().map(|found| found.is_some());
    let is_plain = |each: &Condition| linear::is_linear(each) && each.test.comparison() != Some(Comparison::Unequal);
    let suits_algebra =
        constraints.iter().filter_map(Constraint::condition).filter(|each| !is_plain(each)).count() <= 2;
    by_search(if suits_algebra { Effort::up_to(SHORT_SEARCH) } else { Effort::default() })
        .or_else(|| linear::is_satisfiable(constraints))
}

/// Some of the variables that have one value in all solutions, and all of them if a search can tell.
pub(super) fn fixed(constraints: &[Constraint]) -> Assignment {
    let mut problem = Problem::of(constraints);
    let mut domains = problem.domains.clone();
    if problem.propagate(&mut domains, None).is_err() {
        return Vec::new();
    }
    let value = |(var, domain): (&Var, &Domain)| Some((*var, Term::Int(domain.hull().value()? as i64)));
    let evident: Assignment = problem.vars.iter().zip(&domains).filter_map(value).collect();
    if !evident.is_empty() {
        return evident;
    }
    let (mut candidates, mut found) =
        (solution(constraints, Effort::default()).ok().flatten().unwrap_or_default(), Vec::new());
    while let Some((var, value)) = candidates.pop() {
        let other = Constraint::Differ(Disequation { left: Term::Var(var), right: value.clone() });
        match solution(&[constraints, &[other]].concat(), Effort::default()) {
            Ok(None) => found.push((var, value)),
            Ok(Some(other)) => candidates.retain(|each| other.contains(each)),
            Err(Undecided) => break,
        }
    }
    found
}

/// Conjunctions whose union is the same, in which the hidden variables with finitely many values have them. `None` if
/// there are more than `most`. A variable is hidden if its number is not below `shown`.
pub(super) fn cases(constraints: &[Constraint], shown: u32, most: usize) -> Option<Vec<Vec<Constraint>>> {
    let (mut found, all): (Vec<Vec<Constraint>>, _) = (Vec::new(), constraints.to_vec());
    let visit = |mut values: Assignment, _| {
        values.retain(|(var, _)| var.0 >= shown);
        let value =
            |var: Var| values.iter().find(|(each, _)| *each == var).map_or(Term::Var(var), |(_, value)| value.clone());
        found.push(all.substitute(value));
        if values.is_empty() || found.len() > most { Err(Undecided) } else { Ok(None::<()>) }
    };
    find(search(constraints, |var| var.0 >= shown), constraints, Effort::default(), visit).ok()?;
    Some(found)
}

/// The same constraints, with one `in` for all that CLP(FD) says of each single variable.
pub(super) fn with_domains(constraints: Vec<Constraint>) -> Vec<Constraint> {
    let Some(kinds) = Kinds::of(&constraints).filter(|_| is_about_domains(&constraints)) else { return constraints };
    let mut all: IndexMap<Var, (Domain, usize, Option<Span>)> = IndexMap::new();
    let unary = |constraint: &Constraint| as_domain(constraint).filter(|(var, _)| kinds.is_integer(&Term::Var(*var)));
    for (constraint, (var, domain)) in constraints.iter().filter_map(|each| Some((each, unary(each)?))) {
        let (known, count, span) = all.entry(var).or_insert((Domain::from(Interval::ALL), 0, None));
        (*known, *count) = (known.intersection(&domain), *count + 1);
        *span = span.or(constraint
            .condition()
            .filter(|each| each.test.numbers() == Some(Numbers::Integers))
            .map(|each| each.span));
    }
    let mut merged: IndexMap<Var, Option<Constraint>> = IndexMap::new();
    for (var, (domain, count, span)) in all {
        let condition =
            |span: Span| Condition { test: Test::In(true), left: Term::Var(var), right: domain.to_term(), span };
        merged.extend(span.filter(|_| count > 1).map(|span| (var, Some(Constraint::Condition(condition(span))))));
    }
    let mut replaced = |constraint: Constraint| match unary(&constraint).and_then(|(var, _)| merged.get_mut(&var)) {
        Some(first) => first.take(),
        None => Some(constraint),
    };
    constraints.into_iter().filter_map(&mut replaced).collect()
}

/// A variable, and the integers that a constraint on it alone leaves it.
fn as_domain(constraint: &Constraint) -> Option<(Var, Domain)> {
    let (left, comparison, right) = match constraint {
        Constraint::Differ(Disequation { left, right }) => (left, Comparison::Unequal, right),
        Constraint::Condition(Condition { test, left, right, .. }) => match *test {
            Test::In(true) => return left.as_var().zip(Domain::of(right)),
            Test::Type(Type::Integer, true) => return Some((left.as_var()?, Interval::ALL.into())),
            _ => (left, test.comparison()?, right),
        },
        Constraint::Sorted(..) => return None,
    };
    let (limit, Interval { low, high }) = (Interval::small(right)?, Interval::ALL);
    let parts = [Interval { low, high: limit - 1 }, Interval::point(limit), Interval { low: limit + 1, high }];
    Some((left.as_var()?, parts.into_iter().filter(|part| comparison.admits(part.high.cmp(&limit))).collect()))
}

/// The union of two `in` on one variable.
pub(super) fn either(one: &[Constraint], other: &[Constraint]) -> Option<Constraint> {
    let ([Constraint::Condition(model)], [Constraint::Condition(theirs)]) = (one, other) else { return None };
    let [(var, own), (other_var, others)] = [as_domain(&one[0])?, as_domain(&other[0])?];
    let are_integers = [model, theirs].iter().all(|each| each.test.numbers() == Some(Numbers::Integers));
    let union: Domain = own.intervals().iter().chain(others.intervals()).copied().collect();
    let is_one_range = union.intervals().len() < own.intervals().len() + others.intervals().len();
    (are_integers && var == other_var && is_one_range)
        .then(|| Constraint::Condition(Condition { test: Test::In(true), right: union.to_term(), ..model.clone() }))
}
