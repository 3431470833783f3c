//! Classes of characters, and the quoting of text that the lexer would otherwise cut differently.

use std::borrow::Cow;

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::ir::Symbol;

pub(super) fn starts_variable(c: char) -> bool {
    c == '_' || c.is_uppercase() && is_xid_start(c)
}

pub(super) fn starts_word(c: char) -> bool {
    is_xid_start(c) && !c.is_uppercase()
}

#[inline]
pub(super) fn continues_word(c: char) -> bool {
    is_xid_continue(c)
}

pub(super) fn is_curly_quote(c: char) -> bool {
    matches!(c, '\u{2018}'..='\u{201f}')
}

/// Control characters, and those that only format their neighbours.
pub(super) fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}')
}

/// Whether this can be part of a name such as `=..` or `→`.
#[inline]
pub(super) fn is_symbol(c: char) -> bool {
    match c {
        '+' | '-' | '*' | '/' | '\\' | '^' | '<' | '>' | '=' | '~' | ':' | '.' | '?' | '@' | '#' | '&' | '$' => true,
        _ if c.is_ascii() => false,
        _ => !(continues_word(c) || c.is_whitespace() || is_invisible(c) || is_curly_quote(c)),
    }
}

/// Whether this is a name such as `mod`. Combining marks do not count, as not every reader takes them.
pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(starts_word) && text.chars().all(|c| c == '_' || c.is_alphanumeric() && continues_word(c))
}

/// Whether this is a name such as `=..`, and neither a full stop nor the start of a comment.
pub(super) fn is_symbolic(text: &str) -> bool {
    !matches!(text, "" | ".") && text.chars().all(is_symbol) && !text.contains("/*")
}

/// An atom as source text: quoted where needed.
pub fn atom_text(name: Symbol) -> Cow<'static, str> {
    name_text(name.as_str())
}

/// The same for a name that need not be a symbol.
pub fn name_text(text: &str) -> Cow<'_, str> {
    // Prolog systems disagree on which other characters are symbols.
    if is_word(text) || text.is_ascii() && is_symbolic(text) || matches!(text, "[]" | "{}" | "!" | ";") {
        return Cow::Borrowed(text);
    }
    let mut quoted = String::new();
    push_quoted(&mut quoted, text, '\'');
    Cow::Owned(quoted)
}

pub(super) fn push_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if c == quote || c == '\\' => out.extend(['\\', c]),
            _ if is_invisible(c) => out.push_str(&format!("\\x{:x}\\", u32::from(c))),
            _ => out.push(c),
        }
    }
    out.push(quote);
}
