//! The evaluable functions. Results agree with SWI-Prolog's under its default flags, except as `docs/library.md` says.

use std::f64::consts;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, One, Pow, Signed, ToPrimitive, Zero};

use super::Number;
use crate::solver::fault::Cause;
use crate::term::Functor;

/// One operation cannot be interrupted, so none may take more than seconds.
const MOST_BITS: u64 = 1 << 26;

type Evaluated = Result<Number, Cause>;

/// An evaluable function.
#[derive(Clone, Copy, Debug)]
pub enum Function {
    /// One without operands, such as `pi`.
    Constant(f64),
    /// One from floats to floats.
    Real(fn(f64) -> f64),
    /// One that takes a float to a nearby integer.
    Rounding(fn(f64) -> f64),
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
            ("integer" | "round", 1) => Rounding(f64::round),
            ("truncate" | "trunc", 1) => Rounding(f64::trunc),
            ("floor", 1) => Rounding(f64::floor),
            ("ceiling", 1) => Rounding(f64::ceil),
            ("+" | "plus", 2) => Binary(|x, y| mixed(x, y, i64::checked_add, |a, b| Ok(a + b), |a, b| a + b)),
            ("-", 2) => Binary(|x, y| mixed(x, y, i64::checked_sub, |a, b| Ok(a - b), |a, b| a - b)),
            ("*", 2) => Binary(|x, y| mixed(x, y, i64::checked_mul, multiply, |a, b| a * b)),
            ("/", 2) => Binary(divide),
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
            ("**" | "^", 2) => Binary(power),
            ("atan" | "atan2", 2) => Binary(|x, y| Number::float(x.to_operand()?.atan2(y.to_operand()?))),
            ("log", 2) => Binary(logarithm),
            ("copysign", 2) => Binary(|x, y| Number::float(x.to_operand()?.copysign(y.to_float()))),
            _ => return None,
        })
    }

    /// Its value for as many operands as its arity.
    pub fn apply(self, operands: &[Number]) -> Evaluated {
        match (self, operands) {
            (Function::Constant(value), _) => Ok(Number::Float(value)),
            (Function::Real(function), [x]) => Number::float(function(x.to_operand()?)),
            (Function::Rounding(function), [Number::Float(x)]) => {
                BigInt::from_f64(function(*x)).map(Number::integer).ok_or(Cause::NoResult)
            }
            (Function::Rounding(_), [x]) => Ok(x.clone()),
            (Function::Unary(function), [x]) => function(x),
            (Function::Binary(function), [x, y]) => function(x, y),
            _ => Err(Cause::NoResult),
        }
    }
}

/// An operation that gives an integer for two integers, and a float otherwise.
#[inline]
fn mixed(
    x: &Number,
    y: &Number,
    small: fn(i64, i64) -> Option<i64>,
    big: fn(BigInt, BigInt) -> Result<BigInt, Cause>,
    real: fn(f64, f64) -> f64,
) -> Evaluated {
    match (x, y) {
        (Number::Int(a), Number::Int(b)) if let Some(result) = small(*a, *b) => Ok(Number::Int(result)),
        (Number::Float(_), _) | (_, Number::Float(_)) => Number::float(real(x.to_operand()?, y.to_operand()?)),
        _ => big(x.to_integer()?, y.to_integer()?).map(Number::integer),
    }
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
    if y.to_float() == 0.0 {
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
    if x.to_float() == 0.0 && y.to_float() < 0.0 {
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
