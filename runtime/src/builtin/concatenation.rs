//! Joining texts, and taking one apart. Places and lengths are in characters.

use super::operand::{Text, atomic, count, integer, items, known, mistyped, spelling, text, with, within_limit};
use super::{Answers, Undecided};
use crate::solver::fault::Expected;
use crate::term::{Term, TextKind};

/// What an answer counts as against the limit on text, besides its characters.
const ANSWER_BYTES: usize = 32;

/// The place of each character in bytes, and then the length.
fn boundaries(text: &str) -> impl Iterator<Item = usize> {
    text.char_indices().map(|(place, _)| place).chain([text.len()])
}

pub fn concat(args: &[Term], kind: TextKind) -> Answers {
    let [front, back, whole] = [0, 1, 2].map(|place| known(atomic(&args[place])));
    match (front?, back?, whole?) {
        (Some(front), Some(back), _) => {
            within_limit(front.len() + back.len())?;
            Ok(with(args, 2, spelling(&args[2], kind, &[front, back].concat())))
        }
        (Some(front), None, Some(whole)) => {
            Ok(with(args, 1, whole.strip_prefix(&*front).map(|rest| Term::transient(kind, rest))))
        }
        (None, Some(back), Some(whole)) => {
            Ok(with(args, 0, whole.strip_suffix(&*back).map(|rest| Term::transient(kind, rest))))
        }
        (None, None, Some(whole)) => {
            within_limit(whole.len().saturating_mul(whole.len()))?;
            let split =
                |(front, back)| vec![Term::transient(kind, front), Term::transient(kind, back), args[2].clone()];
            Ok(boundaries(&whole).map(|place| split(whole.split_at(place))).collect())
        }
        (_, _, None) => Err(Undecided::Waits),
    }
}

/// `sub_atom/5` and `sub_string/5`.
pub fn sub_text(args: &[Term], kind: TextKind) -> Answers {
    let (whole, part) = (atomic(&args[0])?, known(atomic(&args[4]))?);
    let [before, length, after] = [1, 2, 3].map(|place| known(count(&args[place])));
    let (before, after) = (before?, after?);
    let length = length?.or(part.as_ref().map(|part| part.chars().count()));
    let places: Vec<usize> = boundaries(&whole).collect();
    let size = places.len() - 1;
    let start = before.or(length.zip(after).map(|(length, after)| size.saturating_sub(length.saturating_add(after))));
    let (mut answers, mut bytes) = (Vec::new(), 0);
    for start in start.unwrap_or(0)..=start.unwrap_or(size).min(size) {
        let end = length.map(|length| start.saturating_add(length)).or(after.map(|after| size.saturating_sub(after)));
        for end in end.unwrap_or(start).max(start)..=end.unwrap_or(size).min(size) {
            let found = &whole[places[start]..places[end]];
            if part.as_ref().is_none_or(|part| part == found) {
                bytes += ANSWER_BYTES + found.len();
                within_limit(bytes)?;
                let found = if part.is_some() { args[4].clone() } else { Term::transient(kind, found) };
                answers.push(vec![args[0].clone(), integer(start), integer(end - start), integer(size - end), found]);
            }
        }
    }
    Ok(answers)
}

fn join(list: &Term, separator: &str) -> Result<Term, Undecided> {
    let parts: Vec<Text> = items(list)?.into_iter().map(atomic).collect::<Result<_, _>>()?;
    within_limit(parts.iter().map(|part| part.len() + separator.len()).sum())?;
    Ok(Term::transient(TextKind::Atom, &parts.join(separator)))
}

/// `atomic_list_concat/2`
pub fn joined(args: &[Term]) -> Answers {
    Ok(with(args, 1, join(&args[0], "")?))
}

/// `atomic_list_concat/3`
pub fn separated(args: &[Term]) -> Answers {
    let separator = atomic(&args[1])?;
    if let Some(whole) = known(join(&args[0], &separator))? {
        return Ok(with(args, 2, whole));
    }
    let whole = atomic(&args[2])?;
    if separator.is_empty() {
        return Err(Undecided::Waits);
    }
    let parts: Vec<Term> = whole.split(&*separator).map(|part| Term::transient(TextKind::Atom, part)).collect();
    Ok(with(args, 0, Term::list(parts, Term::nil())))
}

/// Padding is taken off the whole first, and off the front of each field before its end is looked for. So separators
/// that are padding too count as one.
pub fn split_string(args: &[Term]) -> Answers {
    if args[0].is_number() {
        return Err(mistyped(Expected::Text, &args[0]));
    }
    let (whole, separators, padding) = (text(&args[0])?, text(&args[1])?, text(&args[2])?);
    let is_padding = |character: char| padding.contains(character);
    let (mut rest, mut fields) = (Some(whole.trim_matches(is_padding)), Vec::new());
    while let Some(unread) = rest.map(|rest| rest.trim_start_matches(is_padding)) {
        let split = unread.split_once(|character| separators.contains(character));
        let field = split.map_or(unread, |(field, _)| field);
        fields.push(Term::transient(TextKind::String, field.trim_end_matches(is_padding)));
        rest = split.map(|(_, rest)| rest);
    }
    Ok(with(args, 3, Term::list(fields, Term::nil())))
}
