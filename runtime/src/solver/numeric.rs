//! Simplifying the conditions of a region, and projecting hidden variables out of them.
//!
//! A variable is hidden if its number is not below `shown`: the pattern does not hold it.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::arithmetic::{Comparison, Number, Numbers};
use super::bounds::{bound_on, implied};
use super::linear::{self, Fixed, Kinds};
use super::witness::{groups, has_witness};
use super::{Bindings, Condition, Constraint, Disequation, Region, Test, Type, contradictory, finite};
use crate::term::{Term, Terms, Var};

/// The rules below take cubic time, and longer conjunctions are past reading anyway.
const MOST_CONDITIONS: usize = 96;
/// The most constraints on one set of variables that the solvers are given. Reading them takes no effort into account.
const MOST_LINEAR: usize = 20_000;
/// Before projection, implied constraints are only looked for among this many. Afterwards there are mostly far fewer.
const MOST_BEFORE_PROJECTION: usize = 8;
/// The nodes of the largest expression that takes the place of its result. A chain of them could double at each link.
const LARGEST_INLINED: usize = 40;

/// Whether linear arithmetic shows that some constraints cannot all hold.
pub fn is_refuted(constraints: &[Constraint]) -> bool {
    let mut arithmetic = constraints.iter().filter_map(Constraint::condition).filter(|each| each.is_arithmetic());
    let is_lone_bound = |only: &Condition| {
        only.left.as_var().is_some()
            && only.right.is_number()
            && only.test.numbers().is_none()
            && constraints.len() == 1
    };
    arithmetic.next().is_some_and(|first| !is_lone_bound(first))
        && linear_groups(constraints).any(|group| finite::is_satisfiable(&group) == Some(false))
}

/// The groups of constraints that have arithmetic, and are not too large for the linear solver.
pub(super) fn linear_groups(constraints: &[Constraint]) -> impl Iterator<Item = Vec<Constraint>> + use<> {
    let has_arithmetic =
        |group: &Vec<Constraint>| group.iter().filter_map(Constraint::condition).any(Condition::is_arithmetic);
    groups(constraints).into_iter().filter(move |group| group.len() <= MOST_LINEAR && has_arithmetic(group))
}

/// The operands that have one value in all solutions of a group.
fn fixed(group: &[Constraint]) -> Vec<(Var, Fixed)> {
    let by_search = if finite::is_about_domains(group) { finite::fixed(group) } else { Vec::new() };
    let has_many_cases = group
        .iter()
        .filter_map(Constraint::condition)
        .filter(|each| each.test == Test::Clp(Numbers::Integers, Comparison::Unequal))
        .count()
        > MOST_BEFORE_PROJECTION;
    if by_search.is_empty() && !has_many_cases {
        return linear::fixed(group);
    }
    by_search.into_iter().map(|(var, value)| (var, Fixed::Term(value))).collect()
}

/// Binds the variables of CLP that have one value, where that may make another constraint linear.
pub(super) fn solve_for_nonlinear(constraints: &[Constraint], bindings: &mut Bindings) {
    let has =
        |group: &[Constraint], test: fn(&Condition) -> bool| group.iter().filter_map(Constraint::condition).any(test);
    let needs_values = |group: &[Constraint]| {
        has(group, |each| each.test.numbers().is_some())
            && has(group, |each| each.is_arithmetic() && !linear::is_linear(each))
    };
    if needs_values(constraints) {
        for (var, fixed) in
            linear_groups(constraints).filter(|group| needs_values(group)).flat_map(|group| linear::fixed(&group))
        {
            if let Fixed::Term(value) = fixed {
                bindings.unify(&Term::Var(var), &value);
            }
        }
    }
}

impl Region {
    /// The same region as an answer should show it: with its equations solved, and its like terms collected.
    pub(crate) fn solved(self) -> Region {
        let (mut bindings, mut values) = (Bindings::default(), Vec::new());
        let Some(kinds) = Kinds::of(&self.constraints) else { return self };
        for (var, fixed) in linear_groups(&self.constraints).flat_map(|group| fixed(&group)) {
            match fixed {
                Fixed::Term(value) => _ = bindings.unify(&Term::Var(var), &value),
                Fixed::Value(equation) if self.pattern.mentions(var) => values.push(Constraint::Condition(equation)),
                Fixed::Value(_) => {}
            }
        }
        let is_stated_integer = |term: &Term| {
            self.constraints.iter().any(|each| linear::numeric_type(each) == term.as_var().zip(Some(Type::Integer)))
        };
        let collected = |constraint: &Constraint| {
            let Some(condition) = constraint.condition() else { return constraint.clone() };
            match linear::collected(condition, &kinds).unwrap_or_else(|| condition.clone()) {
                Condition { test: Test::Compare(Comparison::Unequal), left: left @ Term::Var(_), right, .. }
                    if right.is_number() && is_stated_integer(&left) && kinds.is_integer(&right) =>
                {
                    Constraint::Differ(Disequation { left, right })
                }
                other => Constraint::Condition(other),
            }
        };
        let mut constraints: Vec<Constraint> =
            values.into_iter().chain(self.constraints.iter().map(collected)).collect();
        let is_unchanged = constraints == self.constraints;
        for (one, other) in constraints.iter().filter_map(|each| linear::equated(each.condition()?, &kinds)) {
            bindings.unify(&Term::Var(one), &Term::Var(other));
        }
        if bindings.is_empty() && is_unchanged {
            return Region { constraints: finite::with_domains(constraints), ..self };
        }
        sort_bounds(&mut constraints);
        // Floats may round where the solver does not, and then the conditions are better left as they were written.
        match Region::new(&bindings.apply(&self.pattern), &bindings.apply(&constraints)) {
            Some(region) if !bindings.is_empty() && region.conditions().any(Condition::is_arithmetic) => {
                region.solved()
            }
            Some(Region { pattern, constraints }) => Region { pattern, constraints: finite::with_domains(constraints) },
            None => self,
        }
    }
}

