//! The few lines of a file that a diagnostic shows.
//!
//! ariadne prints whole lines, and numbers them by counting. So it is given the lines on which a label begins or
//! ends, of a long line only a window round each such point, and an empty line for each of the others.
//! A line offset would not do: ariadne adds it to the place in its heading, but not to the numbers in the margin.

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;

use super::sources::File;
use crate::ir::Span;

/// A line of more bytes than this is shown in windows. It would wrap in most terminals, and its labels too.
const LONG_LINE: usize = 160;
/// How many bytes a window shows on each side of its point, so that one fits 80 columns with the margin.
const WINDOW: usize = 30;

#[derive(Default)]
pub(super) struct Excerpt {
    pub text: String,
    /// How many lines `text` has.
    pub lines: usize,
    /// Where each span lies in `text`, in characters. None is empty.
    pub ranges: Vec<Range<usize>>,
}

impl Excerpt {
    pub fn new(file: &File, spans: impl Iterator<Item = Span>) -> Excerpt {
        let ends = spans.map(|span| first_and_last(file, span)).collect_vec();
        let points = ends.iter().flatten().copied().sorted().dedup();
        let mut excerpt = Excerpt::default();
        let mut positions = BTreeMap::new();
        for (line, points) in &points.chunk_by(|&point| file.line_of(point)) {
            excerpt.text.push_str(&"\n".repeat(line - excerpt.lines));
            excerpt.push_line(file, line, points, &mut positions);
        }
        excerpt.ranges = ends.iter().map(|[first, last]| positions[first]..positions[last] + 1).collect();
        excerpt
    }

    /// The column, from 1, of a position in `text`.
    pub fn column(&self, position: usize) -> usize {
        self.text.chars().take(position).fold(1, |column, c| if c == '\n' { 1 } else { column + 1 })
    }

    /// Copies a line, and records the position in `text` of each of its points, which come in order.
    fn push_line(
        &mut self,
        file: &File,
        line: usize,
        points: impl Iterator<Item = usize>,
        positions: &mut BTreeMap<usize, usize>,
    ) {
        let bytes = file.line(line);
        let reach = if bytes.len() > LONG_LINE { WINDOW } else { LONG_LINE };
        let mut copied = bytes.start;
        for point in points {
            let at = point.min(bytes.end);
            let from = file.text.floor_char_boundary(at.saturating_sub(reach));
            if from > copied {
                self.text.push('…');
                copied = from;
            }
            let to = file.text.floor_char_boundary(at + reach).min(bytes.end);
            self.text.extend(file.text[copied..to].chars().map(printable));
            copied = to;
            positions.insert(point, self.text.chars().count() - file.text[at..to].chars().count());
        }
        self.text.push_str(if copied < bytes.end { "…\n" } else { "\n" });
        self.lines = line + 1;
    }
}

/// The offsets of the first and the last character of a span.
fn first_and_last(file: &File, span: Span) -> [usize; 2] {
    let Range { start, end } = file.range(span);
    [start, file.text.floor_char_boundary(end.saturating_sub(1)).max(start)]
}

/// Keeps source text from breaking a line or steering the terminal.
pub(super) fn printable(c: char) -> char {
    match c {
        '\t' => c,
        _ if c.is_whitespace() => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}
