//! The cells of `int` and `number` columns.

use num_bigint::BigInt;

use super::schema::{Decimal, Misfit};
use crate::ir::Term;

/// What groups thousands whatever the decimal mark is: three kinds of space, and the Swiss apostrophe.
const GROUPERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// From here on, a 64-bit float stands for several integers.
const INEXACT: u64 = 1 << f64::MANTISSA_DIGITS;

/// Reading a number takes quadratic time.
const MOST_DIGITS: usize = 100_000;

/// A number as it is written.
struct Numeral<'a> {
    sign: &'static str,
    /// Only the digits.
    whole: String,
    fraction: Option<&'a str>,
    exponent: Option<i32>,
}

fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether these are digits in groups of three, as in `12,345`.
fn is_grouped(text: &str, mark: char) -> bool {
    let Some((first, rest)) = text.split_once(mark) else { return false };
    let is_leading = (1..=3).contains(&first.len()) && are_digits(first) && !first.starts_with('0');
    is_leading && rest.split(mark).all(|group| group.len() == 3 && are_digits(group))
}

fn signed(text: &str) -> (&'static str, &str) {
    match text.strip_prefix(['-', '−']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    }
}

/// Whether the point of a number could group thousands, as in `1.200`.
pub fn could_group_thousands(text: &str) -> bool {
    is_grouped(signed(text).1, '.')
}

impl<'a> Numeral<'a> {
    fn parse(text: &'a str, decimal: Option<Decimal>) -> Option<Numeral<'a>> {
        let (mark, grouper) = match decimal {
            None => ('.', None),
            Some(Decimal::Point) => ('.', Some(',')),
            Some(Decimal::Comma) => (',', Some('.')),
        };
        let (sign, text) = signed(text);
        let (text, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, Some(exponent.parse().ok()?)),
            None => (text, None),
        };
        let (whole, fraction) = text.split_once(mark).map_or((text, None), |(whole, rest)| (whole, Some(rest)));
        let is_whole = are_digits(whole) || GROUPERS.into_iter().chain(grouper).any(|mark| is_grouped(whole, mark));
        let is_rest = fraction.map_or(!whole.is_empty(), |digits| !digits.is_empty() && are_digits(digits));
        let whole = whole.chars().filter(char::is_ascii_digit).collect();
        (is_whole && is_rest && text.len() <= MOST_DIGITS).then_some(Numeral { sign, whole, fraction, exponent })
    }

    fn read(text: &'a str, decimal: Option<Decimal>) -> Result<Numeral<'a>, Misfit> {
        Numeral::parse(text, decimal).ok_or_else(|| {
            let fits = |other: Decimal| Numeral::parse(text, Some(other)).is_some();
            if fits(Decimal::Point) || fits(Decimal::Comma) { Misfit::DecimalMark } else { Misfit::NotANumber }
        })
    }

    fn is_float(&self) -> bool {
        self.fraction.is_some() || self.exponent.is_some()
    }

    /// Works on the digits, since a float would round a long identifier.
    fn integer(&self) -> Result<Term, Misfit> {
        let digits = format!("{}{}", self.whole, self.fraction.unwrap_or_default());
        let point = self.whole.len().saturating_add_signed(self.exponent.unwrap_or(0) as isize);
        let (whole, fraction) = digits.split_at_checked(point).ok_or(Misfit::Rounded)?;
        if fraction.bytes().any(|digit| digit != b'0') {
            return Err(Misfit::Fraction);
        }
        let value: BigInt = format!("{}0{whole}", self.sign).parse().map_err(|_| Misfit::NotANumber)?;
        if self.is_float() && *value.magnitude() >= INEXACT.into() {
            return Err(Misfit::Rounded);
        }
        Ok(Term::integer(value))
    }

    fn float(&self) -> Result<Term, Misfit> {
        let Numeral { sign, whole, fraction, exponent } = self;
        let text = format!("{sign}{whole}.{}e{}", fraction.unwrap_or("0"), exponent.unwrap_or(0));
        text.parse::<f64>().ok().filter(|value| value.is_finite()).map(Term::float).ok_or(Misfit::NotANumber)
    }
}

/// An integer, which may be written as a float is: `101.0`.
pub fn integer(text: &str, decimal: Option<Decimal>) -> Result<Term, Misfit> {
    text.parse().map(Term::Int).or_else(|_| Numeral::read(text, decimal)?.integer())
}

/// An integer if the point, moved by any exponent, comes right after the last digit. Otherwise a float.
pub fn number(text: &str, decimal: Option<Decimal>) -> Result<Term, Misfit> {
    text.parse().map(Term::Int).or_else(|_| {
        let numeral = Numeral::read(text, decimal)?;
        let is_whole = usize::try_from(numeral.exponent.unwrap_or(0)) == Ok(numeral.fraction.map_or(0, str::len));
        if is_whole { numeral.integer().or_else(|_| numeral.float()) } else { numeral.float() }
    })
}