/// Orders the bounds on single variables among themselves: by variable, and the lower one first.
pub(super) fn sort_bounds(constraints: &mut [Constraint]) {
    let rank = |constraint: &Constraint| {
        let Condition { test, left, right, .. } = constraint.condition()?;
        Some((left.as_var().filter(|_| right.is_number())?, test.comparison()?.admits(std::cmp::Ordering::Less)))
    };
    let places: Vec<usize> = constraints.iter().positions(|each| rank(each).is_some()).collect();
    let bounds: Vec<Constraint> = places.iter().map(|place| constraints[*place].clone()).sorted_by_key(rank).collect();
    for (place, bound) in places.into_iter().zip(bounds) {
        constraints[place] = bound;
    }
}

/// An equivalent conjunction that is shorter or has fewer hidden variables; `None` if it is unsatisfiable.
pub(super) fn simplify(mut constraints: Vec<Constraint>, shown: u32) -> Option<Vec<Constraint>> {
    let conditions = |group: &Vec<Constraint>| group.iter().filter_map(Constraint::condition).count();
    if conditions(&constraints) > MOST_CONDITIONS
        && groups(&constraints).iter().any(|group| conditions(group) > MOST_CONDITIONS)
    {
        return Some(without_hidden_groups(constraints, shown));
    }
    while let Some(shorter) = inline_result(&constraints, shown).or_else(|| drop_unbounded(&constraints, shown)) {
        constraints = shorter;
    }
    let conditions: Vec<&Condition> = constraints.iter().filter_map(Constraint::condition).collect();
    if contradictory(&conditions) {
        return None;
    }
    let constraints: Vec<Constraint> =
        without_hidden_groups(constraints, shown).into_iter().map(variable_first).collect();
    let is_large = constraints.len() > MOST_BEFORE_PROJECTION && constraints.var_limit() > shown;
    if is_large {
        return Some(constraints);
    }
    let (before, constraints) = (constraints.clone(), drop_implied(constraints));
    // What tied a hidden variable to the others may have gone.
    Some(if constraints.var_limit() > shown && constraints != before {
        without_hidden_groups(constraints, shown)
    } else {
        constraints
    })
}

/// Drops the groups that have a solution, and only hidden variables.
fn without_hidden_groups(mut constraints: Vec<Constraint>, shown: u32) -> Vec<Constraint> {
    for group in groups(&constraints) {
        if group.all_vars(|var| var.0 >= shown) && has_witness(&group) {
            let group: FxHashSet<Constraint> = group.into_iter().collect();
            constraints.retain(|constraint| !group.contains(constraint));
        }
    }
    constraints
}

/// `Y is X + 1, Y > 3` is `X + 1 > 3` if Y is hidden and stands only where it is evaluated.
fn inline_result(constraints: &[Constraint], shown: u32) -> Option<Vec<Constraint>> {
    constraints.iter().enumerate().find_map(|(index, constraint)| {
        let definition = constraint.condition().filter(|c| c.test == Test::Is && c.right.size() <= LARGEST_INLINED)?;
        let var = definition.left.as_var().filter(|var| var.0 >= shown && !definition.right.mentions(*var))?;
        let mut others = constraints.to_vec();
        others.remove(index);
        others.retain(|other| linear::numeric_type(other) != Some((var, Type::Number)));
        let only_evaluated = others.iter().all(|other| match other.condition() {
            Some(Condition { test: Test::Compare(_), .. }) => true,
            Some(Condition { test: Test::Is, left, .. }) => !left.mentions(var),
            _ => !other.mentions(var),
        });
        let value = |other: Var| if other == var { definition.right.clone() } else { Term::Var(other) };
        // An expression that no comparison takes over would lose its error.
        (only_evaluated && others.mentions(var)).then(|| others.substitute(value))
    })
}

