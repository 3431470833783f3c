//! What every page shares: its shell, the base style, escaping, and cutting long text.

use std::borrow::Cow;

use crate::ir::notation::counted;

/// The most characters shown of one line. A list or a number may have millions.
const WIDEST: usize = 400;

/// Text as HTML, safe in an element or in a quoted attribute.
pub fn escape(text: &str) -> Cow<'_, str> {
    html_escape::encode_quoted_attribute(text)
}

/// One line of text as HTML, cut with a count if it is very long.
pub fn line(text: &str) -> String {
    match text.char_indices().nth(WIDEST) {
        Some((end, _)) => {
            let rest = counted(text[end..].chars().count(), "more character");
            format!("{}<i class=\"muted\"> … {rest}</i>", escape(&text[..end]))
        }
        None => escape(text).into_owned(),
    }
}

/// Says how many items were left out, if any were.
pub fn omitted(count: usize, noun: &str) -> String {
    if count == 0 {
        return String::new();
    }
    format!("<p class=\"omitted\">{} not shown</p>\n", counted(count, &format!("more {noun}")))
}

/// How a part shows when the page loads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Initially {
    /// With its content.
    Open,
    /// With only its summary.
    Closed,
}

/// A part that the reader can open and close. The summary and the content are HTML.
pub fn collapsible(summary: &str, content: &str, initially: Initially) -> String {
    format!(
        "<details{}><summary>{summary}</summary>\n{content}</details>\n",
        if initially == Initially::Open { " open" } else { "" }
    )
}

/// A whole page. The title is text, `style` adds to the base CSS, and the body is HTML.
pub fn page(title: &str, style: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{}</title>\n<style>\n{}{style}</style>\n</head>\n<body>\n<main>\n{body}</main>\n</body>\n</html>\n",
        escape(title),
        include_str!("base.css"),
    )
}
