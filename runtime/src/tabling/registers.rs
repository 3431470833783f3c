//! Constraints on the values that a join has given its variables.

use crate::relation::{Constants, Numbering, Value};
use crate::solver::fault::Fault;
use crate::solver::{Bindings, Condition, Constraint, Decision, Solved, Test, solve};
use crate::term::{Term, Terms};

/// `small` recurses, so it takes only expressions of fewer nodes than this. The general evaluator takes the others.
const SMALL_EXPRESSION: usize = 32;

/// The way between terms and values.
pub(super) trait Lookup {
    fn term(&self, value: Value) -> Term;

    /// `None` for a new term, where other threads read the numbering. Nothing is computed there.
    fn value(&self, term: &Term) -> Option<Value>;
}

impl Lookup for Constants {
    fn term(&self, value: Value) -> Term {
        self.term(value)
    }

    fn value(&self, term: &Term) -> Option<Value> {
        Some(self.value(term))
    }
}

impl Lookup for Numbering {
    fn term(&self, value: Value) -> Term {
        self.term(value)
    }

    fn value(&self, term: &Term) -> Option<Value> {
        self.find(term)
    }
}

/// Whether a side of a disequation is one value.
pub(super) fn is_plain(side: &Term) -> bool {
    side.is_ground() || side.as_var().is_some_and(|var| !var.is_universal())
}

/// The value of each variable, by its number.
pub(super) struct Registers<'a>(pub &'a mut [Value]);

impl Registers<'_> {
    pub fn value(&self, flat: &Term, constants: &Constants) -> Value {
        flat.as_var().map_or_else(|| constants.value(flat), |var| self.0[var.index()])
    }

    /// The value of an expression of small integers, if it has only `+`, `-` and `*` and does not overflow.
    fn small(&self, expression: &Term) -> Option<i64> {
        match (expression, expression.args()) {
            (Term::Var(var), _) => self.0[var.index()].as_small(),
            (Term::Int(value), _) => Some(*value),
            (_, [left, right]) if expression.size() < SMALL_EXPRESSION => match expression.name()?.as_str() {
                "+" => self.small(left)?.checked_add(self.small(right)?),
                "-" => self.small(left)?.checked_sub(self.small(right)?),
                "*" => self.small(left)?.checked_mul(self.small(right)?),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether a constraint holds. `result` is the register that it gives a value, if any.
    pub fn test(
        &mut self,
        constraint: &Constraint,
        result: Option<usize>,
        constants: &impl Lookup,
    ) -> Result<bool, Fault> {
        let instance = |term: &Term| {
            term.substitute(|var| {
                if Some(var.index()) == result { Term::Var(var) } else { constants.term(self.0[var.index()]) }
            })
        };
        let condition = match constraint {
            Constraint::Differ(differ) if is_plain(&differ.left) && is_plain(&differ.right) => {
                let value =
                    |side: &Term| side.as_var().map_or_else(|| constants.value(side), |var| Some(self.0[var.index()]));
                return Ok(value(&differ.left)
                    .zip(value(&differ.right))
                    .map_or(differ.left != differ.right, |(one, other)| one != other));
            }
            Constraint::Differ(differ) => {
                return Ok(differ.map_terms(&mut |term| instance(term)).solve() == Solved::True);
            }
            Constraint::Sorted(term, sort) => {
                return Ok(sort.is_assured()
                    || solve(&[Constraint::Sorted(instance(term), *sort)], &mut Bindings::default()).is_some());
            }
            Constraint::Condition(condition) => condition,
        };
        let Condition { test, left, right, span } = condition;
        let decision = match (test, self.small(right)) {
            (Test::Compare(comparison) | Test::Clp(_, comparison), Some(right))
                if result.is_none()
                    && let Some(left) = self.small(left) =>
            {
                Decision::Known(comparison.admits(left.cmp(&right)))
            }
            (Test::Is, Some(value)) if let Some(var) = left.as_var().filter(|_| result.is_some()) => {
                Decision::Assigns(var, Term::Int(value))
            }
            _ => condition
                .map_terms(&mut |term| instance(term))
                .decide()
                .map_err(|cause| Fault { cause, span: *span })?,
        };
        if let (Decision::Assigns(_, value), Some(register)) = (&decision, result) {
            self.0[register] = constants.value(value).unwrap_or_default();
        }
        Ok(decision != Decision::Known(false))
    }
}
