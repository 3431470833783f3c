//! Quoted text and its escapes.

use std::borrow::Cow;

use super::error::ErrorKind;
use super::lexer::Lexer;
use crate::ir::Symbol;

/// How many line breaks quoted text may hold. The limit keeps a file of unclosed quotes from taking quadratic time.
const MAX_LINE_BREAKS: usize = 1000;

impl<'a> Lexer<'a> {
    /// Reads quoted text, from its opening quote. If it is never closed, moves past that quote only.
    pub(super) fn quoted(&mut self, quote: char) -> Option<Symbol> {
        self.quoted_text(quote).map(|text| Symbol::new(&text))
    }

    /// The same, as text.
    pub(super) fn quoted_text(&mut self, quote: char) -> Option<Cow<'a, str>> {
        let start = self.at;
        self.at += 1;
        let is_plain = |c| c != quote && !matches!(c, '\\' | '\n' | '\r');
        let plain = self.take_while(is_plain);
        if self.byte(0) == Some(quote as u8) && self.byte(1) != Some(quote as u8) {
            self.at += 1;
            return Some(plain.into());
        }
        let mut text = plain.to_owned();
        let mut line_breaks = 0;
        while line_breaks <= MAX_LINE_BREAKS {
            match self.take_char() {
                None => break,
                Some('\\') => text.extend(self.escape()),
                Some(c @ ('\n' | '\r')) => {
                    if c == '\r' {
                        self.accept(b'\n');
                    }
                    self.runaway_quote.get_or_insert((start, quote));
                    line_breaks += 1;
                    text.push('\n');
                }
                Some(_) if self.accept(quote as u8) => text.push(quote),
                Some(_) => return Some(text.into()),
            }
            text.push_str(self.take_while(is_plain));
        }
        self.runaway_quote.get_or_insert((start, quote));
        self.at = start + 1;
        self.fail(start, ErrorKind::UnclosedQuote(quote));
        None
    }

    /// Reads what follows a backslash. A line continuation stands for no character, and nor does an error.
    pub(super) fn escape(&mut self) -> Option<char> {
        let start = self.at - 1;
        match self.take_char()? {
            'a' => Some('\x07'),
            'b' => Some('\x08'),
            'e' => Some('\x1b'),
            'f' => Some('\x0c'),
            'n' => Some('\n'),
            'r' => Some('\r'),
            's' => Some(' '),
            't' => Some('\t'),
            'v' => Some('\x0b'),
            c @ ('\\' | '\'' | '"' | '`') => Some(c),
            'c' => {
                self.take_while(char::is_whitespace);
                None
            }
            c @ ('\n' | '\r') => {
                if c == '\r' {
                    self.accept(b'\n');
                }
                self.take_while(|c| matches!(c, ' ' | '\t'));
                None
            }
            'x' => self.delimited_code(start, 16),
            '0'..='7' => {
                self.at -= 1;
                self.delimited_code(start, 8)
            }
            'u' => self.fixed_code(start, 4),
            'U' => self.fixed_code(start, 8),
            other => {
                self.fail(start, ErrorKind::UnknownEscape(other));
                None
            }
        }
    }

    /// The digits of `\x41\` or `\101\`. The closing backslash is optional.
    fn delimited_code(&mut self, start: usize, radix: u32) -> Option<char> {
        let digits = self.take_while(|c| c.is_digit(radix));
        self.accept(b'\\');
        self.character(start, digits, radix)
    }

    /// The digits of `\u0041` or `\U00000041`.
    fn fixed_code(&mut self, start: usize, length: usize) -> Option<char> {
        let digits = self.rest().get(..length).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let digits = digits.unwrap_or_default();
        self.at += digits.len();
        self.character(start, digits, 16)
    }

    fn character(&mut self, start: usize, digits: &str, radix: u32) -> Option<char> {
        let character = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        if character.is_none() {
            self.fail(start, ErrorKind::CharacterCode);
        }
        character
    }
}
