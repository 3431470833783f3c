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
mod number;
mod project;
mod read;
mod simplex;
mod system;
mod write;

pub(super) use kinds::Kinds;
pub(crate) use kinds::numeric_type;
pub(super) use project::{Projection, project};

use super::arithmetic::{Comparison, evaluate};
use super::{Condition, Constraint, Test};
use crate::term::{Term, Terms, Var, deep};
use effort::{Effort, Undecided};
use form::{Form, Predicate};
use kinds::{Kind, contagious_operands};
use read::{Problem, Reader, integer_sides, nonlinear_parts};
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

/// Whether a constraint holds, for some way to hold the numbers, wherever its part of the formula does.
fn is_about_values(constraint: &Constraint, all: &[Constraint], kinds: &Kinds) -> bool {
    let is_linear = |side: &Term| nonlinear_parts(side, kinds).is_empty();
    match constraint {
        _ if numeric_type(constraint).is_some() => true,
        Constraint::Differ(disequation) => integer_sides(disequation, kinds).is_some(),
        Constraint::Condition(Condition { test: Test::Compare(_), left, right, .. }) => {
            is_linear(left) && is_linear(right)
        }
        Constraint::Condition(Condition { test: Test::Is, left, right, .. }) => {
            // Where no kind is known, the operands that nothing computes can be floats.
            let is_computed = |term: &Term| {
                all.iter().filter_map(Constraint::condition).any(|each| each.test == Test::Is && each.left == *term)
            };
            let has_same_kind = match (kinds.kind(left), kinds.kind(right)) {
                (own, Some(kind)) => own == Some(kind),
                (None, None) => !all
                    .iter()
                    .filter_map(Constraint::condition)
                    .any(|other| other.test == Test::Is && other.left == *left && other.right != *right),
                (Some(Kind::Float), None) => {
                    let mut operands = contagious_operands(right).into_iter().flatten().chain([right]);
                    operands.any(|operand| {
                        operand.as_var().is_some() && !kinds.is_integer(operand) && !is_computed(operand)
                    })
                }
                (Some(Kind::Integer), None) => false,
            };
            has_same_kind && is_linear(right)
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
    let kept = constraints
        .iter()
        .filter(|each| each.condition().is_none_or(|each| is_exact(&each.left) && is_exact(&each.right)));
    kept.cloned().collect()
}

/// Whether some part of an expression may not be an integer.
fn rounds(expression: &Term, kinds: &Kinds) -> bool {
    !kinds.is_integer(expression)
        || (!expression.is_ground() && expression.args().iter().any(|arg| deep(|| rounds(arg, kinds))))
}

/// What satisfiable constraints leave a variable.
pub(super) enum Fixed {
    /// One integer.
    Term(Term),
    /// One value, which it may hold as an integer or as a float. This says so.
    Value(Condition),
}

/// The operands that have one value in all solutions of some satisfiable constraints.
pub(super) fn fixed(constraints: &[Constraint]) -> Vec<(Var, Fixed)> {
    let (Some(kinds), effort) = (Kinds::of(constraints), &mut Effort::default()) else { return Vec::new() };
    let Ok(Problem { formula, integers, meanings, unknowns }) = read(constraints, &kinds, effort) else {
        return Vec::new();
    };
    let span = constraints.iter().find_map(Constraint::condition).map(|first| first.span).unwrap_or_default();
    let mut solver = Solver { integers: &integers, effort };
    // A set of reals with an interior fixes none of them.
    let strict =
        formula.atoms.iter().filter(|atom| atom.is_inequality()).map(|atom| Predicate::Positive.of(atom.form.clone()));
    let is_open = formula.choices.is_empty()
        && !integers.contains(&true)
        && formula.atoms.iter().all(|atom| atom.predicate != Predicate::Zero);
    if is_open && solver.is_satisfiable(strict).is_ok_and(|has_interior| has_interior) {
        return Vec::new();
    }
    let mut only = |var: Var| {
        let unknown = *unknowns.get(&Term::Var(var))?;
        let value = solver.only_value(&formula, unknown).ok()??;
        if integers[unknown] {
            return number::constant(&value).map(Fixed::Term);
        }
        let offset = Form::unknown(unknown).times(&value.denominator().clone().into()).plus(-value.numerator());
        write::condition(&Predicate::Zero.of(offset), &meanings, span).map(Fixed::Value)
    };
    constraints.to_vec().vars().into_iter().filter_map(|var| Some((var, only(var)?))).collect()
}

/// A comparison with its like terms collected, if that is shorter.
pub(super) fn collected(condition: &Condition, kinds: &Kinds) -> Option<Condition> {
    let (effort, wanted) = (&mut Effort::default(), Default::default());
    let is_plain = |side: &Term| nonlinear_parts(side, kinds).is_empty();
    let is_float = |side: &Term| kinds.kind(side) == Some(Kind::Float);
    // Between two floats, `is` says no more than `=:=` does.
    let is_equation = condition.test == Test::Is
        && condition.left.is_ground()
        && is_float(&condition.left)
        && is_float(&condition.right);
    if !(matches!(condition.test, Test::Compare(_)) || is_equation)
        || !is_plain(&condition.left)
        || !is_plain(&condition.right)
    {
        return None;
    }
    let mut reader = Reader { problem: Problem::default(), kinds, wanted: Some(&wanted), effort };
    reader.constraint(&Constraint::Condition(condition.clone())).ok()?;
    let Problem { mut formula, integers, meanings, .. } = reader.problem;
    let written = write::condition(&formula.atoms.pop()?.normal(&integers).ok()?, &meanings, condition.span)?;
    (written.nodes() < condition.nodes() && written.vars().len() == condition.vars().len()).then_some(written)
}

/// The two variables that a condition says are one integer.
pub(super) fn equated(condition: &Condition, kinds: &Kinds) -> Option<(Var, Var)> {
    let is_equation = condition.test == Test::Compare(Comparison::Equal);
    let sides = condition.left.as_var().zip(condition.right.as_var());
    sides.filter(|_| is_equation && kinds.is_integer(&condition.left) && kinds.is_integer(&condition.right))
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
    let parts = |each: &Condition| {
        [&each.left, &each.right]
            .into_iter()
            .flat_map(|side| nonlinear_parts(side, &kinds))
            .cloned()
            .collect::<Vec<Term>>()
    };
    let theirs = || given.iter().filter_map(Constraint::condition).filter(|each| each.is_arithmetic());
    parts(condition).iter().all(|part| {
        evaluate(part).is_ok_and(|value| value.is_some()) || theirs().any(|other| parts(other).contains(part))
    })
}
