//! clingo's block comments, `%* ... *%`. Here each `%` comments out the rest of its line, and no more.
//!
//! A banner such as `%*** Title ***%` hides the same text in both readings, and gets no warning.

use std::ops::Range;

use super::finding::Finding;
use crate::ir::Span;

pub fn findings<'a>(file: u32, text: &str) -> Vec<Finding<'a>> {
    let (mut findings, mut at) = (Vec::new(), 0);
    if !text.contains("*%") {
        return findings;
    }
    let span = |range: Range<usize>| Span { file, start: range.start as u32, end: range.end as u32 };
    while let Some(start) = next_opening(text, at) {
        // clingo refuses a file with a comment that is not closed.
        let Some(end) = closing(text, start) else { return Vec::new() };
        let mut lines =
            std::iter::successors(Some(start), |at| Some(line_end(text, *at) + 1).filter(|next| *next < end));
        let last_line = text[..end].rfind(['\n', '\r']).map_or(start, |at| start.max(at));
        if let Some(code) = lines.find_map(|at| code(text, at..line_end(text, at).min(end))) {
            findings.push(Finding::ReadInComment { code: span(code), opening: span(start..start + 2) });
        } else if text[last_line..end].contains('%')
            && let Some(code) = code_after(text, end)
        {
            findings.push(Finding::LostAfterComment { code: span(code) });
        }
        at = line_end(text, end);
    }
    findings
}

fn line_end(text: &str, at: usize) -> usize {
    text[at..].find(['\n', '\r']).map_or(text.len(), |length| at + length)
}

/// What comes before any `%` in a part of a line, without the spaces round it.
fn code(text: &str, line: Range<usize>) -> Option<Range<usize>> {
    let before = text[line.clone()].split('%').next()?.trim_end();
    let (end, length) = (line.start + before.len(), before.trim_start().len());
    (length > 0).then(|| end - length..end)
}

/// The code that clingo reads from here to the end of the line. The rest of a banner is none.
fn code_after(text: &str, mut at: usize) -> Option<Range<usize>> {
    let end = line_end(text, at);
    while at < end && text[at..end].trim_start().starts_with("%*") {
        at = closing(text, at + text[at..].find('%')?)?;
    }
    code(text, at.min(end)..end).filter(|code| {
        let code = &text[code.clone()];
        code.contains(char::is_alphanumeric) && code.ends_with(['.', ',', ';', ')', '-']) || code == "."
    })
}

/// The next `%*` that is outside quoted text and other comments.
fn next_opening(text: &str, mut at: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    loop {
        at = match bytes.get(at..)? {
            [] => return None,
            [b'%', b'*', ..] => return Some(at),
            [b'%', ..] => line_end(text, at),
            [b'/', b'*', ..] => at + 4 + text[at + 2..].find("*/")?,
            [b'0', b'\'', b'\\', ..] | [b'0', b'\'', b'\'', b'\'', ..] => at + 4,
            [b'0', b'\'', ..] => at + 3,
            [quote @ (b'\'' | b'"' | b'`'), ..] => {
                at += 1;
                while bytes.get(at)? != quote {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
                at + 1
            }
            _ => at + 1,
        };
    }
}

/// The end of the comment that opens here. Such comments nest, and any other `%` in one hides the rest of its line.
fn closing(text: &str, mut at: usize) -> Option<usize> {
    let mut depth = 0_usize;
    loop {
        (at, depth) = match text.as_bytes().get(at..)? {
            [] => return None,
            [b'%', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'%', ..] if depth == 1 => return Some(at + 2),
            [b'*', b'%', ..] => (at + 2, depth - 1),
            [b'%', ..] => (line_end(text, at), depth),
            _ => (at + 1, depth),
        };
    }
}
