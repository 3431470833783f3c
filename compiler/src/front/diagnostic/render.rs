//! Diagnostics as text. ariadne writes the heading, and a frame with an [`Excerpt`] of each file and the labels.
//!
//! The notes and the helps follow the frame. ariadne's own are written only where there is a label.

use std::fmt;
use std::ops::Range;

use ariadne::{Color, Fmt, Label, Report, ReportKind};
use itertools::Itertools;

use super::excerpt::{Excerpt, printable};
use super::{Diagnostic, Severity, Sources};
use crate::ir::Span;

// A message can quote a term of any size, so these keep a diagnostic to about a screen or two.
/// The labels that are shown.
const MOST_LABELS: usize = 16;
/// The characters in a line of a message, a label, a note or a help.
const MOST_CHARACTERS: usize = 300;
/// The lines in a message, a note or a help.
const MOST_LINES: usize = 40;

const SECONDARY: Color = Color::Blue;
const ADVICE: Color = Color::Cyan;

/// Whether text may hold a terminal's escape codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// It may.
    On,
    /// It is plain.
    Off,
}

/// How ariadne knows a file. It shows the title, and after it a line and a column of the excerpt.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Heading {
    file: u32,
    title: String,
}

impl fmt::Display for Heading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title)
    }
}

/// A label with its colour.
struct Mark<'a> {
    span: Span,
    text: &'a str,
    tint: Color,
}

/// The part of the frame that shows one file.
struct Section {
    heading: Heading,
    excerpt: Excerpt,
    labels: Vec<Label<(Heading, Range<usize>)>>,
}

impl Diagnostic {
    /// The text for a terminal, ending in a newline. Its size is bounded, whatever the source.
    pub fn render(&self, sources: &Sources, colour: Colour) -> String {
        let tint = match self.severity {
            Severity::Error => Color::Red,
            Severity::Warning => Color::Yellow,
            Severity::Note => ADVICE,
        };
        let sections = self.sections(sources, tint);
        let last_line = sections.iter().map(|section| section.excerpt.lines).max();
        let indent = last_line.map_or(1, |line| line.to_string().len() + 2);
        let mut text = self.report(tint, sections);

        let hidden = self.labels.len().saturating_sub(MOST_LABELS);
        let hidden = (hidden > 0).then(|| format!("{hidden} more places are not shown"));
        let notes = hidden.iter().chain(&self.notes).map(|note| ("note:", note));
        for (word, advice) in notes.chain(self.helps.iter().map(|help| ("help:", help))) {
            text += &format!("{:indent$}{} {}\n", "", word.fg(ADVICE), paragraph(advice, indent + word.len() + 1));
        }
        match colour {
            Colour::On => text,
            // ariadne colours a heading of ours whatever its settings. `printable` has kept escapes out of the rest.
            Colour::Off => anstream::adapter::strip_str(&text).to_string(),
        }
    }

    /// One section for each file, in the order of their first labels.
    fn sections(&self, sources: &Sources, tint: Color) -> Vec<Section> {
        let tints = std::iter::once(tint).chain(std::iter::repeat(SECONDARY));
        let marks = self.labels.iter().zip(tints).map(|((span, text), tint)| Mark { span: *span, text, tint });
        let marks = marks.take(MOST_LABELS).collect_vec();
        let mut sections = Vec::new();
        for file in marks.iter().map(|mark| mark.span.file).unique() {
            let mut marks = marks.iter().filter(|mark| mark.span.file == file).collect_vec();
            // ariadne heads a later file with the place of the first label that it is given.
            if !sections.is_empty() {
                marks.sort_by_key(|mark| mark.span.end.max(mark.span.start.saturating_add(1)));
            }
            sections.extend(Section::new(sources, &marks));
        }
        sections
    }

    /// The heading, and the frame if there are sections.
    fn report(&self, tint: Color, sections: Vec<Section>) -> String {
        let word = self.severity.word();
        let primary = match sections.first() {
            Some(first) => (first.heading.clone(), first.excerpt.ranges[0].clone()),
            None => (Heading { file: 0, title: String::new() }, 0..0),
        };
        let mut report = Report::build(ReportKind::Custom(word, tint), primary)
            .with_message(paragraph(&self.message, word.len() + ": ".len()));
        let mut excerpts = Vec::new();
        for Section { heading, excerpt, labels } in sections {
            report.add_labels(labels);
            excerpts.push((heading, excerpt.text));
        }
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        let _ = report.finish().write(ariadne::sources(excerpts), &mut bytes);
        String::from_utf8_lossy(&bytes).lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}

impl Section {
    /// The section for some marks in one file. It is headed by the place of the first.
    fn new(sources: &Sources, marks: &[&Mark]) -> Option<Section> {
        let first = marks.first()?.span;
        let excerpt = Excerpt::new(sources.file(first.file)?, marks.iter().map(|mark| mark.span));
        let place = sources.place(first);
        // In a window on a long line, ariadne's column is not the file's.
        let title = if excerpt.column(excerpt.ranges[0].start) == place.column {
            place.file.to_string()
        } else {
            format!("{place}:{} in excerpt", place.column)
        };
        let heading = Heading { file: first.file, title: title.chars().map(printable).collect() };
        // ariadne starts a new section whenever a label ends on an earlier line than the one before it.
        let labels = excerpt.ranges.iter().zip(marks).sorted_by_key(|(range, _)| range.end).map(|(range, mark)| {
            Label::new((heading.clone(), range.clone())).with_message(shortened(mark.text)).with_color(mark.tint)
        });
        Some(Section { labels: labels.collect(), heading, excerpt })
    }
}

/// Text of bounded size, with each line but the first indented.
fn paragraph(text: &str, indent: usize) -> String {
    let cut = text.lines().nth(MOST_LINES).map(|_| "…".to_owned());
    text.lines().take(MOST_LINES).map(shortened).chain(cut).join(&format!("\n{:indent$}", ""))
}

/// One printable line. A long one loses its middle, which is where a message quotes the source.
fn shortened(text: &str) -> String {
    let length = text.chars().count();
    let chars = text.chars().map(printable);
    if length <= MOST_CHARACTERS {
        return chars.collect();
    }
    let kept = MOST_CHARACTERS / 3;
    chars.clone().take(kept).chain(['…']).chain(chars.skip(length - kept)).collect()
}
