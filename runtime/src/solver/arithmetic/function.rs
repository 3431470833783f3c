//! The evaluable functions. Results agree with SWI-Prolog's under its default flags, except as `docs/library.md` says.

use std::f64::consts;

use dashu_base::{Abs, BitTest};
use dashu_int::IBig;
use dashu_ratio::RBig;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, One, Pow, Signed, ToPrimitive, Zero};

use super::{Formula, Number};
use crate::solver::fault::Cause;
use crate::term::Functor;

/// One operation cannot be interrupted, so none may take more than seconds.
const MOST_BITS: u64 = 1 << 26;
/// The same for a rational, which each operation reduces to its lowest terms in quadratic time.
const MOST_RATIONAL_BITS: u64 = 1 << 20;

type Evaluated = Result<Number, Cause>;

/// An evaluable function.
#[derive(Clone, Copy, Debug)]
pub enum Function {
    /// One without operands, such as `pi`.
    Constant(f64),
    /// One from floats to floats.
    Real(fn(f64) -> f64),
    /// One that takes a float, or a rational, to a nearby integer.
    Rounding(fn(f64) -> f64, fn(&RBig) -> IBig),
    /// `/`, which rounds the quotient of two integers.
    Divide,
    /// `**`, which rounds a negative power of an integer.
    Power,
    /// A formula of CLP(FD), which has a value only there.
    Truth(Formula),
    /// Any other of one operand.
    Unary(fn(&Number) -> Evaluated),
    /// One of two operands.
    Binary(fn(&Number, &Number) -> Evaluated),
}

impl Function {
    /// The function with this name and arity.
    pub fn of(functor: Functor) -> Option<Function> {
        Function::named(functor.parts())
    }

    /// The same by its name and arity.
    pub fn named(parts: (&str, usize)) -> Option<Function> {
        use Function::{Binary, Constant, Real, Rounding, Unary};
        Some(match parts {
            ("pi", 0) => Constant(consts::PI),
            ("e", 0) => Constant(consts::E),
            ("inf" | "infinite", 0) => Constant(f64::INFINITY),
            ("epsilon", 0) => Constant(f64::EPSILON),
            ("+", 1) => Unary(|x| Ok(x.clone())),
            ("-", 1) => Unary(negate),
            ("abs", 1) => Unary(|x| if x.compare(&Number::Int(0)).is_lt() { negate(x) } else { Ok(x.clone()) }),
            ("sign", 1) => Unary(sign),
            ("succ", 1) => Unary(|x| Ok(Number::integer(x.to_integer()? + 1))),
            ("\\", 1) => Unary(|x| Ok(Number::integer(!x.to_integer()?))),
            ("msb", 1) => Unary(most_significant_bit),
            ("float", 1) => Real(|x| x),
            ("sqrt", 1) => Real(f64::sqrt),
            ("sin", 1) => Real(f64::sin),
            ("cos", 1) => Real(f64::cos),
            ("tan", 1) => Real(f64::tan),
            ("asin", 1) => Real(f64::asin),
            ("acos", 1) => Real(f64::acos),
            ("atan", 1) => Real(f64::atan),
            ("sinh", 1) => Real(f64::sinh),
            ("cosh", 1) => Real(f64::cosh),
            ("tanh", 1) => Real(f64::tanh),
            ("exp", 1) => Real(f64::exp),
            ("log", 1) => Real(f64::ln),
            ("log2", 1) => Real(f64::log2),
            ("log10", 1) => Real(f64::log10),
            ("float_integer_part", 1) => Real(f64::trunc),
            ("float_fractional_part", 1) => Real(f64::fract),
            ("integer" | "round", 1) => Rounding(f64::round, RBig::round),
            ("truncate" | "trunc", 1) => Rounding(f64::trunc, RBig::trunc),
            ("floor", 1) => Rounding(f64::floor, RBig::floor),
            ("ceiling", 1) => Rounding(f64::ceil, RBig::ceil),
            ("numerator", 1) => Unary(|x| Ok(Number::rational(x.to_rational()?.into_parts().0.into()))),
            ("denominator", 1) => Unary(|x| Ok(Number::rational(x.to_rational()?.into_parts().1.into()))),
            ("rational", 1) => Unary(|x| from_float(x, |value| RBig::try_from(value).ok())),
            ("rationalize", 1) => Unary(|x| from_float(x, RBig::simplest_from_f64)),
            ("rdiv", 2) => Binary(exact_quotient),
            ("+" | "plus", 2) => {
                Binary(|x, y| mixed(x, y, i64::checked_add, |a, b| Ok(a + b), |a, b| a + b, |a, b| a + b))
            }
            ("-", 2) => Binary(|x, y| mixed(x, y, i64::checked_sub, |a, b| Ok(a - b), |a, b| a - b, |a, b| a - b)),
            ("*", 2) => Binary(|x, y| mixed(x, y, i64::checked_mul, multiply, |a, b| a * b, |a, b| a * b)),
            ("/", 2) => Function::Divide,
            ("//", 2) => Binary(|x, y| quotient(x, y, |a, b| a / b)),
            ("rem", 2) => Binary(|x, y| quotient(x, y, |a, b| a % b)),
            ("div", 2) => Binary(|x, y| quotient(x, y, |a, b| a.div_floor(&b))),
            ("mod", 2) => Binary(|x, y| quotient(x, y, |a, b| a.mod_floor(&b))),
            ("min", 2) => Binary(|x, y| Ok(if x.compare(y).is_le() { x } else { y }.clone())),
            ("max", 2) => Binary(|x, y| Ok(if x.compare(y).is_ge() { x } else { y }.clone())),
            ("gcd", 2) => Binary(|x, y| integral(x, y, |a, b| a.gcd(&b))),
            ("lcm", 2) => Binary(|x, y| integral(x, y, |a, b| a.lcm(&b))),
            ("/\\", 2) => Binary(|x, y| integral(x, y, |a, b| a & b)),
            ("\\/", 2) => Binary(|x, y| integral(x, y, |a, b| a | b)),
            ("xor", 2) => Binary(|x, y| integral(x, y, |a, b| a ^ b)),
            ("<<", 2) => Binary(|x, y| shift(x.to_integer()?, y.to_integer()?)),
            (">>", 2) => Binary(|x, y| shift(x.to_integer()?, -y.to_integer()?)),
            ("**" | "^", 2) => Function::Power,
            ("atan" | "atan2", 2) => Binary(|x, y| Number::float(x.to_operand()?.atan2(y.to_operand()?))),
            ("log", 2) => Binary(logarithm),
            ("copysign", 2) => Binary(|x, y| Number::float(x.to_operand()?.copysign(y.to_float()))),
            _ => Function::Truth(Formula::named(parts)?),
        })
    }

