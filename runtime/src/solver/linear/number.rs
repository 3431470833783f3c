//! Between the numbers of terms and those of the solver.

use std::str::FromStr;

use dashu_int::IBig;
use dashu_ratio::RBig;
use num_bigint::BigInt;

use crate::solver::arithmetic::Number;
use crate::term::Term;

/// The value of a finite number. That of a float is the shortest decimal that reads as it, so `0.1` is a tenth.
pub fn exact(number: &Number) -> Option<RBig> {
    match number {
        Number::Int(value) => Some((*value).into()),
        Number::Big(value) => Some(IBig::from_le_bytes(&value.to_signed_bytes_le()).into()),
        Number::Float(value) => {
            let text = format!("{value:e}");
            let (mantissa, exponent) = text.split_once('e')?;
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let digits = IBig::from_str(&format!("{whole}{fraction}")).ok()?;
            let exponent = exponent.parse::<isize>().ok()? - fraction.len() as isize;
            let power = IBig::from(10).pow(exponent.unsigned_abs());
            Some(if exponent < 0 { RBig::from_parts_signed(digits, power) } else { (digits * power).into() })
        }
    }
}

pub fn integer(value: &IBig) -> Term {
    i64::try_from(value).map_or_else(|_| Term::integer(BigInt::from_signed_bytes_le(&value.to_le_bytes())), Term::Int)
}

/// The integer or the float with this value, if there is one.
pub fn constant(value: &RBig) -> Option<Term> {
    if value.denominator().is_one() {
        return Some(integer(value.numerator()));
    }
    let nearest = value.to_f64().value();
    (exact(&Number::Float(nearest)).as_ref() == Some(value)).then(|| Term::float(nearest))
}
