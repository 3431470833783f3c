//! Deciding linear arithmetic over the reals and the integers, in exact rationals.
//!
//! A variable that is not known to be an integer is a real: a float counts as the decimal that it prints as, and
//! operations on it as if they did not round. `read` makes a `formula` of conditions, `simplex` and `eliminate` decide
//! and project it, and `write` makes conditions again.

mod effort;
mod eliminate;
mod form;
mod formula;
mod kinds;

mod project;
mod read;
mod redundancy;
mod simplex;
mod system;
mod write;

pub(super) use effort::Effort;
pub(super) use kinds::Kinds;
pub(crate) use kinds::numeric_type;
pub(super) use project::{Projection, project};
pub(super) use redundancy::redundant;

use super::arithmetic::{Comparison, evaluate};
use super::{Condition, Constraint, Test};
use crate::term::{Term, Terms, Var, deep};
use effort::Undecided;
use form::{Atom, Form, Predicate};
use kinds::{Kind, contagious_operands};
use read::{Problem, Reader, exact_sides, nonlinear_parts};
use system::Solver;

fn read(constraints: &[Constraint], kinds: &Kinds, effort: &mut Effort) -> Result<Problem, Undecided> {
    let mut reader = Reader { problem: Problem::default(), kinds, wanted: None, effort };
    constraints.iter().try_for_each(|constraint| reader.constraint(constraint))?;
    Ok(reader.problem)
}

/// Whether solved constraints have a solution, if their linear parts decide that.
pub(super) fn is_satisfiable(constraints: &[Constraint]) -> Option<bool> {
    let Some(kinds) = Kinds::of(constraints) else { return Some(false) };
    let effort = &mut Effort::default();
    let Problem { formula, integers, .. } = read(constraints, &kinds, effort).ok()?;
    let has_values = Solver { integers: &integers, effort }.admits(&formula, &[]).ok()?;
    (!has_values || constraints.iter().all(|constraint| is_about_values(constraint, constraints, &kinds)))
        .then_some(has_values)
}

/// Whether solved constraints are shown to have a solution.
pub(super) fn has_solution(constraints: &[Constraint]) -> bool {
    is_satisfiable(constraints) == Some(true)
}

/// Whether a condition is arithmetic that the solver can read, or is a test for a kind of number.
pub fn is_linear(condition: &Condition) -> bool {
    let alone = [Constraint::Condition(condition.clone())];
    numeric_type(&alone[0]).is_some()
        || (condition.is_arithmetic() && nonlinear_parts(condition, &Kinds::of(&alone).unwrap_or_default()).is_empty())
}

/// Whether a constraint holds, for some way to hold the numbers, wherever its part of the formula does.
fn is_about_values(constraint: &Constraint, all: &[Constraint], kinds: &Kinds) -> bool {
    let is_linear = |condition: &Condition| nonlinear_parts(condition, kinds).is_empty();
    match constraint {
        _ if numeric_type(constraint).is_some() => true,
        Constraint::Differ(disequation) => exact_sides(disequation, kinds).is_some(),
        Constraint::Condition(condition @ Condition { test: Test::Compare(_) | Test::Clp(..) | Test::In(_), .. }) => {
            is_linear(condition)
        }
        Constraint::Condition(condition @ Condition { test: Test::Is, left, right, .. }) => {
            // Where no kind is known, the operands that nothing computes can be floats.
            let is_computed = |term: &Term| {
                all.iter().filter_map(Constraint::condition).any(|each| each.test == Test::Is && each.left == *term)
            };
            let has_same_kind = match (kinds.kind(left), kinds.kind(right)) {
                (own, Some(kind)) => own.is_some_and(|own| (own == Kind::Float) == (kind == Kind::Float)),
                (None, None) => !all
                    .iter()
                    .filter_map(Constraint::condition)
                    .any(|other| other.test == Test::Is && other.left == *left && other.right != *right),
                (Some(Kind::Float), None) => {
                    let mut operands = contagious_operands(right).into_iter().flatten().chain([right]);
                    operands
                        .any(|operand| operand.as_var().is_some() && !kinds.is_exact(operand) && !is_computed(operand))
                }
                // The quotient of two exact numbers is an integer wherever it is whole.
                (Some(Kind::Integer), None) => {
                    matches!(right.parts(), Some(("/", operands)) if operands.iter().all(|each| kinds.is_exact(each)))
                }
                (Some(Kind::Exact), None) => false,
            };
            has_same_kind && is_linear(condition)
        }
        _ => false,
    }
}

/// The constraints that compute with no float. They compare numbers as they stand, or work on integers.
pub(super) fn without_rounding(constraints: &[Constraint]) -> Vec<Constraint> {
    let is_arithmetic = |constraint: &Constraint| constraint.condition().is_some_and(Condition::is_arithmetic);
    let Some(kinds) = constraints.iter().any(is_arithmetic).then(|| Kinds::of(constraints).unwrap_or_default()) else {
        return Vec::new();
    };
    let is_exact = |side: &Term| side.as_var().is_some() || side.is_ground() || !rounds(side, &kinds);
    let kept = constraints.iter().filter(|each| {
        each.condition()
            .is_none_or(|each| each.test.numbers().is_some() || (is_exact(&each.left) && is_exact(&each.right)))
    });
    kept.cloned().collect()
}

/// Whether some part of an expression may be a float.
fn rounds(expression: &Term, kinds: &Kinds) -> bool {
    !kinds.is_exact(expression)
        || (!expression.is_ground() && expression.args().iter().any(|arg| deep(|| rounds(arg, kinds))))
}

