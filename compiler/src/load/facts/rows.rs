//! Splitting a file into rows and fields.

use std::borrow::Cow;

use csv::{Reader, ReaderBuilder};

use super::Input;
use super::field::{has_decimal_comma, trimmed};

/// The separator is told from the rows that start within this many bytes.
const SAMPLE: usize = 1 << 20;

pub fn reader(bytes: &[u8], separator: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(bytes)
}

/// The separator that a first line such as `sep=;` names, as Excel reads it.
pub fn declared_separator(text: &str) -> Option<u8> {
    match text.as_bytes() {
        [b's', b'e', b'p', b'=', separator @ (b',' | b';' | b'\t' | b'|'), b'\r' | b'\n', ..] => Some(*separator),
        _ => None,
    }
}

/// A tab for a `.tsv` file. Otherwise a comma, unless the first rows split only at semicolons or tabs.
pub fn likely_separator(input: &Input, text: &str) -> u8 {
    if input.path.extension().is_some_and(|end| end.eq_ignore_ascii_case("tsv") || end.eq_ignore_ascii_case("tab")) {
        return b'\t';
    }
    let sample = &text.as_bytes()
        [..text.bytes().skip(SAMPLE).position(|byte| byte == b'\n').map_or(text.len(), |end| SAMPLE + end)];
    let splits_evenly = |separator: &u8| {
        let sample = with_tight_quotes(sample, *separator).unwrap_or(Cow::Borrowed(sample));
        let rows = reader(&sample, *separator).into_byte_records().filter_map(Result::ok);
        let rows = rows.filter(|row| row.iter().any(|field| !field.trim_ascii().is_empty()));
        let widths: Vec<usize> = rows.take(20).map(|row| row.len()).collect();
        widths.iter().all(|width| *width > 1 && *width == input.arity.unwrap_or(widths[0]))
    };
    let mut lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).take(20);
    let first_line = lines.clone().next().unwrap_or("");
    let is_there = |separator: &u8| input.arity != Some(1) && first_line.contains(char::from(*separator));
    let order = if first_line.contains('\t') {
        *b"\t;,"
    } else if first_line.contains(';')
        && lines.any(|line| line.split(';').any(|field| has_decimal_comma(field.as_bytes())))
    {
        *b";,\t"
    } else {
        *b",;\t"
    };
    order.into_iter().find(splits_evenly).or_else(|| order.into_iter().find(is_there)).unwrap_or(b',')
}

/// The text with each opening quote moved to the front of its field's padding, where the reader looks for it. Each
/// field keeps its place.
///
/// Fails with the place of a quote that does not close its field. The reader would take that as it comes, and could
/// swallow the following rows.
pub fn with_tight_quotes(text: &[u8], separator: u8) -> Result<Cow<'_, [u8]>, usize> {
    let is_boundary = |byte: &u8| matches!(byte, b'\n' | b'\r') || *byte == separator;
    let next_quote = |from: usize| text[from..].iter().position(|byte| *byte == b'"').map(|at| from + at);
    let field_end = |from: usize| text[from..].iter().position(is_boundary).map_or(text.len(), |at| from + at);
    let (mut tight, mut at) = (Cow::Borrowed(text), 0);
    while let Some(open) = next_quote(at) {
        let start = text[..open].iter().rposition(is_boundary).map_or(0, |boundary| boundary + 1);
        if !trimmed(&text[start..open]).is_empty() {
            at = field_end(open);
            continue;
        }
        let mut closed = next_quote(open + 1).ok_or(open)? + 1;
        while text.get(closed) == Some(&b'"') {
            closed = next_quote(closed + 1).ok_or(open)? + 1;
        }
        at = field_end(closed);
        trimmed(&text[closed..at]).is_empty().then_some(()).ok_or(open)?;
        if start < open {
            tight.to_mut()[start..=open].rotate_right(1);
        }
    }
    Ok(tight)
}
