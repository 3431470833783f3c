//! Rationals as terms. Their parts are of another crate than the public [`BigInt`].

use std::sync::Arc;

use dashu_int::IBig;
use dashu_ratio::RBig;
use num_bigint::BigInt;

use super::Term;

pub fn to_ibig(value: &BigInt) -> IBig {
    IBig::from_le_bytes(&value.to_signed_bytes_le())
}

pub fn to_bigint(value: &IBig) -> BigInt {
    BigInt::from_signed_bytes_le(&value.to_le_bytes())
}

impl Term {
    /// The numerator and the denominator of a rational that is no integer.
    pub fn as_fraction(&self) -> Option<[Term; 2]> {
        let Term::Rational(value) = self else { return None };
        Some([value.numerator(), value.denominator().as_ibig()].map(Term::from))
    }
}

impl From<&IBig> for Term {
    fn from(value: &IBig) -> Term {
        i64::try_from(value).map_or_else(|_| Term::integer(to_bigint(value)), Term::Int)
    }
}

impl From<RBig> for Term {
    fn from(value: RBig) -> Term {
        if value.denominator().is_one() { value.numerator().into() } else { Term::Rational(Arc::new(value)) }
    }
}