/// What satisfiable constraints leave a variable.
pub(super) enum Fixed {
    /// One integer or rational.
    Term(Term),
    /// One value, which it may hold exactly or as a float. This says so.
    Value(Condition),
}

/// The operands that have one value in all solutions of some satisfiable constraints.
pub(super) fn fixed(constraints: &[Constraint]) -> Vec<(Var, Fixed)> {
    let (Some(kinds), effort) = (Kinds::of(constraints), &mut Effort::default()) else { return Vec::new() };
    let Ok(Problem { formula, integers, meanings, unknowns }) = read(constraints, &kinds, effort) else {
        return Vec::new();
    };
    let span = constraints.iter().find_map(Constraint::condition).map(|first| first.span).unwrap_or_default();
    let model = Condition { test: Test::Is, left: Term::nil(), right: Term::nil(), span };
    let mut solver = Solver { integers: &integers, effort };
    // A set of reals with an interior fixes none of them.
    let strict =
        formula.atoms.iter().filter(|atom| atom.is_inequality()).map(|atom| Predicate::Positive.of(atom.form.clone()));
    let is_open = formula.choices.is_empty() && formula.atoms.iter().all(|atom| atom.predicate != Predicate::Zero);
    if is_open && !integers.contains(&true) && solver.is_satisfiable(strict).is_ok_and(|has_interior| has_interior) {
        return Vec::new();
    }
    // Nor does one fix an integer, if it has a solution that stays one when that is greater by one.
    let has_next = |solver: &mut Solver, unknown: usize| {
        let next =
            |atom: &Atom| Some(atom.predicate.clone().of(atom.form.plus(atom.form.coefficient(unknown)?.clone())));
        is_open
            && solver
                .admits(&formula, &formula.atoms.iter().filter_map(next).collect::<Vec<Atom>>())
                .is_ok_and(|has| has)
    };
    let mut solved = solver.solve_equations(&formula.atoms).unwrap_or_default();
    let mut only = |var: Var| {
        let unknown = *unknowns.get(&Term::Var(var))?;
        if integers[unknown] && has_next(&mut solver, unknown) {
            return None;
        }
        let value = solved.remove(&unknown).or_else(|| solver.only_value(&formula, unknown).ok()?)?;
        if kinds.is_its_value(&Term::Var(var)) {
            return Some(Fixed::Term(value.into()));
        }
        let offset = Form::unknown(unknown).times(&value.denominator().clone().into()).plus(-value.numerator());
        write::condition(&Predicate::Zero.of(offset), &meanings, &model).map(Fixed::Value)
    };
    constraints.to_vec().vars().into_iter().filter_map(|var| Some((var, only(var)?))).collect()
}

/// A comparison with its like terms collected, if that is shorter.
pub(super) fn collected(condition: &Condition, kinds: &Kinds) -> Option<Condition> {
    if condition.nodes() <= 2 {
        return None;
    }
    let (effort, wanted) = (&mut Effort::default(), Default::default());

    let is_float = |side: &Term| kinds.kind(side) == Some(Kind::Float);
    // Between two floats, `is` says no more than `=:=` does.
    let is_equation = condition.test == Test::Is
        && condition.left.is_ground()
        && is_float(&condition.left)
        && is_float(&condition.right);
    if !(condition.test.comparison().is_some() || is_equation) || !nonlinear_parts(condition, kinds).is_empty() {
        return None;
    }
    let mut reader = Reader { problem: Problem::default(), kinds, wanted: Some(&wanted), effort };
    reader.constraint(&Constraint::Condition(condition.clone())).ok()?;
    let Problem { mut formula, integers, meanings, .. } = reader.problem;
    let written = write::condition(&formula.atoms.pop()?.normal(&integers).ok()?, &meanings, condition)?;
    (written.nodes() < condition.nodes() && written.vars().len() == condition.vars().len()).then_some(written)
}

/// The two variables that a condition says are one term.
pub(super) fn equated(condition: &Condition, kinds: &Kinds) -> Option<(Var, Var)> {
    let is_equation = condition.test.comparison() == Some(Comparison::Equal);
    let sides = condition.left.as_var().zip(condition.right.as_var());
    sides.filter(|_| is_equation && kinds.is_its_value(&condition.left) && kinds.is_its_value(&condition.right))
}

/// Whether some constraints make no variable an integer that the given ones do not. An operand of `mod` is one.
pub(super) fn keeps_kinds(constraints: &[Constraint], given: &[Constraint]) -> bool {
    let arithmetic: Vec<Constraint> =
        constraints.iter().filter(|each| each.condition().is_some_and(Condition::is_arithmetic)).cloned().collect();
    let Some(own) = Kinds::of(&arithmetic) else { return true };
    let integers: Vec<Term> = arithmetic.vars().into_iter().map(Term::Var).filter(|var| own.is_integer(var)).collect();
    integers.is_empty() || Kinds::of(given).is_none_or(|known| integers.iter().all(|var| known.is_integer(var)))
}

/// Whether a constraint raises no error on numbers for which the given ones raise none: it is linear, but for parts that
/// they have too.
pub(super) fn is_total(constraint: &Constraint, given: &[Constraint]) -> bool {
    let Some(condition) = constraint.condition().filter(|each| each.is_arithmetic()) else { return true };
    let kinds = Kinds::of(given).unwrap_or_default();
    let parts = |each: &Condition| nonlinear_parts(each, &kinds);
    let theirs = || given.iter().filter_map(Constraint::condition).filter(|each| each.is_arithmetic());
    parts(condition).iter().all(|part| {
        evaluate(part).is_ok_and(|value| value.is_some()) || theirs().any(|other| parts(other).contains(part))
    })
}
