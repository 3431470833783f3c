//! The arithmetic of CLP constraints, in which nothing rounds and an equation gives its last variable a value.

use dashu_ratio::RBig;

use super::function::{exact_power, exact_quotient};
use super::{Arithmetic, Formula, Function, Number};
use crate::solver::fault::Cause;
use crate::term::{Term, Terms, Var, deep};

/// What the variables of a constraint range over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Numbers {
    /// As in CLP(Q). A float counts as the decimal that it prints as.
    Rationals,
    /// As in CLP(FD). Any other operand is an error.
    Integers,
}

/// `slope * x + offset`
struct Line {
    slope: RBig,
    offset: RBig,
}

impl Line {
    fn times(self, factor: &RBig) -> Line {
        Line { slope: self.slope * factor, offset: self.offset * factor }
    }
}

impl Numbers {
    pub(super) fn operand(self, number: Number) -> Result<Number, Cause> {
        match (self, &number) {
            (_, Number::Int(_) | Number::Big(_)) | (Numbers::Rationals, Number::Rational(_)) => Ok(number),
            (Numbers::Rationals, Number::Float(_)) => Ok(number.exact().map_or(number, Number::rational)),
            (Numbers::Integers, _) => Err(Cause::NotAnInteger(number.into_term()?)),
        }
    }

    pub(super) fn apply(self, function: Function, operands: &[Number]) -> Result<Number, Cause> {
        match (function, operands) {
            (Function::Divide, [x, y]) => exact_quotient(x, y),
            (Function::Truth(formula), [x, ..]) if self == Numbers::Integers => {
                let (y, is_true) = (&operands[operands.len() - 1], |truth: &Number| matches!(truth, Number::Int(1)));
                Ok(Number::Int(i64::from(match formula {
                    Formula::Compare(comparison) | Formula::Relate(comparison) => comparison.admits(x.compare(y)),
                    Formula::Not => !is_true(x),
                    Formula::And => is_true(x) && is_true(y),
                    Formula::Or => is_true(x) || is_true(y),
                })))
            }
            (Function::Power, [x, y]) if let Ok(exponent) = y.to_integer() => exact_power(x, exponent),
            _ => match function.apply(operands)? {
                float @ Number::Float(_) => self.operand(float),
                exact => Ok(exact),
            },
        }
    }

    /// An expression with its ground parts evaluated, so that Prolog's arithmetic cannot round them, and with
    /// its formulas spelled out.
    pub(crate) fn folded(self, expression: &Term) -> Term {
        match (expression.name(), Arithmetic::Exact(self).evaluate(expression)) {
            (_, Ok(Some(value))) => value.into_term().unwrap_or_else(|_| expression.clone()),
            (Some(name), Ok(None)) => {
                let operands: Vec<Term> = deep(|| expression.args().iter().map(|arg| self.folded(arg)).collect());
                let is_whole = |operand: &Term| !has_quotient(operand);
                match Formula::of(expression).filter(|_| self == Numbers::Integers && operands.iter().all(is_whole)) {
                    Some(formula) => formula.spelled_out(&operands),
                    None => Term::apply(name, operands),
                }
            }
            _ => expression.clone(),
        }
    }

    /// The only variable of an equation, with the only value that meets it, if it has such and is linear, or
    /// is so once it is multiplied by its divisor.
    pub(crate) fn root(self, left: &Term, right: &Term) -> Option<(Var, RBig)> {
        let mut only: Option<Var> = None;
        if !(left.all_vars(|var| *only.get_or_insert(var) == var)
            && right.all_vars(|var| *only.get_or_insert(var) == var))
        {
            return None;
        }
        if let [(Some(("/", [dividend, divisor])), value), _] | [_, (Some(("/", [dividend, divisor])), value)] =
            [(left.parts().filter(|_| right.is_ground()), right), (right.parts().filter(|_| left.is_ground()), left)]
            && !divisor.is_ground()
        {
            let (var, root) = self.root(dividend, &Term::apply("*", [value.clone(), divisor.clone()]))?;
            let Line { slope, offset } = self.line(divisor)?;
            return (!(slope * &root + offset).is_zero()).then_some((var, root));
        }
        let (left, right) = (self.line(left)?, self.line(right)?);
        let slope = Some(left.slope - right.slope).filter(|slope| !slope.is_zero())?;
        Some((only?, (right.offset - left.offset) / slope))
    }

    fn line(self, expression: &Term) -> Option<Line> {
        let value = |term: &Term| Arithmetic::Exact(self).evaluate(term).ok()??.exact();
        if expression.as_var().is_some() {
            return Some(Line { slope: RBig::ONE, offset: RBig::ZERO });
        } else if expression.is_ground() {
            return Some(Line { slope: RBig::ZERO, offset: value(expression)? });
        }
        let sum =
            |left: Line, right: Line| Line { slope: left.slope + right.slope, offset: left.offset + right.offset };
        deep(|| {
            Some(match expression.parts()? {
                ("+", [left, right]) => sum(self.line(left)?, self.line(right)?),
                ("-", [left, right]) => sum(self.line(left)?, self.line(right)?.times(&RBig::NEG_ONE)),
                ("+", [operand]) => self.line(operand)?,
                ("-", [operand]) => self.line(operand)?.times(&RBig::NEG_ONE),
                ("*", [factor, operand] | [operand, factor]) if factor.is_ground() => {
                    self.line(operand)?.times(&value(factor)?)
                }
                ("/", [operand, divisor]) => {
                    self.line(operand)?.times(&(RBig::ONE / value(divisor).filter(|each| !each.is_zero())?))
                }
                _ => return None,
            })
        })
    }

    /// Whether `expression #= V` has exactly one solution for a variable, whatever the others and `V` are. The variable
    /// occurs once.
    pub(crate) fn is_invertible(self, expression: &Term, var: Var) -> bool {
        let is_factor = |term: &Term| {
            self == Numbers::Rationals && Number::of(term).is_some_and(|value| value.compare(&Number::Int(0)).is_ne())
        };
        deep(|| match expression.parts() {
            None => expression.as_var() == Some(var),
            Some(("+" | "-", operands @ ([_] | [_, _]))) => operands.iter().any(|each| self.is_invertible(each, var)),
            Some(("*", [factor, operand] | [operand, factor]) | ("/", [operand, factor])) if is_factor(factor) => {
                self.is_invertible(operand, var)
            }
            Some(_) => false,
        })
    }
}

/// Whether an expression over integers may be a fraction.
pub(crate) fn has_quotient(expression: &Term) -> bool {
    let is_quotient = match expression.parts() {
        Some(("^" | "**", [_, exponent])) => !matches!(exponent, Term::Int(0..)),
        parts => matches!(parts, Some(("/" | "rdiv", [_, _]))) || matches!(expression, Term::Rational(_)),
    };
    is_quotient || deep(|| expression.args().iter().any(has_quotient))
}
