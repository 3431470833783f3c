//! Facts from CSV and TSV files.

use std::path::Path;

use csv::{ByteRecord, ReaderBuilder};
use num_bigint::BigInt;
use obvert_runtime::unstable::{Constants, Functor, Span, Value};
use obvert_runtime::{Symbol, Term};
use rustc_hash::FxHashMap;

use super::{Loader, Problem};

/// A request to load a file of rows.
pub struct Input<'a> {
    /// The predicate's name.
    pub name: Symbol,
    /// Its arity, unless the first row is to give it.
    pub arity: Option<usize>,
    /// The file.
    pub path: &'a Path,
    /// Whether its first row names the columns.
    pub has_header: bool,
    /// The directive that asks for it.
    pub from: Option<Span>,
}

impl Loader<'_> {
    /// Adds each row of a file as a fact.
    pub fn facts(&mut self, input: &Input) {
        if let Some(Err(problem)) = self.source(input.path, input.from).map(|file| self.rows(input, file)) {
            self.report(problem);
        }
    }

    fn rows(&mut self, input: &Input, file: u32) -> Result<(), Problem> {
        let (text, constants) = (self.sources.text(file).clone(), self.unit.constants.clone());
        let separator = separator(input, &text);
        let mut reader =
            ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
        let (mut record, mut row): (ByteRecord, Vec<Value>) = (ByteRecord::new(), Vec::new());
        let mut known: FxHashMap<Box<[u8]>, Value> = FxHashMap::default();
        let (mut first, mut place): (Option<(usize, Span)>, Option<usize>) = (None, None);
        loop {
            let start = reader.position().byte() as usize;
            if !reader.read_byte_record(&mut record).unwrap_or(false) {
                break;
            }
            let raw = &text[start..reader.position().byte() as usize];
            let line = raw.trim_matches(['\r', '\n']);
            let start = start + raw.len() - raw.trim_start_matches(['\r', '\n']).len();
            let span = Span { file, start: start as u32, end: (start + line.len()) as u32 };
            if line.contains('"') && !has_sound_quotes(line, char::from(separator)) {
                return Err(Problem::BadQuotes { span });
            }
            if record.iter().all(|field| field.trim_ascii().is_empty()) && !line.contains('"') {
                continue;
            }
            let is_first = first.is_none();
            let (arity, first_row) = *first.get_or_insert((input.arity.unwrap_or(record.len()), span));
            if record.len() != arity {
                return Err(Problem::RaggedRow {
                    span,
                    found: record.len(),
                    arity,
                    set_by: input.from.unwrap_or(first_row),
                    is_first,
                });
            }
            if is_first {
                self.declare(Functor::new(input.name, arity), input.from.unwrap_or(span))?;
                place = self.definitions().get_index_of(&Functor::new(input.name, arity));
            }
            if separator != b',' && record.iter().any(has_decimal_comma) {
                return Err(Problem::DecimalComma { span });
            }
            if let Some(place) = place.filter(|_| !(is_first && input.has_header)) {
                row.clear();
                row.extend(record.iter().map(|field| value(field.trim_ascii(), &constants, &mut known)));
                self.definitions()[place].table(arity, &constants).insert(&row);
                if let Some(places) = &mut self.places {
                    places.push((Term::apply(input.name, row.iter().map(|value| constants.term(*value))), span));
                }
            }
        }
        match (first, input.arity, input.from) {
            (None, Some(arity), Some(span)) => self.declare(Functor::new(input.name, arity), span).map(drop),
            (None, ..) => Err(Problem::NoRows { name: self.sources.name(file).to_owned() }),
            _ => Ok(()),
        }
    }
}

/// A tab for a `.tsv` file. Otherwise a comma, unless the first rows split only at semicolons or tabs.
fn separator(input: &Input, text: &str) -> u8 {
    let is_tsv = input
        .path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("tsv") || extension.eq_ignore_ascii_case("tab"));
    let splits_evenly = |separator: &u8| {
        let reader =
            ReaderBuilder::new().delimiter(*separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
        let rows = reader
            .into_byte_records()
            .filter_map(Result::ok)
            .filter(|row| row.iter().any(|field| !field.trim_ascii().is_empty()));
        let widths: Vec<usize> = rows.take(20).map(|row| row.len()).collect();
        widths.iter().all(|width| *width > 1 && *width == input.arity.unwrap_or(widths[0]))
    };
    let first_line = text.trim_start().split(['\n', '\r']).next().unwrap_or("");
    let is_there = |separator: &u8| input.arity != Some(1) && first_line.contains(char::from(*separator));
    let order = if is_tsv {
        *b"\t,;"
    } else if first_line.contains('\t') {
        *b"\t;,"
    } else if first_line.contains(';')
        && text.split([';', '\n']).take(200).any(|field| has_decimal_comma(field.as_bytes()))
    {
        *b";,\t"
    } else {
        *b",;\t"
    };
    let usual = if is_tsv { b'\t' } else { b',' };
    order
        .into_iter()
        .find(splits_evenly)
        .or_else(|| order.into_iter().find(is_there))
        .filter(|_| !is_tsv)
        .unwrap_or(usual)
}

/// Whether each field that opens with a quote closes with one. The reader would take a stray quote
/// as it comes, and could swallow the following rows.
fn has_sound_quotes(mut row: &str, separator: char) -> bool {
    while !row.is_empty() {
        let Some(mut rest) = row.strip_prefix('"') else {
            let (field, rest) = row.split_once(separator).unwrap_or((row, ""));
            if field.trim_start().starts_with('"') {
                return false;
            }
            row = rest;
            continue;
        };
        loop {
            let Some((_, after)) = rest.split_once('"') else { return false };
            rest = after.strip_prefix('"').unwrap_or(after);
            if rest.len() == after.len() {
                break;
            }
        }
        let (padding, after) = rest.split_once(separator).unwrap_or((rest, ""));
        if !padding.trim().is_empty() {
            return false;
        }
        row = after;
    }
    true
}

fn is_digits(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

fn has_decimal_comma(field: &[u8]) -> bool {
    let field = field.trim_ascii();
    let mut parts = field.strip_prefix(b"-").unwrap_or(field).split(|byte| *byte == b',');
    matches!((parts.next(), parts.next(), parts.next()), (Some(whole), Some(fraction), None) if is_digits(whole) && is_digits(fraction))
}

/// The number that a field spells plainly: no leading zero, no plus sign, and no exponent without a point.
fn number(field: &[u8]) -> Option<Term> {
    let digits = field.strip_prefix(b"-").unwrap_or(field);
    let (whole, rest) = digits.split_at(digits.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let text = matches!(whole, [b'1'..=b'9', ..] | [b'0']).then(|| str::from_utf8(field).ok())??;
    match rest {
        [] if text == "-0" => None,
        [] => text.parse().map(Term::Int).ok().or_else(|| text.parse::<BigInt>().ok().map(Term::integer)),
        [b'.', b'0'..=b'9', ..] => text.parse::<f64>().ok().filter(|value| value.is_finite()).map(Term::float),
        _ => None,
    }
}

fn value(field: &[u8], constants: &Constants, known: &mut FxHashMap<Box<[u8]>, Value>) -> Value {
    if let Some(number) = number(field) {
        return constants.value(&number);
    }
    known.get(field).copied().unwrap_or_else(|| {
        let value = constants.value(&Term::atom(&*String::from_utf8_lossy(field)));
        known.insert(field.into(), value);
        value
    })
}
