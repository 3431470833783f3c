//! Noticing the rows that read well, but probably not as their author meant.

use super::blocks::Block;
use super::field::{has_decimal_comma, is_name};
use super::rows::fields_of;
use super::total;
use crate::front::load::Problem;
use crate::ir::Span;

#[derive(Clone, Default)]
struct Column {
    numbers: usize,
    /// The fields that are neither numbers nor empty.
    texts: usize,
    starts_with_text: bool,
    /// The first field that spells a number in some other way, and whether by a comma.
    misspelt: Option<(Span, String, bool)>,
}

/// What the fields of a file have been like.
#[derive(Default)]
pub struct Survey {
    columns: Vec<Column>,
    rows: usize,
    first: Span,
    last: Span,
    curly: Option<Span>,
}

/// Whether a field that is an atom would be a number to a person: `1,200`, `5E-01`, `(3)`, `$2.50`. `007` is a code.
fn is_numeric(field: &[u8]) -> bool {
    let is_numeral = |c: char| c.is_numeric() || "+-−–.,'’()%$€£¥eE".contains(c) || c.is_whitespace();
    !field.first().is_some_and(u8::is_ascii_alphabetic)
        && !field.iter().all(u8::is_ascii_digit)
        && str::from_utf8(field).is_ok_and(|text| text.chars().all(is_numeral) && text.contains(char::is_numeric))
}

impl Survey {
    pub fn begin_row(&mut self, width: usize, span: Span) {
        if self.rows == 0 {
            (self.columns, self.first) = (vec![Column::default(); width], span);
        }
        (self.rows, self.last) = (self.rows + 1, span);
    }

    #[inline]
    pub fn field(&mut self, place: usize, field: &[u8], is_number: bool, row: impl Fn() -> Span) {
        let column = &mut self.columns[place];
        column.numbers += usize::from(is_number);
        if is_number || field.is_empty() {
            return;
        }
        column.texts += 1;
        column.starts_with_text |= self.rows == 1 && !field.iter().all(u8::is_ascii_digit);
        if column.misspelt.is_none() && is_numeric(field) {
            column.misspelt = Some((row(), String::from_utf8_lossy(field).into_owned(), has_decimal_comma(field)));
        }
        if field.starts_with("“".as_bytes()) {
            self.curly.get_or_insert_with(row);
        }
    }

    /// Takes in a block, given which of its texts are numbers and the span of the row that starts at a place.
    pub fn block(&mut self, block: &Block, are_numbers: impl Iterator<Item = bool>, row: impl Fn(usize) -> Span) {
        self.rows += block.rows;
        self.columns.iter_mut().zip(&block.integers).for_each(|(column, integers)| column.numbers += integers.count);
        for (((place, field), occurrence), is_number) in block.texts.iter().zip(are_numbers) {
            // No warning tells two from more.
            (0..occurrence.count.min(2))
                .for_each(|_| self.field(*place, field, is_number, || row(occurrence.row_start)));
        }
    }

    pub fn warnings(self, text: &str, separator: u8, is_arity_declared: bool) -> Vec<Problem> {
        let Survey { columns, rows, first: span, last, curly } = self;
        let fields = fields_of(text, last, separator);
        let has_number = fields.iter().any(|field| !field.is_empty() && !is_name(field));
        let is_total = rows > 2 && has_number && total::is_labelled(&fields);
        let filled = |column: &Column| column.numbers + column.texts;
        let is_heading = |column: &Column| {
            column.starts_with_text && column.texts == 1 && column.numbers > 1 && column.misspelt.is_none()
        };
        let heading = columns.iter().any(is_heading).then_some(Problem::LikeHeading { span });
        let is_trailing = !is_arity_declared && rows > 0 && columns.last().is_some_and(|last| filled(last) == 0);
        let misspelt = columns.into_iter().filter_map(|Column { misspelt, numbers, .. }| {
            let (span, field, has_comma) = misspelt?;
            (has_comma || numbers > 0).then_some(Problem::LikeNumber { span, field })
        });
        let others = [
            is_trailing.then_some(Problem::TrailingSeparator { span }),
            curly.map(|span| Problem::CurlyQuotes { span }),
            is_total.then_some(Problem::LikeTotal { span: last }),
        ];
        heading.into_iter().chain(misspelt).chain(others.into_iter().flatten()).collect()
    }
}