    /// Its value for as many operands as its arity.
    pub fn apply(self, operands: &[Number]) -> Evaluated {
        match (self, operands) {
            (Function::Constant(value), _) => Ok(Number::Float(value)),
            (Function::Real(function), [x]) => Number::float(function(x.to_operand()?)),
            (Function::Rounding(function, _), [Number::Float(x)]) => {
                BigInt::from_f64(function(*x)).map(Number::integer).ok_or(Cause::NoResult)
            }
            (Function::Rounding(_, function), [Number::Rational(x)]) => Ok(Number::rational(function(x).into())),
            (Function::Rounding(..), [x]) => Ok(x.clone()),
            (Function::Divide, [x, y]) => divide(x, y),
            (Function::Power, [x, y]) => power(x, y),
            (Function::Unary(function), [x]) => function(x),
            (Function::Binary(function), [x, y]) => function(x, y),
            _ => Err(Cause::NoResult),
        }
    }
}

/// An operation that gives a float if an operand is one, and is otherwise exact.
#[inline]
fn mixed(
    x: &Number,
    y: &Number,
    small: fn(i64, i64) -> Option<i64>,
    big: fn(BigInt, BigInt) -> Result<BigInt, Cause>,
    exact: fn(RBig, RBig) -> RBig,
    real: fn(f64, f64) -> f64,
) -> Evaluated {
    match (x, y) {
        (Number::Int(a), Number::Int(b)) if let Some(result) = small(*a, *b) => Ok(Number::Int(result)),
        (Number::Float(_), _) | (_, Number::Float(_)) => Number::float(real(x.to_operand()?, y.to_operand()?)),
        (Number::Rational(_), _) | (_, Number::Rational(_)) => on_rationals(x, y, exact),
        _ => big(x.to_integer()?, y.to_integer()?).map(Number::integer),
    }
}

fn on_rationals(x: &Number, y: &Number, operation: fn(RBig, RBig) -> RBig) -> Evaluated {
    if x.bits() + y.bits() > MOST_RATIONAL_BITS {
        return Err(Cause::RationalTooLarge);
    }
    Ok(Number::rational(operation(x.to_rational()?, y.to_rational()?)))
}

fn from_float(x: &Number, value: fn(f64) -> Option<RBig>) -> Evaluated {
    let Number::Float(float) = x else { return Ok(x.clone()) };
    value(*float).map(Number::rational).ok_or(Cause::NoResult)
}

pub(super) fn exact_quotient(x: &Number, y: &Number) -> Evaluated {
    if matches!(y, Number::Int(0)) { Err(Cause::ZeroDivisor) } else { on_rationals(x, y, |a, b| a / b) }
}

/// An integer or a rational, to the power of an integer.
pub(super) fn exact_power(x: &Number, exponent: BigInt) -> Evaluated {
    if !matches!(x, Number::Rational(_)) && (!exponent.is_negative() || matches!(x, Number::Int(-1..=1))) {
        return power(x, &Number::integer(exponent));
    }
    let base = x.to_rational()?;
    let bits = (base.numerator().abs().bit_len() + base.denominator().bit_len()) as u64;
    let fits = |times: &u64| times.saturating_mul(bits) <= MOST_RATIONAL_BITS;
    let times = exponent.magnitude().to_u64().filter(fits).ok_or(Cause::RationalTooLarge)? as usize;
    let value = RBig::from_parts(base.numerator().pow(times), base.denominator().pow(times));
    Ok(Number::rational(if exponent.is_negative() { RBig::ONE / value } else { value }))
}

