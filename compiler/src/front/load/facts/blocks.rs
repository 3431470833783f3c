//! Reading the middle of a large file on all cores.
//!
//! Each thread splits a block of lines, reads the small integers, and lists the other fields once each. What those mean
//! is then worked out in the order of the file, so nothing depends on the number of threads. A block gives up at anything
//! irregular, and the file is then read a row at a time.

use std::ops::Range;

use indexmap::IndexMap;
use obvert_runtime::unstable::{for_each_in_parallel, threads};
use rustc_hash::FxBuildHasher;

use super::rows::{Field, Rows, is_break};
use crate::ir::Value;

/// With fewer bytes than this, threads are not worth starting.
const FEWEST_BYTES: usize = 1 << 16;
/// The rows that are read one at a time first, since they may be a title or a header.
pub const FIRST_ROWS: usize = 4;

/// What becomes of the field at one place of a row.
#[derive(Clone, Copy)]
pub struct Use {
    pub argument: usize,
    /// Whether `12` there is an integer.
    pub is_numeric: bool,
}

/// The small integers of an argument: how many, how many of them are not zero, and their sum.
#[derive(Clone, Copy, Default)]
pub struct Integers {
    pub count: usize,
    pub terms: usize,
    pub sum: i64,
}

/// Where a field first occurs as an argument, and how often it does.
pub struct Occurrence {
    pub row_start: usize,
    pub count: usize,
}

#[derive(Default)]
pub struct Block<'a> {
    bytes: Range<usize>,
    is_regular: bool,
    pub rows: usize,
    /// Each is a small integer, or is pending by its place among the texts.
    cells: Vec<Value>,
    pub texts: IndexMap<(usize, Field<'a>), Occurrence, FxBuildHasher>,
    pub integers: Vec<Integers>,
}

/// The integer of at most nine digits that is spelt plainly from a place on, and its end.
#[inline(always)]
fn integer(text: &[u8], start: usize) -> Option<(i64, usize)> {
    let first = start + usize::from(text.get(start) == Some(&b'-'));
    let (mut end, mut value) = (first, 0_i64);
    while let Some(digit) = text.get(end).map(|byte| byte.wrapping_sub(b'0')).filter(|digit| *digit < 10) {
        (end, value) = (end + 1, value.wrapping_mul(10).wrapping_add(digit.into()));
    }
    let is_plain = (1..=9).contains(&(end - first)) && (text[first] != b'0' || end == start + 1);
    is_plain.then(|| (if first > start { -value } else { value }, end))
}

/// About how many lines a text has. The inner sum is of bytes, so that it takes many at once.
fn lines(text: &[u8]) -> usize {
    text.chunks(u8::MAX.into())
        .map(|chunk| usize::from(chunk.iter().fold(0_u8, |count, byte| count + u8::from(*byte == b'\n'))))
        .sum()
}

impl<'a> Block<'a> {
    fn read(&mut self, text: &'a str, separator: u8, uses: &[Option<Use>]) -> Option<()> {
        let text = &text[..self.bytes.end];
        let (bytes, width, mut at) = (text.as_bytes(), uses.iter().flatten().count(), self.bytes.start);
        // What a quote means in a TSV file depends on the rows around it.
        if separator == b'\t' && text[at..].contains('"') {
            return None;
        }
        let (mut rows, mut row) = (Rows::new(text, separator, None), vec![Value::default(); width]);
        self.integers = vec![Integers::default(); width];
        self.cells.reserve(width * lines(&bytes[at..]));
        loop {
            while bytes.get(at).is_some_and(is_break) {
                at += 1;
            }
            if at >= bytes.len() {
                return Some(());
            }
            let (row_start, mut is_blank) = (at, true);
            for (place, usage) in uses.iter().enumerate() {
                let ends_field = |end: usize| {
                    bytes
                        .get(end)
                        .is_some_and(|byte| if place + 1 < uses.len() { *byte == separator } else { is_break(byte) })
                };
                if let Some(Use { argument, is_numeric: true }) = *usage
                    && let Some((value, end)) = integer(bytes, at).filter(|(_, end)| ends_field(*end))
                {
                    let Integers { count, terms, sum } = &mut self.integers[argument];
                    (*count, *terms, *sum) = (*count + 1, *terms + usize::from(value != 0), *sum + value);
                    (row[argument], at, is_blank) = (Value::small(value)?, end + 1, false);
                    continue;
                }
                let (field, end) = rows.field_at(at, place).ok().filter(|(_, end)| ends_field(*end))?;
                (at, is_blank) = (end + 1, is_blank && field.is_empty());
                if let Some(Use { argument, .. }) = *usage {
                    let entry = self.texts.entry((argument, field));
                    row[argument] = Value::pending(entry.index());
                    entry.or_insert(Occurrence { row_start, count: 0 }).count += 1;
                }
            }
            if is_blank {
                return None;
            }
            row.iter().for_each(|value| self.cells.push(*value));
            self.rows += 1;
        }
    }

    /// Adds its rows to some cells, given the value of each of its texts.
    pub fn append_to(self, cells: &mut Vec<Value>, values: &[Value]) {
        cells.extend(self.cells.into_iter().map(|cell| cell.settled(values)));
    }
}

/// The blocks for the lines from a place up to the last two, which may be totals, and where they end.
pub fn blocks<'a>(text: &'a str, start: usize, separator: u8, uses: &[Option<Use>]) -> Option<(Vec<Block<'a>>, usize)> {
    let line_start = |before: usize| text.as_bytes()[..before].iter().rposition(is_break).map_or(0, |at| at + 1);
    let previous = |end: usize| line_start(text[..end].trim_end().len());
    let end = previous(previous(text.len()));
    let length = end.checked_sub(start).filter(|length| *length >= FEWEST_BYTES)?;
    let count = threads().min(length / FEWEST_BYTES);
    let bound =
        |number: usize| if number == count { end } else { line_start(start + length / count * number).max(start) };
    let mut blocks: Vec<Block> =
        (0..count).map(|number| Block { bytes: bound(number)..bound(number + 1), ..Block::default() }).collect();
    for_each_in_parallel(&mut blocks, |block| block.is_regular = block.read(text, separator, uses).is_some());
    blocks.iter().all(|block| block.is_regular).then_some((blocks, end))
}
