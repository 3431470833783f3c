//! Finding the row that names the columns, and each column in it.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;

use super::rows::{Field, Rows};
use super::schema::Column;

/// The header is looked for in this many rows. Reports have a few dozen lines above it at most.
pub const MOST_ROWS_SEARCHED: usize = 100;

/// The row that has most of the declared names.
pub struct Header {
    pub separator: u8,
    pub line: Range<usize>,
    pub names: Vec<String>,
    keys: Vec<String>,
}

/// A name without its letter case and what parts its words: `User ID` is `user_id`.
fn key(name: &str) -> String {
    let letters = name.chars().filter(|c| !(c.is_whitespace() || matches!(c, '_' | '-')));
    letters.flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
}

/// How far a header's name is from a declared one, if it could be meant by that.
fn distance(declared: &str, found: &str) -> Option<usize> {
    // The distance takes quadratic time, and no name has more bytes than this.
    const LONGEST: usize = 128;
    if declared.len().max(found.len()) > LONGEST {
        return None;
    }
    let is_part = |part: &str, whole: &str| part.len() > 1 && whole.contains(part);
    let distance = strsim::osa_distance(declared, found);
    let is_near = distance <= declared.chars().count().div_ceil(3) && distance < found.chars().count();
    (is_near || is_part(declared, found) || is_part(found, declared)).then_some(distance)
}

impl Header {
    /// The best row under any of these separators, of which the first wins a tie. `None` if there are no rows.
    pub fn find(text: &str, separators: &[u8], columns: &[Column]) -> Option<Header> {
        let wanted = columns.iter().map(|column| key(column.name.as_str())).collect_vec();
        let mut candidates: Vec<Header> = Vec::new();
        for separator in separators {
            let (mut rows, mut fields) = (Rows::new(text, *separator, None), Vec::new());
            for _ in 0..MOST_ROWS_SEARCHED {
                let Some(line) = rows.read_past_bad_quotes(&mut fields) else { break };
                let row = Header::new(*separator, line, &fields);
                let is_sure = row.count(&wanted) == wanted.len() && row.filled() > 1;
                candidates.extend(Some(row).filter(|row| row.filled() > 0));
                if is_sure {
                    break;
                }
            }
        }
        // A title may be the name of the one declared column, so a row of several names comes first.
        let complete = candidates.iter().enumerate().filter(|(_, row)| row.count(&wanted) == wanted.len());
        let complete = complete.min_by_key(|(_, row)| (row.filled() == 1, row.line.start, Reverse(row.names.len())));
        let best = complete.map(|(place, _)| place).or_else(|| {
            let near = |row: &Header| wanted.iter().filter(|name| row.nearest_key(name, &[]).is_some()).count();
            candidates.iter().position_min_by_key(|row| Reverse((row.count(&wanted), near(row), row.filled())))
        })?;
        Some(candidates.swap_remove(best))
    }

    fn new(separator: u8, line: Range<usize>, fields: &[Field]) -> Header {
        let names = fields.iter().map(|field| String::from_utf8_lossy(field).trim().to_owned()).collect_vec();
        Header { separator, line, keys: names.iter().map(|name| key(name)).collect(), names }
    }

    fn count(&self, wanted: &[String]) -> usize {
        wanted.iter().filter(|name| self.keys.contains(name)).count()
    }

    /// The number of its fields that are not empty.
    pub fn filled(&self) -> usize {
        self.names.iter().filter(|name| !name.is_empty()).count()
    }

    /// The numbers of fields that a row below may have. Empty ones at the header's end need not be there.
    pub fn widths(&self) -> Range<usize> {
        self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1)..self.names.len() + 1
    }

    /// The places of a name. If some are spelt exactly as it is, only those.
    pub fn places(&self, name: &str) -> Vec<usize> {
        let wanted = key(name);
        self.keys.iter().positions(|key| *key == wanted).min_set_by_key(|place| self.names[*place] != name)
    }

    /// The place of the name that a missing one may have been meant for, outside the places that are taken.
    pub fn nearest(&self, name: &str, taken: &[usize]) -> Option<usize> {
        self.nearest_key(&key(name), taken)
    }

    fn nearest_key(&self, wanted: &str, taken: &[usize]) -> Option<usize> {
        let free = self.keys.iter().enumerate().filter(|(place, _)| !taken.contains(place));
        free.filter_map(|(place, key)| Some((distance(wanted, key)?, place))).min().map(|(_, place)| place)
    }
}