/// A hidden variable that is bounded on one side only can always be chosen.
fn drop_unbounded(constraints: &[Constraint], shown: u32) -> Option<Vec<Constraint>> {
    let scarce = super::closed::scarce(constraints);
    let is_free = |var: &Var| var.0 >= shown && scarce.iter().all(|(other, _)| other != var);
    let hidden = constraints.to_vec().vars().into_iter().filter(is_free);
    hidden.into_iter().find_map(|var| {
        let (about, rest): (Vec<Constraint>, Vec<Constraint>) =
            constraints.iter().cloned().partition(|c| c.mentions(var));
        let allows = |escape: std::cmp::Ordering| {
            about.iter().all(|constraint| match constraint {
                Constraint::Differ(_) => true,
                Constraint::Sorted(_, sort) => {
                    matches!(sort.constants(), Some(Type::Integer | Type::Float | Type::Number))
                }
                Constraint::Condition(condition) => bound_on(var, condition).is_some_and(|(comparison, limit)| {
                    comparison.admits(escape) && (limit.as_var().is_some() || limit.is_number())
                }),
            })
        };
        (allows(std::cmp::Ordering::Less) || allows(std::cmp::Ordering::Greater)).then_some(rest)
    })
}

/// Writes `3 < X` as `X > 3`, and a ground operand as its value.
fn variable_first(constraint: Constraint) -> Constraint {
    let Some((condition, comparison)) = constraint.condition().and_then(|each| Some((each, each.test.comparison()?)))
    else {
        return constraint;
    };
    let evaluate = |term: &Term| condition.test.arithmetic().evaluate(term).ok().flatten();
    // A quotient of CLP(FD) may be a rational, but an operand may not.
    let is_operand = |value: &Number| condition.test.arithmetic().operand(value.clone()).is_ok();
    let value = |term: &Term| {
        evaluate(term).filter(is_operand).and_then(|value| value.into_term().ok()).unwrap_or(term.clone())
    };
    let Condition { left, right, test, span } = condition.map_terms(&mut |term| value(term));
    Constraint::Condition(if left.is_number() {
        Condition { test: test.comparing(comparison.mirrored()), left: right, right: left, span }
    } else {
        Condition { test, left, right, span }
    })
}

/// Adds `number(X)` for each operand of the dropped constraints that the others no longer make a number.
pub(super) fn with_lost_operands(constraints: &mut Vec<Constraint>, dropped: &[Constraint]) {
    for condition in dropped.iter().filter_map(Constraint::condition).filter(|each| each.is_arithmetic()) {
        for var in condition.vars() {
            let is_integer = condition.test.numbers() == Some(Numbers::Integers);
            let keeps = |each: &Constraint| {
                let (stated, test) =
                    (linear::numeric_type(each).map(|(_, kind)| kind), each.condition().map(|each| each.test));
                each.mentions(var)
                    && match is_integer {
                        true => {
                            stated == Some(Type::Integer) || test.and_then(Test::numbers) == Some(Numbers::Integers)
                        }
                        false => stated.is_some() || test.is_some_and(Test::is_arithmetic),
                    }
            };
            if !constraints.iter().any(keeps) {
                let span = condition.span;
                constraints.push(if is_integer {
                    Constraint::any_integer(var, span)
                } else {
                    Constraint::type_test(var, Type::Number, span)
                });
            }
        }
    }
}

/// Whether a condition says no more than some others do, but for what its operands must be.
fn is_implied(constraint: &Constraint, others: &[Constraint]) -> bool {
    let Some(condition) = constraint.condition() else { return false };
    let mut given = others.to_vec();
    // It may be the guard of a division, and then only what is decided as early can stand in for it.
    if !condition.is_guarded() && others.iter().filter_map(Constraint::condition).any(Condition::is_guarded) {
        given.retain(|each| {
            each.condition().is_none_or(|each| each.test.comparison().is_none() || linear::is_linear(each))
        });
    }
    if condition.test.comparison().is_some() {
        with_lost_operands(&mut given, std::slice::from_ref(constraint));
    }
    // No comparison implies a type.
    let is_kind = linear::numeric_type(constraint).is_some()
        && !given.iter().any(|each| {
            each.condition().is_some_and(|each| each.test.comparison().is_none()) || each.sorted().is_some()
        });
    !is_kind && implied(constraint, &given) && linear::is_total(constraint, others)
}

/// Drops each constraint that the remaining conditions imply, as `X < 3` does `X < 5` and `X \= 7`.
fn drop_implied(mut constraints: Vec<Constraint>) -> Vec<Constraint> {
    let mut dropped: Vec<Constraint> = Vec::new();
    for mut group in groups(&constraints) {
        let verdicts = linear::redundant(&group);
        for index in (0..group.len()).rev() {
            let constraint = group.remove(index);
            let known = verdicts.as_ref().filter(|_| linear::numeric_type(&constraint).is_none()).map(|all| all[index]);
            if known.unwrap_or_else(|| is_implied(&constraint, &group)) {
                dropped.push(
                    constraints.remove(constraints.iter().rposition(|each| *each == constraint).unwrap_or_default()),
                );
            } else {
                group.insert(index, constraint);
            }
        }
    }
    with_lost_operands(&mut constraints, &dropped);
    let conditions: Vec<Constraint> = constraints.iter().filter(|c| c.condition().is_some()).cloned().collect();
    constraints.retain(|constraint| constraint.disequation().is_none() || !implied(constraint, &conditions));
    constraints
}
