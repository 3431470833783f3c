//! Noticing one label in two spellings, as `staff` and `Staff` are. A rule about the one misses the other.

use rustc_hash::FxHashMap;

use crate::ir::Span;

/// A column with more values than this holds names or codes, which may well differ only in case.
const MOST_LABELS: usize = 256;

/// The values of one column.
#[derive(Clone, Default)]
pub struct Spellings {
    labels: FxHashMap<String, Span>,
    twins: Option<[Span; 2]>,
}

/// A label without what people type in several ways: case, kinds of space, full-width letters and a final point.
fn folded(text: &str) -> String {
    let narrow = |c: char| match c {
        '！'..='～' => char::from_u32(u32::from(c) - u32::from('！') + u32::from('!')).unwrap_or(c),
        _ => c,
    };
    let words: Vec<&str> = text.trim_end_matches('.').split_whitespace().collect();
    words.join(" ").chars().map(narrow).flat_map(char::to_lowercase).collect()
}

impl Spellings {
    /// Takes in a value that the column has not had before.
    pub fn push(&mut self, text: &str, span: impl Fn() -> Span) {
        if self.labels.len() <= MOST_LABELS
            && let Some(first) = self.labels.insert(folded(text), span())
        {
            self.twins.get_or_insert([first, span()]);
        }
    }

    /// The first two cells that seem to be one label.
    pub fn twins(&self) -> Option<[Span; 2]> {
        self.twins.filter(|_| self.labels.len() <= MOST_LABELS)
    }
}
