//! Numbers as text, as SWI-Prolog's predicates on text write and read them.

use std::borrow::Cow;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use num_bigint::BigInt;

use super::Term;

/// The text of an atom, a string or a number. `[]` has none.
pub(crate) fn atomic_text(term: &Term) -> Option<Cow<'_, str>> {
    match term {
        Term::Float(value) => Some(float_text(value.0).into()),
        _ if term.is_number() => Some(format!("{term:?}").into()),
        _ => term.text().filter(|_| !term.is_nil()).map(|(_, text)| text.into()),
    }
}

/// The fewest digits that read back exactly, with an exponent where C's `%.15g` has one.
fn float_text(value: f64) -> String {
    let scientific = format!("{value:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let with_point = |digits: &str| if digits.contains('.') { digits.to_owned() } else { format!("{digits}.0") };
    match exponent.parse::<i32>().unwrap_or(0) {
        -4..15 => with_point(&value.to_string()),
        exponent => format!("{}e{exponent:+03}", with_point(digits)),
    }
}

/// The number that all of a text spells.
pub(crate) fn number_of(text: &str) -> Option<Term> {
    let (sign, rest) = text.strip_prefix('-').map_or((1, text.strip_prefix('+').unwrap_or(text)), |rest| (-1, rest));
    let signed = |magnitude: BigInt| Term::integer(magnitude * sign);
    if let Some(character) = rest.strip_prefix("0'") {
        let character: char = if character == "''" { '\'' } else { character.parse().ok()? };
        return Some(signed(u32::from(character).into()));
    }
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)].map(|(mark, radix)| Some((radix, rest.strip_prefix(mark)?)));
    let based = rest.split_once('\'').and_then(|(radix, digits)| Some((radix.parse().ok()?, digits)));
    if let Some((radix @ 2..=36, digits)) = prefixed.into_iter().flatten().next().or(based) {
        return magnitude(digits, radix).map(signed);
    }
    if let Some((numerator, denominator)) = rest.split_once('r') {
        let [numerator, denominator] =
            [numerator, denominator].map(|part| Some(UBig::from_le_bytes(&magnitude(part, 10)?.to_bytes_le().1)));
        let denominator = denominator.filter(|each| !each.is_zero())?;
        return Some(RBig::from_parts(IBig::from(numerator?) * sign, denominator).into());
    }
    magnitude(rest, 10).map(signed).or_else(|| {
        let digits = rest.split(['e', 'E']).next()?;
        let is_plain = digits.split('.').all(|part| part.starts_with(|first: char| first.is_ascii_digit()));
        text.parse::<f64>().ok().filter(|value| is_plain && value.is_finite()).map(Term::float)
    })
}

/// The value of some digits, which may stand in groups.
fn magnitude(digits: &str, radix: u32) -> Option<BigInt> {
    let are_digits = |group: &str| !group.is_empty() && group.chars().all(|each| each.is_digit(radix));
    let mut groups = digits.split(['_', ' ']);
    groups.all(are_digits).then(|| BigInt::parse_bytes(digits.replace(['_', ' '], "").as_bytes(), radix))?
}
