//! Diagnostics as text. ariadne draws the lines, their numbers and the labels. It sees only an [`Excerpt`], and so not
//! the true columns; the heading, the places and the notes are written here.

use ariadne::{Color, Config, Fmt, Label, Report, ReportKind, Source};
use itertools::Itertools;

use super::excerpt::{Excerpt, printable};
use super::{Diagnostic, Severity, Sources};
use crate::ir::Span;

const MAX_LABELS: usize = 16;
/// The most characters in a line of a message, a label, a note or a help.
const MAX_WIDTH: usize = 300;
/// The most lines in a message, a note or a help.
const MAX_LINES: usize = 40;

const FRAME: Color = Color::Fixed(246);
const SECONDARY: Color = Color::Blue;
const ADVICE: Color = Color::Cyan;

impl Diagnostic {
    /// The text for a terminal, ending in a newline. Its size is bounded, whatever the source.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let heading = self.severity.word();
        let tint = match self.severity {
            Severity::Error => Color::Red,
            Severity::Warning => Color::Yellow,
            Severity::Note => ADVICE,
        };
        let tints = std::iter::once(tint).chain(std::iter::repeat(SECONDARY));
        let marks = self.labels.iter().zip(tints).map(|((span, text), tint)| Mark { span: *span, text, tint });
        let marks = marks.take(MAX_LABELS).collect_vec();
        let last_line = marks.iter().map(|mark| sources.place(Span { start: mark.span.end, ..mark.span }).line).max();
        let gutter = last_line.map_or(0, |line| line.to_string().len() + 1);

        let mut page = Page { text: String::new(), colour, gutter };
        page.paragraph(0, heading, tint, &self.message);
        page.files(sources, &marks);
        if self.labels.len() > MAX_LABELS {
            page.advice("note", &format!("{} more places are not shown", self.labels.len() - MAX_LABELS));
        }
        self.notes.iter().for_each(|note| page.advice("note", note));
        self.helps.iter().for_each(|help| page.advice("help", help));
        page.text
    }
}

/// A label with its colour.
struct Mark<'a> {
    span: Span,
    text: &'a str,
    tint: Color,
}

struct Page {
    text: String,
    colour: bool,
    /// The width of the column of line numbers.
    gutter: usize,
}

impl Page {
    fn paint(&self, text: &str, tint: Color) -> String {
        if self.colour { text.fg(tint).to_string() } else { text.to_owned() }
    }

    fn line(&mut self, line: &str) {
        self.text.push_str(line.trim_end());
        self.text.push('\n');
    }

    fn advice(&mut self, heading: &str, text: &str) {
        self.paragraph(self.gutter + 1, heading, ADVICE, text);
    }

    fn paragraph(&mut self, indent: usize, heading: &str, tint: Color, text: &str) {
        let mut lines = text.lines().map(shortened);
        let first = lines.next().unwrap_or_default();
        self.line(&format!("{:indent$}{} {first}", "", self.paint(&format!("{heading}:"), tint)));
        let indent = indent + heading.len() + 2;
        for line in lines.by_ref().take(MAX_LINES - 1) {
            self.line(&format!("{:indent$}{line}", ""));
        }
        if lines.next().is_some() {
            self.line(&format!("{:indent$}…", ""));
        }
    }

    /// One section for each file, headed by the place of its first label.
    fn files(&mut self, sources: &Sources, marks: &[Mark]) {
        let mut corner = "╭─[";
        for first in marks.iter().unique_by(|mark| mark.span.file) {
            let Some(file) = sources.file(first.span.file) else { continue };
            let place = sources.place(first.span);
            let (left, right) = (self.paint(corner, FRAME), self.paint("]", FRAME));
            self.line(&format!("{:1$} {left} {place}:{2} {right}", "", self.gutter, place.column));
            let marks = marks.iter().filter(|mark| mark.span.file == first.span.file).collect_vec();
            self.excerpt(&Excerpt::new(file, marks.iter().map(|mark| mark.span)), &marks);
            corner = "├─[";
        }
    }

    /// Adds ariadne's rows, moved over to the page's gutter.
    fn excerpt(&mut self, excerpt: &Excerpt, marks: &[&Mark]) {
        let indent = self.gutter.saturating_sub(excerpt.lines.to_string().len() + 1);
        // No setting turns off a report's heading, its place or its closing rule.
        for row in draw(excerpt, marks, self.colour).lines().dropping(2).dropping_back(1) {
            self.line(&format!("{:indent$}{row}", ""));
        }
    }
}

fn draw(excerpt: &Excerpt, marks: &[&Mark], colour: bool) -> String {
    // ariadne starts a new section whenever a label ends on an earlier line than the one before it.
    let labels = excerpt.ranges.iter().zip(marks).sorted_by_key(|(range, _)| range.end);
    let labels =
        labels.map(|(range, mark)| Label::new(range.clone()).with_message(shortened(mark.text)).with_color(mark.tint));
    let report = Report::build(ReportKind::Error, 0..0).with_config(Config::new().with_color(colour));
    let mut drawing = Vec::new();
    match report.with_labels(labels).finish().write(Source::from(&excerpt.text), &mut drawing) {
        Ok(()) => String::from_utf8_lossy(&drawing).into_owned(),
        Err(_) => String::new(),
    }
}

/// One printable line. A long one loses its middle, which is where a message quotes the source.
fn shortened(text: &str) -> String {
    let length = text.chars().count();
    let chars = text.chars().map(printable);
    if length <= MAX_WIDTH {
        return chars.collect();
    }
    let kept = MAX_WIDTH / 3;
    chars.clone().take(kept).chain(['…']).chain(chars.skip(length - kept)).collect()
}