fn integral(x: &Number, y: &Number, operation: fn(BigInt, BigInt) -> BigInt) -> Evaluated {
    Ok(Number::integer(operation(x.to_integer()?, y.to_integer()?)))
}

fn quotient(x: &Number, y: &Number, operation: fn(BigInt, BigInt) -> BigInt) -> Evaluated {
    if matches!(y, Number::Int(0)) { Err(Cause::ZeroDivisor) } else { integral(x, y, operation) }
}

fn negate(x: &Number) -> Evaluated {
    match x {
        Number::Float(value) => Ok(Number::Float(-value)),
        Number::Rational(value) => Ok(Number::rational(-&**value)),
        _ => Ok(Number::integer(-x.to_integer()?)),
    }
}

fn sign(x: &Number) -> Evaluated {
    let sign = x.compare(&Number::Int(0)) as i64;
    Ok(if matches!(x, Number::Float(_)) { Number::Float(sign as f64) } else { Number::Int(sign) })
}

fn most_significant_bit(x: &Number) -> Evaluated {
    let value = x.to_integer()?;
    if value.is_positive() { Ok(Number::Int(value.bits() as i64 - 1)) } else { Err(Cause::NoResult) }
}

fn multiply(a: BigInt, b: BigInt) -> Result<BigInt, Cause> {
    if a.bits() + b.bits() > MOST_BITS { Err(Cause::TooLarge) } else { Ok(a * b) }
}

fn divide(x: &Number, y: &Number) -> Evaluated {
    let has = |kind: fn(&Number) -> bool| kind(x) || kind(y);
    if has(|each| matches!(each, Number::Rational(_))) && !has(|each| matches!(each, Number::Float(_))) {
        return exact_quotient(x, y);
    } else if y.to_float() == 0.0 {
        return Err(Cause::ZeroDivisor);
    }
    if let (Ok(a), Ok(b)) = (x.to_integer(), y.to_integer()) {
        let (whole, rest) = a.div_rem(&b);
        if rest.is_zero() {
            return Ok(Number::integer(whole));
        }
        if x.to_operand().is_err() || y.to_operand().is_err() {
            return Number::float(ratio(a, b));
        }
    }
    Number::float(x.to_operand()? / y.to_operand()?)
}

/// The float nearest to the quotient of two integers, which may be too large for floats themselves.
fn ratio(a: BigInt, b: BigInt) -> f64 {
    // Scaled so that the quotient has more bits than a float. One more, for the remainder, breaks a tie in rounding.
    let scale = a.bits() as i32 - b.bits() as i32 - 64;
    let (whole, rest) = (a << (-scale).max(0)).div_rem(&(b << scale.max(0)));
    let last_bit = if rest.is_zero() { BigInt::zero() } else { whole.signum() };
    let (leading, scale) = (Number::Big(whole * 2 + last_bit).to_float(), scale - 1);
    // In two steps, since the power alone could be out of range.
    leading * 2_f64.powi(scale / 2) * 2_f64.powi(scale - scale / 2)
}

fn logarithm(base: &Number, x: &Number) -> Evaluated {
    // The logarithm of a base of 0 is infinite, and would make the quotient 0.
    let divisor = Number::float(base.to_operand()?.ln())?;
    Number::float(x.to_operand()?.ln() / divisor.to_float())
}

fn shift(value: BigInt, left: BigInt) -> Evaluated {
    let distance = left.magnitude().to_u64().unwrap_or(u64::MAX);
    if left.is_negative() || value.is_zero() {
        let distance = distance.min(value.bits() + 1);
        Ok(Number::integer(value >> distance))
    } else if distance.saturating_add(value.bits()) > MOST_BITS {
        Err(Cause::TooLarge)
    } else {
        Ok(Number::integer(value << distance))
    }
}

fn power(x: &Number, y: &Number) -> Evaluated {
    if let (Number::Rational(_), Ok(exponent)) = (x, y.to_integer()) {
        return exact_power(x, exponent);
    } else if x.to_float() == 0.0 && y.to_float() < 0.0 {
        return Err(Cause::ZeroDivisor);
    }
    match (x.to_integer(), y.to_integer()) {
        (Ok(base), Ok(exponent)) if base.bits() <= 1 => {
            let is_one = exponent.is_zero() || (exponent.is_even() && !base.is_zero());
            Ok(Number::integer(if is_one { BigInt::one() } else { base }))
        }
        (Ok(base), Ok(exponent)) if !exponent.is_negative() => {
            let fits = |times: &u64| times.saturating_mul(base.bits() - 1) <= MOST_BITS;
            let times = exponent.to_u64().filter(fits).ok_or(Cause::TooLarge)?;
            Ok(Number::integer(Pow::pow(base, times)))
        }
        _ => Number::float(x.to_operand()?.powf(y.to_operand()?)),
    }
}
