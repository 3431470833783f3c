//! Splitting a file into rows and fields.
//!
//! The `csv` crate does not say whether a field was quoted, and takes a stray quote as it comes.

use std::borrow::Cow;
use std::ops::Range;

use super::field::trimmed;
use crate::ir::Span;

/// The text of a field: what is between its quotes, or else all but the space around it.
pub type Field<'a> = Cow<'a, [u8]>;

/// The place of a quote that does not close its field.
pub struct BadQuote(pub usize);

/// A quote in a TSV file that could open a field of several lines, or be an ordinary character.
#[derive(Clone, Copy)]
pub struct Ambiguity {
    pub at: usize,
    /// Whether it was taken to open a field.
    pub is_opening: bool,
}

pub struct Rows<'a> {
    text: &'a [u8],
    separator: u8,
    at: usize,
    declared_width: Option<usize>,
    /// The number of fields in the last row that was not blank.
    width: Option<usize>,
    /// The first one.
    pub ambiguity: Option<Ambiguity>,
}

pub fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The place of the quote that closes the one at `open`. A doubled quote closes nothing.
pub fn closing_quote(text: &[u8], open: usize) -> Option<usize> {
    let next_quote = |from: usize| text[from..].iter().position(|byte| *byte == b'"').map(|at| from + at);
    let mut close = next_quote(open + 1)?;
    while text.get(close + 1) == Some(&b'"') {
        close = next_quote(close + 2)?;
    }
    Some(close)
}

fn unescaped(inside: &[u8]) -> Field<'_> {
    if !inside.contains(&b'"') {
        return Cow::Borrowed(inside);
    }
    // Every other piece is the second quote of a pair.
    Cow::Owned(inside.split_inclusive(|byte| *byte == b'"').step_by(2).flatten().copied().collect())
}

/// Whether a row is empty. A quoted field is a value, even if nothing is between its quotes.
pub fn is_blank(fields: &[Field], line: &str) -> bool {
    fields.iter().all(|field| field.is_empty()) && !line.contains('"')
}

/// The fields of a row that has been read before.
pub fn fields_of(text: &str, row: Span, separator: u8) -> Vec<Field<'_>> {
    let mut fields = Vec::new();
    Rows::new(&text[row.start as usize..row.end as usize], separator, None).read_past_bad_quotes(&mut fields);
    fields
}

/// The bytes of the row that starts at a place.
pub fn row_range(text: &str, separator: u8, at: usize) -> Range<usize> {
    Rows { at, ..Rows::new(text, separator, None) }.read(&mut Vec::new()).ok().flatten().unwrap_or(at..at)
}

