//! A source file with some facts removed and added, and everything else as it was.

use std::ops::Range;

use indexmap::IndexMap;
use obvert_runtime::Term;
use obvert_runtime::unstable::{Functor, Span};
use rustc_hash::FxHashSet;

use super::extension::literal;
use crate::extension::transaction::Commit;
use crate::syntax::{Operators, push_full_stop};

/// A fact that is to be deleted stands here, in another file.
#[derive(Clone, Copy, Debug)]
pub struct Elsewhere(pub Span);

/// The text of a file after a commit. `places` holds every fact of the program. A new fact follows
/// the last one of its predicate, or else ends the file.
pub fn edited(
    (file, text): (u32, &str),
    places: &[(Term, Span)],
    commit: &Commit,
    operators: &Operators,
) -> Result<String, Elsewhere> {
    let deleted: FxHashSet<&Term> = commit.deleted.iter().collect();
    let portable = Operators::portable();
    let mut additions: IndexMap<Option<Functor>, (Option<Span>, Vec<String>)> = IndexMap::new();
    for fact in &commit.inserted {
        let mut sentence = literal(fact, &portable, operators);
        push_full_stop(&mut sentence);
        additions.entry(fact.functor()).or_default().1.push(sentence);
    }
    let mut edits: Vec<(Range<usize>, String)> = Vec::new();
    for (_, span) in places.iter().filter(|(fact, _)| deleted.contains(fact)) {
        if span.file != file {
            return Err(Elsewhere(*span));
        }
        edits.extend(removal(text, *span).map(|range| (range, String::new())));
    }
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let mut anchors = places.iter().rev().filter(|(_, span)| span.file == file);
    let mut missing = additions.len();
    while missing > 0
        && let Some((fact, span)) = anchors.next()
    {
        if let Some((anchor @ None, _)) = additions.get_mut(&fact.functor()) {
            (*anchor, missing) = (Some(*span), missing - 1);
        }
    }
    let mut ending = String::new();
    for (anchor, facts) in additions.into_values() {
        let lines = facts.join(newline) + newline;
        let Some(end) = anchor.map(|span| full_stop(text, span) + 1) else {
            ending += &lines;
            continue;
        };
        edits.push(match text[end..].split_once('\n') {
            Some((rest, _)) if rest.trim().is_empty() || rest.trim_start().starts_with('%') => {
                (end + rest.len() + 1..end + rest.len() + 1, lines)
            }
            // The rest of the line may open a clause or a comment that goes on below.
            _ => (end..end, format!(" {}", facts.join(" "))),
        });
    }
    let mut result = applied(text, edits);
    if !ending.is_empty() && !result.is_empty() && !result.ends_with('\n') {
        result += newline;
    }
    Ok(result + &ending)
}

/// Where the full stop after a fact is. Only layout and comments can come between.
fn full_stop(text: &str, fact: Span) -> usize {
    let mut rest = text[fact.end as usize..].trim_start();
    while let Some(closer) = [("%", "\n"), ("/*", "*/")].iter().find(|(opener, _)| rest.starts_with(opener)) {
        rest = rest[closer.0.len()..].split_once(closer.1).map_or("", |(_, after)| after).trim_start();
    }
    (text.len() - rest.len()).min(text.len() - 1)
}

/// The bytes of a fact and of its full stop.
fn removal(text: &str, fact: Span) -> [Range<usize>; 2] {
    let stop = full_stop(text, fact);
    [fact.start as usize..fact.end as usize, stop..stop + 1]
}

/// Makes the edits. A removal takes the spaces after it, and a line that it leaves blank.
fn applied(text: &str, mut edits: Vec<(Range<usize>, String)>) -> String {
    const SPACES: [char; 2] = [' ', '\t'];
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut result, mut done) = (String::with_capacity(text.len()), 0);
    for (range, new) in edits {
        result += &text[done..range.start.max(done)];
        done = done.max(range.end);
        if range.is_empty() {
            result += if result.is_empty() || result.ends_with(['\n', ' ']) { new.trim_start() } else { &new };
            // The space that parted the anchor from what follows may have gone with the anchor.
            if !result.ends_with('\n') && !text[done..].starts_with(char::is_whitespace) {
                result.push(if done == text.len() { '\n' } else { ' ' });
            }
            continue;
        }
        let rest = text[done..].trim_start_matches(SPACES);
        done = text.len() - rest.len();
        if let Some(after) = rest.strip_prefix("\r\n").or(rest.strip_prefix('\n')) {
            result.truncate(result.trim_end_matches(SPACES).len());
            if result.is_empty() || result.ends_with('\n') {
                done = text.len() - after.len();
            }
        }
    }
    result + &text[done..]
}
