//! A source file with some facts removed and added, and everything else as it was.

use std::ops::Range;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::extension::transaction::Commit;
use crate::front::Loaded;
use crate::front::diagnostic::Diagnostic;
use crate::front::load::Place;
use crate::front::syntax::{DoubleQuotes, Operators, push_full_stop};
use crate::ir::notation::{indicator, literal};
use crate::ir::{Functor, Program, Span, Term, deep};

const BREAKS: [char; 2] = ['\n', '\r'];

/// Why a commit cannot be written.
#[derive(Clone, Debug)]
pub enum Unwritable {
    /// A fact that is to be deleted stands here, in another file.
    Elsewhere(Span),
    /// A fact that is to be deleted comes from this rule.
    Rule(Span),
    /// This new fact holds a string, and would stand where double quotes mean something else.
    String(String),
}

impl Unwritable {
    /// The error, for the file of this name.
    pub fn diagnostic(&self, written: &str) -> Diagnostic {
        let error = |why: String| Diagnostic::error(format!("{why}, so nothing is written"));
        match self {
            Unwritable::Elsewhere(span) => error(format!("a deleted fact is not in {written}"))
                .label(*span, "it is here")
                .with_note("`-o` writes one source file, and never a CSV file")
                .with_help(
                    "if the fact is in a source file, give that file to `-o`; \
                     without `-o` the changes are only printed",
                ),
            Unwritable::Rule(span) => error("a deleted fact is written as a rule".to_owned())
                .label(*span, "this gives it")
                .with_help("write it without a body"),
            Unwritable::String(fact) => error(format!("a new fact holds a string that {written} cannot spell"))
                .with_note(format!("where `{fact}` would go, the `double_quotes` flag is not `string`")),
        }
    }
}

/// The text of a file after a commit. A new fact follows the last one of its predicate, or else ends the file.
pub fn edited(file: u32, program: &Program, loaded: &Loaded, commit: &Commit) -> Result<String, Unwritable> {
    let text: &str = loaded.sources.text(file);
    let newline = ["\r\n", "\n", "\r"].into_iter().find(|ending| text.contains(ending)).unwrap_or("\n");
    let mut edits: Vec<(Range<usize>, String)> =
        removals(file, program, loaded, commit)?.into_iter().map(|range| (range, String::new())).collect();
    let mut ending = String::new();
    for (anchor, facts) in additions(file, loaded, commit)? {
        let lines = facts.join(newline) + newline;
        let Some(end) = anchor else {
            ending += &lines;
            continue;
        };
        let line_end = text[end..].find(BREAKS).map(|length| end + length);
        let is_last = |at: &usize| matches!(text[end..*at].trim_start().chars().next(), None | Some('%'));
        edits.push(match line_end.filter(is_last).and_then(|at| after_break(&text[at..])) {
            Some(rest) => (text.len() - rest.len()..text.len() - rest.len(), lines),
            // The rest of the line may open a clause or a comment that goes on below.
            None => (end..end, format!(" {}", facts.join(" "))),
        });
    }
    for pred in &commit.emptied {
        let declared = program[*pred].span;
        let is_removed = |(range, _): &(Range<usize>, String)| range.contains(&(declared.start as usize));
        if declared.file == file && edits.iter().any(is_removed) {
            ending += &format!(":- dynamic {}.{newline}", indicator(program[*pred].functor));
        }
    }
    let mut result = applied(text, edits, newline);
    if !ending.is_empty() && !result.is_empty() && !result.ends_with(BREAKS) {
        result += newline;
    }
    Ok(result + &ending)
}

