//! Numbers: `42`, `1_000`, `1 000`, `0xff`, `16'ff`, `0'a`, `1r3`, `1.5e3`.

use num_bigint::BigInt;
use obvert_runtime::unstable::evaluate;

use super::chars::continues_word;
use super::error::ErrorKind;
use super::lexer::{Lexer, Lexical};
use crate::ir::Term;

/// The most digits in an integer.
pub(super) const MAX_DIGITS: usize = 10_000_000;

/// The value of some digits. Reading them one by one would take quadratic time.
fn big(digits: &[u8], radix: u32) -> BigInt {
    if digits.len() < 4000 {
        return BigInt::parse_bytes(digits, radix).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    big(high, radix) * BigInt::from(radix).pow(low.len() as u32) + big(low, radix)
}

impl Lexer<'_> {
    /// Reads a number, from its first digit.
    pub(super) fn number(&mut self) -> Lexical {
        let start = self.at;
        let whole = self.integer(10);
        let radix = match (&whole, self.byte(0)) {
            (Term::Int(0), Some(b'\'')) => return self.character_code(start),
            (Term::Int(0), Some(b'x')) => Some(16),
            (Term::Int(0), Some(b'o')) => Some(8),
            (Term::Int(0), Some(b'b')) => Some(2),
            (&Term::Int(radix @ 2..=36), Some(b'\'')) => Some(radix as u32),
            _ => None,
        };
        let number = match radix {
            Some(radix) if self.digit(1, radix).is_some() => {
                self.at += 1;
                self.integer(radix)
            }
            _ if self.byte(0) == Some(b'r') && self.digit(1, 10).is_some() => return self.rational(start, whole),
            _ if self.skip_float_tail() => return self.float(start),
            _ => whole,
        };
        Lexical::Number(number)
    }

    /// Reads the rest of `1r3`, from the `r`.
    fn rational(&mut self, start: usize, numerator: Term) -> Lexical {
        self.at += 1;
        let quotient = Term::apply("rdiv", [numerator, self.integer(10)]);
        match evaluate(&quotient).ok().flatten().and_then(|value| value.into_term().ok()) {
            Some(value) => Lexical::Number(value),
            None => self.fail(start, ErrorKind::Rational),
        }
    }

    fn digit(&self, ahead: usize, radix: u32) -> Option<u32> {
        char::from(self.byte(ahead)?).to_digit(radix)
    }

    #[inline]
    fn integer(&mut self, radix: u32) -> Term {
        let start = self.at;
        let mut small = Some(0_i64);
        loop {
            while let Some(digit) = self.digit(0, radix) {
                small = small.and_then(|value| value.checked_mul(radix.into())?.checked_add(digit.into()));
                self.at += 1;
            }
            if !self.at_digit_group(radix) {
                break;
            }
            self.at += 1;
        }
        if small.is_none() && self.at - start > MAX_DIGITS {
            self.fail(start, ErrorKind::TooManyDigits);
            return Term::Int(0);
        }
        small.map_or_else(|| Term::integer(big(self.ungrouped(start).as_bytes(), radix)), Term::Int)
    }

    /// Whether more digits follow a separator. A space counts only before three, so `f(1 2)` still lacks a comma.
    #[inline]
    fn at_digit_group(&self, radix: u32) -> bool {
        match self.byte(0) {
            Some(b'_') => self.digit(1, radix).is_some(),
            Some(b' ') => radix == 10 && (1..).take_while(|&ahead| self.digit(ahead, radix).is_some()).count() == 3,
            _ => false,
        }
    }

    /// The text from `start` to here, without the separators of digit groups.
    fn ungrouped(&self, start: usize) -> String {
        self.text[start..self.at].replace(['_', ' '], "")
    }

    /// Moves past a fraction and an exponent, and says whether there was either.
    fn skip_float_tail(&mut self) -> bool {
        let start = self.at;
        if self.byte(0) == Some(b'.') && self.digit(1, 10).is_some() {
            self.at += 1;
            self.take_while(|c| c.is_ascii_digit());
        }
        if matches!(self.byte(0), Some(b'e' | b'E')) {
            let marks = 1 + usize::from(matches!(self.byte(1), Some(b'+' | b'-')));
            if self.digit(marks, 10).is_some() {
                self.at += marks;
                self.take_while(|c| c.is_ascii_digit());
            }
        }
        self.at > start
    }

    fn float(&mut self, start: usize) -> Lexical {
        if self.rest().starts_with("Inf") || self.rest().starts_with("NaN") {
            self.take_while(continues_word);
            return self.fail(start, ErrorKind::InfiniteFloat);
        }
        match self.ungrouped(start).parse::<f64>() {
            Ok(value) if value.is_finite() => Lexical::Number(Term::float(value)),
            _ => self.fail(start, ErrorKind::InfiniteFloat),
        }
    }

    /// Reads the rest of `0'c`, from the quote.
    fn character_code(&mut self, start: usize) -> Lexical {
        self.at += 1;
        let character = match self.take_char() {
            Some('\\') => self.escape(),
            Some('\'') => {
                self.accept(b'\'');
                Some('\'')
            }
            other => other,
        };
        match character {
            Some(c) => Lexical::Number(Term::Int(u32::from(c).into())),
            None => self.fail(start, ErrorKind::Number),
        }
    }
}

/// The negative of a number.
pub(super) fn negated(number: &Term) -> Term {
    match number {
        Term::Int(value) => value.checked_neg().map_or_else(|| Term::integer(-BigInt::from(*value)), Term::Int),
        Term::Big(value) => Term::integer(-&**value),
        Term::Rational(value) => (-&**value).into(),
        Term::Float(value) => Term::float(-value.0),
        other => other.clone(),
    }
}
