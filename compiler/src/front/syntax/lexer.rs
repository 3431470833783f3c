//! Text to lexemes. Numbers are in `number`, and quoted text in `quote`.

use super::chars::{continues_word, is_curly_quote, is_symbol, starts_variable, starts_word};
use super::dialect::DoubleQuotes;
use super::error::{Bracket, ErrorKind, SyntaxError};
use super::recent::RecentNames;
use crate::ir::{Span, Symbol, Term};

#[derive(Debug)]
pub(super) struct Lexeme {
    pub kind: Lexical,
    pub span: Span,
}

#[derive(Debug, PartialEq)]
pub(super) enum Lexical {
    Name(Symbol),
    QuotedName(Symbol),
    Variable(Symbol),
    /// Never negative: whether a `-` is a sign depends on what comes before it.
    Number(Term),
    /// An atom or a string whose text has no symbol.
    Transient(Term),
    DoubleQuoted(Symbol),
    BackQuoted(Symbol),
    Open(Bracket),
    Close(Bracket),
    Comma,
    Bar,
    FullStop,
    /// Text for which an error was recorded.
    Invalid,
    EndOfText,
}

impl Lexeme {
    /// The name, whether quoted or not.
    pub fn name(&self) -> Option<Symbol> {
        match self.kind {
            Lexical::Name(name) | Lexical::QuotedName(name) => Some(name),
            _ => None,
        }
    }

    /// Whether `next` follows with no space between.
    pub fn touches(&self, next: &Lexeme) -> bool {
        self.span.end == next.span.start
    }

    /// Whether this is punctuation with which no term begins.
    pub fn is_delimiter(&self) -> bool {
        matches!(self.kind, Lexical::Close(_) | Lexical::Comma | Lexical::Bar | Lexical::FullStop | Lexical::EndOfText)
    }
}

/// What decides whether a constant needs a symbol.
#[derive(Clone, Copy)]
pub(super) struct Transients<'a> {
    /// Whether a name has a meaning, though it may have no symbol yet.
    pub has_meaning: &'a dyn Fn(&str) -> bool,
    pub double_quotes: DoubleQuotes,
}

pub(super) struct Lexer<'a> {
    file: u32,
    names: &'a mut RecentNames,
    pub text: &'a str,
    /// The next byte to read.
    pub at: usize,
    /// The first error. Lexing goes on after it, to find the end of the sentence.
    pub error: Option<SyntaxError>,
    /// The first opening quote that was not closed on its own line.
    pub runaway_quote: Option<(usize, char)>,
    /// Which constants are left out of the table of symbols.
    pub transients: Option<Transients<'a>>,
}

