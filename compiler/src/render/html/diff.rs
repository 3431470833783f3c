//! What changed between two printed programs, in time that is linear in their size.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use super::listing::{code, row};
use super::page::omitted;

/// Myers's algorithm is quadratic at worst, so it sees only this many lines of each side.
const MOST_COMPARED: usize = 2000;
/// The rows shown of one diff. A report has one for each pass.
const MOST_SHOWN: usize = 600;
/// The unchanged lines on each side of a change, as in `diff -u`.
const CONTEXT: usize = 3;

/// A unified diff.
pub struct Diff {
    /// The number of lines that are new.
    pub added: usize,
    /// The number of lines that are gone.
    pub removed: usize,
    /// The first changes, as HTML.
    pub html: String,
}

impl Diff {
    /// Compares two texts that have one paragraph for each predicate.
    pub fn new(before: &str, after: &str) -> Diff {
        let (old, new) = (changed_lines(before, after), changed_lines(after, before));
        let (added, removed) = (surplus(&new, &old), surplus(&old, &new));
        let (old, new) = (&old[..old.len().min(MOST_COMPARED)], &new[..new.len().min(MOST_COMPARED)]);
        let (mut rows, mut shown) = (Vec::new(), 0);
        for hunk in group_diff_ops(capture_diff_slices(Algorithm::Myers, old, new), CONTEXT) {
            if (1..MOST_SHOWN).contains(&rows.len()) {
                rows.push(row("gap", "⋯"));
            }
            for change in hunk.iter().flat_map(|op| op.iter_changes(old, new)).take(MOST_SHOWN - rows.len()) {
                let class = match change.tag() {
                    _ if change.value().is_empty() => "",
                    ChangeTag::Equal => "",
                    ChangeTag::Delete => "removed",
                    ChangeTag::Insert => "added",
                };
                shown += usize::from(!class.is_empty());
                rows.push(row(class, change.value()));
            }
        }
        let html = code("diff", &rows.concat()) + &omitted((added + removed).saturating_sub(shown), "changed line");
        Diff { added, removed, html }
    }
}

/// The lines of the paragraphs that the other text does not have, with a blank line between two.
fn changed_lines<'a>(text: &'a str, other: &str) -> Vec<&'a str> {
    let unchanged: FxHashSet<&str> = other.trim_end().split("\n\n").collect();
    let changed = text.trim_end().split("\n\n").filter(|paragraph| !unchanged.contains(paragraph));
    changed.flat_map(|paragraph| [""].into_iter().chain(paragraph.lines())).skip(1).collect()
}

/// How many of these lines the others do not match, in any order.
fn surplus(lines: &[&str], others: &[&str]) -> usize {
    let others = others.iter().counts();
    let counts = lines.iter().filter(|line| !line.is_empty()).counts();
    counts.into_iter().map(|(line, count)| count.saturating_sub(others.get(line).copied().unwrap_or(0))).sum()
}