/// The bytes of the field at a place in the row that starts at `at`, and has `width` of them.
pub fn field_range(text: &str, separator: u8, at: usize, width: usize, place: usize) -> Range<usize> {
    let mut rows = Rows { at, width: Some(width), ..Rows::new(text, separator, None) };
    let mut range = at..at;
    for column in 0..=place {
        let start = rows.at;
        if start > text.len() || rows.field(column).is_err() {
            break;
        }
        range = start..rows.at;
        rows.at += 1;
    }
    range
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: u8, declared_width: Option<usize>) -> Rows<'a> {
        Rows { text: text.as_bytes(), separator, at: 0, declared_width, width: None, ambiguity: None }
    }

    /// Puts the next row in `fields` and gives its place. After an error they are the fields before the quote.
    pub fn read(&mut self, fields: &mut Vec<Field<'a>>) -> Result<Option<Range<usize>>, BadQuote> {
        fields.clear();
        self.at += self.text[self.at..].iter().take_while(|byte| is_break(byte)).count();
        let start = self.at;
        if start == self.text.len() {
            return Ok(None);
        }
        loop {
            fields.push(self.field(fields.len())?);
            if self.text.get(self.at) != Some(&self.separator) {
                break;
            }
            self.at += 1;
        }
        if fields.iter().any(|field| !field.is_empty()) {
            self.width = Some(fields.len());
        }
        Ok(Some(start..self.at))
    }

    /// The same, but a line with a bad quote is passed over, as a title may be.
    pub fn read_past_bad_quotes(&mut self, fields: &mut Vec<Field<'a>>) -> Option<Range<usize>> {
        loop {
            match self.read(fields) {
                Ok(line) => return line,
                Err(BadQuote(at)) => self.at = at + self.text[at..].iter().take_while(|byte| !is_break(byte)).count(),
            }
        }
    }

    /// Where the last row ended.
    pub fn position(&self) -> usize {
        self.at
    }

    /// Goes on from the start of another row.
    pub fn seek(&mut self, at: usize) {
        self.at = at;
    }

    /// The field of a column that starts at a place, and its end.
    #[inline]
    pub fn field_at(&mut self, at: usize, column: usize) -> Result<(Field<'a>, usize), BadQuote> {
        self.at = at;
        Ok((self.field(column)?, self.at))
    }

    /// Reads the field that starts here, up to the separator or the line break after it.
    #[inline(always)]
    fn field(&mut self, column: usize) -> Result<Field<'a>, BadQuote> {
        let end = self.field_end(self.at);
        let plain = trimmed(&self.text[self.at..end]);
        let quoted = if plain.first() == Some(&b'"') { self.quoted(column)? } else { None };
        let (field, end) = quoted.unwrap_or((Cow::Borrowed(plain), end));
        self.at = end;
        Ok(field)
    }

    fn field_end(&self, from: usize) -> usize {
        let length = self.text[from..].iter().position(|byte| *byte == self.separator || is_break(byte));
        length.map_or(self.text.len(), |length| from + length)
    }

    /// The field that starts with a quote here, and its end. `None` if that quote is an ordinary character.
    fn quoted(&mut self, column: usize) -> Result<Option<(Field<'a>, usize)>, BadQuote> {
        let (text, is_tsv) = (self.text, self.separator == b'\t');
        let open = self.at + text[self.at..].iter().take_while(|byte| **byte != b'"').count();
        let ends = closing_quote(text, open).map(|close| (close, self.field_end(close)));
        match ends.filter(|(close, end)| trimmed(&text[close + 1..*end]).is_empty()) {
            Some((close, _)) if is_tsv && !self.wraps_field(open, close, column) => Ok(None),
            Some((close, end)) => Ok(Some((unescaped(&text[open + 1..close]), end))),
            None if is_tsv => Ok(None),
            None => Err(BadQuote(open)),
        }
    }

    /// Whether two quotes in a TSV file wrap one field. They do not if their lines are whole rows as they stand.
    fn wraps_field(&mut self, open: usize, close: usize, column: usize) -> bool {
        let inside = &self.text[open..close];
        let (has_tab, has_break) = (inside.contains(&b'\t'), inside.iter().any(is_break));
        let expected = self.width.or(self.declared_width);
        let could_split = has_break || (has_tab && expected.is_some_and(|width| column < width));
        if !could_split {
            return true;
        }
        let end = close + self.text[close..].iter().take_while(|byte| !is_break(byte)).count();
        let lines = self.text[open..end].split(is_break).filter(|line| !line.trim_ascii().is_empty());
        let mut widths = lines.map(|line| line.split(|byte| *byte == b'\t').count());
        let width = widths.next().map(|first| column + first).filter(|first| widths.all(|width| width == *first));
        let is_first_row = self.width.is_none();
        let are_rows =
            width.is_some_and(|width| width > 1 && (expected == Some(width) || (is_first_row && has_tab && has_break)));
        if has_break && (has_tab || (width == Some(1) && expected.is_none_or(|width| width == 1))) {
            self.ambiguity.get_or_insert(Ambiguity { at: open, is_opening: !are_rows });
        }
        !are_rows
    }
}
