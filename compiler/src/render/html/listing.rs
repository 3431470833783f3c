//! Program text, and diagnostics that point into it.

use super::page::{escape, line, omitted};
use crate::front::diagnostic::{Diagnostic, Sources};
use crate::ir::Span;

/// The most lines shown of one text, so that a file of many facts does not fill the page.
pub const MOST_LINES: usize = 1500;

/// How many characters of its line are shown on each side of a label: all of an ordinary line.
const CONTEXT: usize = 100;

/// One line of code, with a class of the style sheet.
pub fn row(class: &str, text: &str) -> String {
    format!("<div class=\"{class}\">{}</div>\n", line(text))
}

/// Rows as a block of code.
pub fn code(class: &str, rows: &str) -> String {
    format!("<div class=\"code {class}\">\n{rows}</div>\n")
}

/// The first `most` lines of a text, numbered. A line for which `anchor` gives an id is highlighted.
pub fn listing(text: &str, most: usize, anchor: impl Fn(usize) -> Option<String>) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let numbered = |(text, number): (&str, usize)| match anchor(number) {
        Some(id) => format!("<div class=\"marked\" id=\"{id}\">{}</div>\n", line(text)),
        None if text.trim_start().starts_with('%') => row("muted", text),
        None if text.starts_with(":-") => row("directive", text),
        None => format!("<div>{}</div>\n", line(text)),
    };
    let rows: String = text.lines().zip(1..).take(most).map(numbered).collect();
    code("numbered", &rows) + &omitted(text.lines().skip(most).count(), "line")
}

/// The id of a line of a source file.
pub fn line_id(file: u32, line: usize) -> String {
    format!("source-{file}-{line}")
}

/// A diagnostic with the lines that it points at. Each links to the listing, if `is_listed` finds it there.
pub fn diagnostic(diagnostic: &Diagnostic, sources: &Sources, is_listed: impl Fn(u32, usize) -> bool) -> String {
    let kind = diagnostic.severity.word();
    let mut html = format!("<article class=\"card finding\">\n<h3><b>{kind}</b> {}</h3>\n", prose(&diagnostic.message));
    for (span, label) in &diagnostic.labels {
        let place = sources.place(*span);
        let mut link = line(&place.to_string());
        if is_listed(span.file, place.line) {
            link = format!("<a href=\"#{}\">{link}</a>", line_id(span.file, place.line));
        }
        html += &format!("<p>{link}: {}</p>\n{}", prose(label), code("", &excerpt(*span, sources)));
    }
    for advice in diagnostic.notes.iter().chain(&diagnostic.helps) {
        html += &format!("<p class=\"muted advice\">{}</p>\n", prose(advice));
    }
    html + "</article>\n"
}

/// A message, with its back-quoted parts as code.
fn prose(text: &str) -> String {
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 0 { line(part) } else { format!("<code>{}</code>", line(part)) }
    };
    text.split('`').enumerate().map(part).collect()
}

/// The first line of a span, marked within its surroundings.
fn excerpt(span: Span, sources: &Sources) -> String {
    let (text, start) = (sources.text(span.file), span.start as usize);
    let in_line = |c: &char| !matches!(c, '\n' | '\r');
    let marked = sources.snippet(span).split(['\n', '\r']).next().unwrap_or_default();
    let before = text.get(..start).unwrap_or_default().chars().rev().take_while(in_line).take(CONTEXT);
    let before: String = before.collect::<Vec<char>>().into_iter().rev().collect();
    let after = text.get(start + marked.len()..).unwrap_or_default().chars().take_while(in_line).take(CONTEXT);
    format!("<div>{}<mark>{}</mark>{}</div>\n", escape(&before), line(marked), escape(&after.collect::<String>()))
}
