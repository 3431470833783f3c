//! Telling a row of totals from a row of data.

use super::rows::Field;
use crate::ir::Term;

/// What spreadsheets and their users write before the totals.
const LABELS: [&str; 22] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "totale",
    "totaal",
    "totalt",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "summa",
    "suma",
    "razem",
    "celkem",
    "toplam",
    "итого",
    "всего",
    "合计",
    "总计",
    "合計",
    "합계",
];

fn label(fields: &[Field]) -> String {
    let first = fields.iter().find(|field| !field.is_empty());
    first.map_or(String::new(), |field| String::from_utf8_lossy(field).to_lowercase())
}

/// Whether the first field that is filled says "total" and no more.
pub fn is_labelled(fields: &[Field]) -> bool {
    LABELS.contains(&label(fields).trim_matches(|c: char| !c.is_alphanumeric()))
}

/// The sum of a column, but for its last cell.
#[derive(Clone, Default)]
pub struct Sum {
    above: f64,
    /// The cells in that sum that are not zero.
    terms: usize,
    last: f64,
}

impl Sum {
    pub fn push(&mut self, cell: &Term) {
        self.above += self.last;
        self.terms += usize::from(self.last != 0.0);
        self.last = match cell {
            Term::Int(value) => *value as f64,
            Term::Float(value) => value.0,
            _ => 0.0,
        };
    }

    /// Takes in some cells that are not the last: their sum, and how many of them are not zero.
    pub fn add(&mut self, sum: f64, terms: usize) {
        (self.above, self.terms) = (self.above + sum, self.terms + terms);
    }

    /// Takes in the cell that was pushed last so many more times.
    pub fn repeat(&mut self, times: usize) {
        self.add(self.last * times as f64, if self.last == 0.0 { 0 } else { times });
    }

    /// Whether the last cell is the sum of at least this many others.
    fn is_last(&self, terms: usize) -> bool {
        self.terms >= terms && self.last != 0.0 && (self.above - self.last).abs() <= 1e-12 * self.last.abs()
    }
}

/// Whether the last row, which has these fields, looks like a total of the columns above.
pub fn is_total(fields: &[Field], sums: &[Sum]) -> bool {
    let is_hinted = fields.first().is_some_and(|first| first.is_empty())
        || label(fields).split(|c: char| !c.is_alphabetic()).any(|word| LABELS.contains(&word));
    // A short column adds up by chance, as the identifiers 1, 2 and 3 do.
    let terms = if is_hinted { 2 } else { 4 };
    is_labelled(fields) || sums.iter().any(|sum| sum.is_last(terms))
}
