//! Numbers and their order.

use std::cmp::Ordering;
use std::str::FromStr;
use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use crate::solver::fault::Cause;
use crate::term::Term;
use crate::term::rational::{to_bigint, to_ibig};

/// A value of an expression. A float is never NaN, and is infinite only as the constant `inf`.
#[derive(Clone, Debug)]
pub enum Number {
    /// An integer that fits a word.
    Int(i64),
    /// Any other integer.
    Big(BigInt),
    /// A rational that is no integer.
    Rational(Arc<RBig>),
    /// A float.
    Float(f64),
}

impl Number {
    /// The number that a term is, if it is one.
    pub fn of(term: &Term) -> Option<Number> {
        match term {
            Term::Int(value) => Some(Number::Int(*value)),
            Term::Big(value) => Some(Number::Big((**value).clone())),
            Term::Rational(value) => Some(Number::Rational(value.clone())),
            Term::Float(value) => Some(Number::Float(value.0)),
            _ => None,
        }
    }

    /// The number as a term. Infinity may be compared with, but is no term.
    pub fn into_term(self) -> Result<Term, Cause> {
        match self {
            Number::Int(value) => Ok(Term::Int(value)),
            Number::Big(value) => Ok(Term::integer(value)),
            Number::Rational(value) => Ok(Term::Rational(value)),
            Number::Float(value) if value.is_finite() => Ok(Term::float(value)),
            Number::Float(_) => Err(Cause::NoResult),
        }
    }

    pub(crate) fn integer(value: BigInt) -> Number {
        value.to_i64().map_or(Number::Big(value), Number::Int)
    }

    pub(crate) fn rational(value: RBig) -> Number {
        match i64::try_from(value.numerator()) {
            _ if !value.denominator().is_one() => Number::Rational(Arc::new(value)),
            Ok(small) => Number::Int(small),
            Err(_) => Number::Big(to_bigint(value.numerator())),
        }
    }

    pub(crate) fn float(value: f64) -> Result<Number, Cause> {
        if value.is_finite() { Ok(Number::Float(value)) } else { Err(Cause::NoResult) }
    }

    /// The float that stands for it in an operation. An integer beyond the largest float has none.
    pub(crate) fn to_operand(&self) -> Result<f64, Cause> {
        match (self, self.to_float()) {
            (Number::Big(_) | Number::Rational(_), value) if value.is_infinite() => Err(Cause::NoResult),
            (_, value) => Ok(value),
        }
    }

    /// The nearest float, or an infinity: good for a bound or a sign, but not to compute with.
    pub(crate) fn to_float(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => value.to_f64().unwrap_or(f64::INFINITY),
            Number::Rational(value) => value.to_f64().value(),
            Number::Float(value) => *value,
        }
    }

    pub(crate) fn to_integer(&self) -> Result<BigInt, Cause> {
        match self {
            Number::Int(value) => Ok(BigInt::from(*value)),
            Number::Big(value) => Ok(value.clone()),
            Number::Rational(_) | Number::Float(_) => Err(Cause::NotAnInteger(self.clone().into_term()?)),
        }
    }

    /// The value of an integer or a rational.
    pub(crate) fn to_rational(&self) -> Result<RBig, Cause> {
        match self {
            Number::Int(value) => Ok((*value).into()),
            Number::Big(value) => Ok(to_ibig(value).into()),
            Number::Rational(value) => Ok(RBig::clone(value)),
            Number::Float(_) => Err(Cause::NotARational(self.clone().into_term()?)),
        }
    }

    /// The value of a finite number. That of a float is the shortest decimal that reads as it, so `0.1` is a tenth.
    pub(crate) fn exact(&self) -> Option<RBig> {
        let Number::Float(value) = self else { return self.to_rational().ok() };
        let text = format!("{value:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = IBig::from_str(&format!("{whole}{fraction}")).ok()?;
        let exponent = exponent.parse::<isize>().ok()? - fraction.len() as isize;
        let power = IBig::from(10).pow(exponent.unsigned_abs());
        Some(if exponent < 0 { RBig::from_parts_signed(digits, power) } else { (digits * power).into() })
    }

    /// The bits of its digits, unless it fits a word.
    pub(crate) fn bits(&self) -> u64 {
        match self {
            Number::Big(value) => value.bits(),
            Number::Rational(value) => (value.numerator().bit_len() + value.denominator().bit_len()) as u64,
            Number::Int(_) | Number::Float(_) => 0,
        }
    }

    /// The exact order, also between an integer and a float, so that comparisons are transitive. Beside a rational,
    /// a float with a fraction counts as its decimal.
    pub fn compare(&self, other: &Number) -> Ordering {
        match (self, other) {
            (Number::Int(left), Number::Int(right)) => left.cmp(right),
            (Number::Float(left), Number::Float(right)) => left.partial_cmp(right).unwrap_or(Ordering::Equal),
            (Number::Float(_), _) => other.compare(self).reverse(),
            (Number::Int(left), Number::Float(_)) if left.unsigned_abs() < 1 << 53 => {
                Number::Float(*left as f64).compare(other)
            }
            (Number::Rational(left), Number::Float(right)) if right.fract() != 0.0 && right.is_finite() => {
                Some(&**left).cmp(&other.exact().as_ref())
            }
            (_, Number::Float(right)) => match BigInt::from_f64(right.floor()) {
                Some(floor) => self.compare(&Number::Big(floor)).then(right.floor().total_cmp(right)),
                None => 0.0_f64.total_cmp(right),
            },
            (Number::Rational(_), _) | (_, Number::Rational(_)) => self.exact().cmp(&other.exact()),
            _ => self.to_integer().ok().cmp(&other.to_integer().ok()),
        }
    }
}