/// The bytes of each deleted fact, and of its full stop.
fn removals(file: u32, program: &Program, loaded: &Loaded, commit: &Commit) -> Result<Vec<Range<usize>>, Unwritable> {
    let deleted: FxHashSet<&Term> = commit.deleted.iter().collect();
    let (mut ranges, mut removed): (Vec<Range<usize>>, FxHashSet<Span>) = Default::default();
    for &Place { span, full_stop, .. } in loaded.places.facts.iter().filter(|place| deleted.contains(&place.fact)) {
        let stop = full_stop.filter(|_| span.file == file).ok_or(Unwritable::Elsewhere(span))? as usize;
        ranges.extend([span.start as usize..span.end as usize, stop..stop + 1]);
        removed.insert(span);
    }
    // Lowering makes a fact of any ground rule whose body says nothing.
    for pred in commit.deleted.iter().filter_map(Term::functor).unique().filter_map(|functor| program.find(functor)) {
        for clause in program[pred].clauses.iter().filter(|clause| !removed.contains(&clause.span)) {
            if deleted.contains(&Term::apply(program[pred].functor.name, clause.head.iter().cloned())) {
                return Err(Unwritable::Rule(clause.span));
            }
        }
    }
    Ok(ranges)
}

/// The new sentences of one predicate, and the end of the one that they follow.
type Addition = (Option<usize>, Vec<String>);

fn additions(file: u32, loaded: &Loaded, commit: &Commit) -> Result<Vec<Addition>, Unwritable> {
    let mut groups: IndexMap<Option<Functor>, (Option<&Place>, Vec<&Term>)> = IndexMap::new();
    commit.inserted.iter().for_each(|fact| groups.entry(fact.functor()).or_default().1.push(fact));
    for place in loaded.places.facts.iter().filter(|place| place.span.file == file) {
        if let Some((anchor, _)) = groups.get_mut(&place.fact.functor()) {
            *anchor = Some(place);
        }
    }
    let portable = Operators::portable();
    let addition = |(anchor, facts): (Option<&Place>, Vec<&Term>)| {
        let quotes = anchor.map(|place| place.double_quotes).or(loaded.places.ends.get(&file).copied());
        let sentence = |fact: &Term| {
            let mut sentence = literal(fact, &portable, &loaded.dialect.operators);
            push_full_stop(&mut sentence);
            if quotes != Some(DoubleQuotes::String) && has_string(fact) {
                Err(Unwritable::String(sentence))
            } else {
                Ok(sentence)
            }
        };
        let end = anchor.and_then(|place| place.full_stop).map(|stop| stop as usize + 1);
        Ok((end, facts.into_iter().map(sentence).collect::<Result<_, _>>()?))
    };
    groups.into_values().map(addition).collect()
}

fn has_string(term: &Term) -> bool {
    matches!(term, Term::Str(_)) || deep(|| term.args().iter().any(has_string))
}

/// What follows the line ending that a text starts with.
fn after_break(text: &str) -> Option<&str> {
    text.strip_prefix("\r\n").or(text.strip_prefix(BREAKS))
}

/// Makes the edits. A removal takes the spaces after it, and a line that it leaves blank.
fn applied(text: &str, mut edits: Vec<(Range<usize>, String)>, newline: &str) -> String {
    const SPACES: [char; 2] = [' ', '\t'];
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut result, mut done) = (String::with_capacity(text.len()), 0);
    for (range, new) in edits {
        result += &text[done..range.start.max(done)];
        done = done.max(range.end);
        if range.is_empty() {
            result += if result.is_empty() || result.ends_with(['\n', '\r', ' ']) { new.trim_start() } else { &new };
            // The space that parted the anchor from what follows may have gone with the anchor.
            if !result.ends_with(BREAKS) && !text[done..].starts_with(char::is_whitespace) {
                result += if done == text.len() { newline } else { " " };
            }
            continue;
        }
        let rest = text[done..].trim_start_matches(SPACES);
        done = text.len() - rest.len();
        if let Some(after) = after_break(rest) {
            result.truncate(result.trim_end_matches(SPACES).len());
            if result.is_empty() || result.ends_with(BREAKS) {
                done = text.len() - after.len();
            }
        }
    }
    result + &text[done..]
}
