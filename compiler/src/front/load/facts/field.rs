//! The value of a field.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::ir::{Numbering, Term, Value};

/// Any integer of this many digits fits a word.
const WORD_DIGITS: usize = i64::MAX.ilog10() as usize;

/// A field without the space around it.
pub fn trimmed(field: &[u8]) -> &[u8] {
    match field.trim_ascii() {
        field @ ([0x80..=0xff, ..] | [.., 0x80..=0xff]) => {
            str::from_utf8(field).map_or(field, |text| text.trim().as_bytes())
        }
        field => field,
    }
}

fn is_digits(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

pub fn has_decimal_comma(field: &[u8]) -> bool {
    let field = field.trim_ascii();
    let mut parts = field.strip_prefix(b"-").unwrap_or(field).split(|byte| *byte == b',');
    parts.next().is_some_and(is_digits) && parts.next().is_some_and(is_digits) && parts.next().is_none()
}

/// The number that a field spells plainly: no leading zero, no plus sign, and no exponent without a point.
fn number(field: &[u8]) -> Option<Term> {
    let digits = field.strip_prefix(b"-").unwrap_or(field);
    let (whole, rest) = digits.split_at(digits.iter().take_while(|byte| byte.is_ascii_digit()).count());
    if !matches!(whole, [b'1'..=b'9', ..] | [b'0']) {
        return None;
    }
    let text = || str::from_utf8(field).ok();
    match rest {
        [] if field == b"-0" => None,
        [] if whole.len() <= WORD_DIGITS => {
            let magnitude = whole.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0'));
            Some(Term::Int(if digits.len() < field.len() { -magnitude } else { magnitude }))
        }
        [] => text()?.parse::<BigInt>().ok().map(Term::integer),
        [b'.', b'0'..=b'9', ..] => text()?.parse::<f64>().ok().filter(|value| value.is_finite()).map(Term::float),
        _ => None,
    }
}

/// The term for a field of a table without types.
pub fn term(field: &[u8]) -> Term {
    number(field).unwrap_or_else(|| Term::atom(&*String::from_utf8_lossy(field)))
}

/// Whether a field could name a column.
pub fn is_name(field: &[u8]) -> bool {
    !field.is_empty() && number(field).is_none()
}

/// The values of the fields that are atoms, which tend to recur.
#[derive(Default)]
pub struct Atoms(FxHashMap<Box<[u8]>, Value>);

impl Atoms {
    /// The value of a field, and whether that is a number.
    pub fn value(&mut self, field: &[u8], constants: &mut Numbering) -> (Value, bool) {
        if let Some(number) = number(field) {
            return (constants.value(&number), true);
        }
        let value = self.0.get(field).copied().unwrap_or_else(|| {
            let value = constants.value(&Term::atom(&*String::from_utf8_lossy(field)));
            self.0.insert(field.into(), value);
            value
        });
        (value, false)
    }
}
