//! Numbers and their order.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use crate::solver::fault::Cause;
use crate::term::Term;

/// A value of an expression. A float is never NaN, and is infinite only as the constant `inf`.
#[derive(Clone, Debug)]
pub enum Number {
    /// An integer that fits a word.
    Int(i64),
    /// Any other integer.
    Big(BigInt),
    /// A float.
    Float(f64),
}

impl Number {
    /// The number that a term is, if it is one.
    pub fn of(term: &Term) -> Option<Number> {
        match term {
            Term::Int(value) => Some(Number::Int(*value)),
            Term::Big(value) => Some(Number::Big((**value).clone())),
            Term::Float(value) => Some(Number::Float(value.0)),
            _ => None,
        }
    }

    /// The number as a term. Infinity may be compared with, but is no term.
    pub fn into_term(self) -> Result<Term, Cause> {
        match self {
            Number::Int(value) => Ok(Term::Int(value)),
            Number::Big(value) => Ok(Term::integer(value)),
            Number::Float(value) if value.is_finite() => Ok(Term::float(value)),
            Number::Float(_) => Err(Cause::NoResult),
        }
    }

    pub(crate) fn integer(value: BigInt) -> Number {
        value.to_i64().map_or(Number::Big(value), Number::Int)
    }

    pub(crate) fn float(value: f64) -> Result<Number, Cause> {
        if value.is_finite() { Ok(Number::Float(value)) } else { Err(Cause::NoResult) }
    }

    /// The float that stands for it in an operation. An integer beyond the largest float has none.
    pub(crate) fn to_operand(&self) -> Result<f64, Cause> {
        match (self, self.to_float()) {
            (Number::Big(_), value) if value.is_infinite() => Err(Cause::NoResult),
            (_, value) => Ok(value),
        }
    }

    /// The nearest float, or an infinity: good for a bound or a sign, but not to compute with.
    pub(crate) fn to_float(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => value.to_f64().unwrap_or(f64::INFINITY),
            Number::Float(value) => *value,
        }
    }

    pub(crate) fn to_integer(&self) -> Result<BigInt, Cause> {
        match self {
            Number::Int(value) => Ok(BigInt::from(*value)),
            Number::Big(value) => Ok(value.clone()),
            Number::Float(_) => Err(Cause::NotAnInteger(self.clone().into_term()?)),
        }
    }

    /// The exact order, also between an integer and a float, so that comparisons are transitive.
    pub fn compare(&self, other: &Number) -> Ordering {
        match (self, other) {
            (Number::Int(left), Number::Int(right)) => left.cmp(right),
            (Number::Float(left), Number::Float(right)) => left.partial_cmp(right).unwrap_or(Ordering::Equal),
            (Number::Float(_), _) => other.compare(self).reverse(),
            (Number::Int(left), Number::Float(_)) if left.unsigned_abs() < 1 << 53 => {
                Number::Float(*left as f64).compare(other)
            }
            (_, Number::Float(right)) => match BigInt::from_f64(right.floor()) {
                Some(floor) => self.compare(&Number::Big(floor)).then(right.floor().total_cmp(right)),
                None => 0.0_f64.total_cmp(right),
            },
            _ => self.to_integer().ok().cmp(&other.to_integer().ok()),
        }
    }
}