impl<'a> Lexer<'a> {
    pub fn new(file: u32, text: &'a str, at: usize, names: &'a mut RecentNames) -> Lexer<'a> {
        Lexer { file, names, text, at, error: None, runaway_quote: None, transients: None }
    }

    #[inline(always)]
    pub fn lexeme(&mut self) -> Lexeme {
        self.skip_layout();
        let start = self.at;
        let kind = match self.byte(0) {
            None => Lexical::EndOfText,
            Some(_)
                if self.transients.is_some()
                    && let Some(constant) = self.transient() =>
            {
                Lexical::Transient(constant)
            }
            Some(b'(') => self.single(Lexical::Open(Bracket::Round)),
            Some(b'[') => self.single(Lexical::Open(Bracket::Square)),
            Some(b'{') => self.single(Lexical::Open(Bracket::Curly)),
            Some(b')') => self.single(Lexical::Close(Bracket::Round)),
            Some(b']') => self.single(Lexical::Close(Bracket::Square)),
            Some(b'}') => self.single(Lexical::Close(Bracket::Curly)),
            Some(b',') => self.single(Lexical::Comma),
            Some(b'|') => self.single(Lexical::Bar),
            Some(b'.') if self.at_full_stop() => self.single(Lexical::FullStop),
            Some(b'0'..=b'9') => self.number(),
            Some(b'a'..=b'z') => Lexical::Name(self.word()),
            Some(b'A'..=b'Z' | b'_') => Lexical::Variable(self.word()),
            Some(b'\'') => self.quoted('\'').map_or(Lexical::Invalid, Lexical::QuotedName),
            Some(b'"') => self.quoted('"').map_or(Lexical::Invalid, Lexical::DoubleQuoted),
            Some(b'`') => self.quoted('`').map_or(Lexical::Invalid, Lexical::BackQuoted),
            Some(b'!') if self.byte(1) == Some(b'=') && self.byte(2) != Some(b'=') => self.solo("!="),
            Some(b'!') => self.solo("!"),
            Some(b';') => self.solo(";"),
            Some(_) => self.other(),
        };
        Lexeme { kind, span: self.span_from(start) }
    }

    fn single(&mut self, kind: Lexical) -> Lexical {
        self.at += 1;
        kind
    }

    fn solo(&mut self, name: &str) -> Lexical {
        self.at += name.len();
        Lexical::Name(self.names.intern(name))
    }

    pub fn word(&mut self) -> Symbol {
        let start = self.at;
        while self.byte(0).is_some_and(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            self.at += 1;
        }
        if let Some(0x80..) = self.byte(0) {
            self.take_while(continues_word);
        }
        self.names.intern(&self.text[start..self.at])
    }

    fn symbols(&mut self) -> Symbol {
        let text = self.take_while(is_symbol);
        self.names.intern(text)
    }

    fn other(&mut self) -> Lexical {
        let start = self.at;
        match self.peek() {
            None => Lexical::EndOfText,
            Some(c) if is_symbol(c) => Lexical::Name(self.symbols()),
            Some(c) if starts_variable(c) => Lexical::Variable(self.word()),
            Some(c) if starts_word(c) => Lexical::Name(self.word()),
            Some(c) => {
                self.at += c.len_utf8();
                self.fail(start, if is_curly_quote(c) { ErrorKind::CurlyQuote(c) } else { ErrorKind::Character(c) })
            }
        }
    }

    pub fn at_full_stop(&self) -> bool {
        let Some(after) = self.rest().strip_prefix('.') else { return false };
        after.chars().next().is_none_or(|c| c.is_whitespace() || c == '%') || after.starts_with("/*")
    }

    #[inline]
    pub fn skip_layout(&mut self) {
        loop {
            match self.byte(0) {
                Some(b' ' | b'\t'..=b'\r') => self.at += 1,
                Some(b'%') => self.skip_line(),
                Some(b'/') if self.byte(1) == Some(b'*') => self.skip_comment(),
                Some(0x80..) if self.peek().is_some_and(char::is_whitespace) => {
                    self.take_while(char::is_whitespace);
                }
                _ => return,
            }
        }
    }

    /// Moves to the end of the line.
    pub fn skip_line(&mut self) {
        self.take_while(|c| !matches!(c, '\n' | '\r'));
    }

    fn skip_comment(&mut self) {
        self.at += 2;
        match self.rest().find("*/") {
            Some(length) => self.at += length + 2,
            None => {
                self.fail(self.at - 2, ErrorKind::UnclosedComment);
                self.at = self.text.len();
            }
        }
    }

    /// Records an error in the text from `start` to here, unless there was an earlier one.
    #[cold]
    pub fn fail(&mut self, start: usize, kind: ErrorKind) -> Lexical {
        let error = kind.at(self.span_from(start));
        self.error.get_or_insert(error);
        Lexical::Invalid
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn byte(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.at + ahead).copied()
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn take_char(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.at += c.len_utf8())
    }

    /// Moves past this ASCII character if it is next.
    pub fn accept(&mut self, byte: u8) -> bool {
        let found = self.byte(0) == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline]
    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }
}
