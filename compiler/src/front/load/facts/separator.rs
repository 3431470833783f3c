//! Finding what separates the fields of a file.

use super::Input;
use super::field::{has_decimal_comma, trimmed};
use super::rows::{Rows, closing_quote, is_break};
use super::schema::Decimal;

/// The separator is told from this many rows: enough to get past a title and a header.
const SAMPLE: usize = 20;

/// The separator that a first line such as `sep=;` names, as Excel reads it.
pub fn declared(text: &str) -> Option<u8> {
    match text.as_bytes() {
        [b's', b'e', b'p', b'=', separator @ (b',' | b';' | b'\t' | b'|'), b'\r' | b'\n', ..] => Some(*separator),
        _ => None,
    }
}

fn is_tsv(input: &Input) -> bool {
    input.path.extension().is_some_and(|end| end.eq_ignore_ascii_case("tsv") || end.eq_ignore_ascii_case("tab"))
}

/// The separators to look for a header with. The first is taken where the header has only one column.
pub fn possible(input: &Input, text: &str, decimal: Option<Decimal>) -> Vec<u8> {
    match declared(text) {
        Some(separator) => vec![separator],
        None if is_tsv(input) => b"\t,;|".to_vec(),
        None if decimal == Some(Decimal::Comma) => b";,\t|".to_vec(),
        None => b",;\t|".to_vec(),
    }
}

/// A tab for a `.tsv` file. Otherwise a comma, unless the first rows split only at semicolons or tabs.
pub fn likely(input: &Input, text: &str) -> u8 {
    if is_tsv(input) {
        return b'\t';
    }
    let lines = outside_quotes(text.as_bytes());
    let first_line = lines.first().map_or(&[][..], |line| trimmed(line));
    let has_decimals = || lines.iter().any(|line| line.split(|byte| *byte == b';').any(has_decimal_comma));
    let order = if first_line.contains(&b'\t') {
        b"\t;,"
    } else if first_line.contains(&b';') && has_decimals() {
        b";,\t"
    } else {
        b",;\t"
    };
    let mut candidates = order.iter().copied().filter(|separator| lines.iter().any(|line| line.contains(separator)));
    let even = candidates.clone().find(|separator| splits_evenly(text, *separator, input.arity));
    even.or_else(|| candidates.find(|separator| input.arity != Some(1) && first_line.contains(separator)))
        .unwrap_or(b',')
}

fn splits_evenly(text: &str, separator: u8, arity: Option<usize>) -> bool {
    let (mut rows, mut fields) = (Rows::new(text, separator, arity), Vec::new());
    let mut widths: Vec<usize> = Vec::new();
    while widths.len() < SAMPLE {
        match rows.read(&mut fields) {
            Ok(Some(_)) if fields.iter().all(|field| field.is_empty()) => {}
            Ok(Some(_)) => widths.push(fields.len()),
            // A bad quote after this separator is an error to report, and no reason to try another.
            Err(_) if fields.is_empty() => return false,
            Ok(None) | Err(_) => break,
        }
    }
    widths.iter().all(|width| *width > 1 && *width == arity.unwrap_or(widths[0]))
}

/// The first rows that are not blank, with each field that some separator would make a quoted one cut down to a quote.
fn outside_quotes(text: &[u8]) -> Vec<Vec<u8>> {
    let is_boundary = |byte: &u8| b",;\t".contains(byte) || is_break(byte);
    let field_end = |from: usize| from + text[from..].iter().take_while(|byte| !is_boundary(byte)).count();
    let (mut lines, mut line, mut at) = (Vec::new(), Vec::new(), 0);
    while at <= text.len() && lines.len() < SAMPLE {
        let plain = &text[at..field_end(at)];
        let open = plain.iter().position(|byte| *byte == b'"').filter(|open| trimmed(&plain[..*open]).is_empty());
        let close = open.and_then(|open| closing_quote(text, at + open));
        let close = close.filter(|close| trimmed(&text[close + 1..field_end(*close)]).is_empty());
        line.extend(if close.is_some() { b"\"" } else { plain });
        let end = close.map_or(at + plain.len(), field_end);
        match text.get(end).filter(|byte| !is_break(byte)) {
            Some(separator) => line.push(*separator),
            None if trimmed(&line).is_empty() => line.clear(),
            None => lines.push(std::mem::take(&mut line)),
        }
        at = end + 1;
    }
    lines
}
