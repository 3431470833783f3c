//! Reads a text sentence by sentence, and finds its footing again after an error.

use std::sync::Arc;

use chumsky::extra::SimpleState;

use super::dialect::Dialect;
use super::error::{AspConstruct, ErrorKind, SyntaxError};
use super::fact::flat_fact;
use super::grammar::Failure;
use super::lexer::{Lexeme, Lexer, Lexical, Transients};
use super::operators::{Fixity, Operators};
use super::precedence::Resolver;
use super::recent::RecentNames;
use super::scasp::{Keyword, is_template_sign};
use super::sentence::Sentence;
use super::token::Tokenizer;
use super::transient::with_module_symbols;
use super::{grammar, mistake};
use crate::ir::{Span, Symbol};

/// The sentences of one file. It holds the tokens of only one at a time.
pub struct Reader {
    file: u32,
    text: Arc<String>,
    /// Where the next sentence begins.
    at: usize,
    full_stop: u32,
    names: RecentNames,
    parser: SentenceParser,
}

impl Reader {
    /// A reader at the start of a text, past any byte-order mark and `#!` line.
    pub fn new(file: u32, text: Arc<String>) -> Reader {
        let mut names = RecentNames::new();
        let mut lexer = Lexer::new(file, &text, 0, &mut names);
        lexer.take_while(|c| c == '\u{feff}');
        if lexer.rest().starts_with("#!") {
            lexer.skip_line();
        }
        Reader { file, at: lexer.at, full_stop: 0, text, names, parser: SentenceParser::new() }
    }

    /// The next sentence, or the first error in it. Directives about syntax change the dialect.
    pub fn next(&mut self, dialect: &mut Dialect) -> Option<Result<Sentence, SyntaxError>> {
        while self.at < self.text.len() {
            if let Err(error) = check_length(self.file, &self.text) {
                self.at = self.text.len();
                return Some(Err(error));
            }
            let mut lexer = Lexer::new(self.file, &self.text, self.at, &mut self.names);
            if let Some(fact) = flat_fact(&mut lexer, dialect) {
                (self.at, self.full_stop) = (lexer.at, lexer.at as u32 - 1);
                return Some(Ok(fact));
            }
            let mut lexer = Lexer::new(self.file, &self.text, self.at, &mut self.names);
            let unfinished = self.parser.scan(&mut lexer, Some(&dialect.operators));
            self.at = lexer.at;
            let is_whole = lexer.error.is_none() && unfinished.is_none();
            if is_whole && is_skipped(&self.parser.lexemes, &dialect.operators) {
                continue;
            }
            self.full_stop = self.parser.lexemes.last().map_or(0, |last| last.span.start);
            let is_optional = is_whole && is_show(&self.parser.lexemes, &dialect.operators);
            let sentence = match Keyword::take(&mut self.parser.lexemes, &dialect.operators) {
                Some(keyword) => {
                    self.parser.parse(&mut lexer, &keyword.dialect(dialect)).map(|rest| keyword.directive(rest))
                }
                None => self.parser.parse(&mut lexer, dialect),
            };
            return Some(match sentence.and_then(|read| unfinished.map_or(Ok(read), Err)) {
                Err(_) if is_optional => continue,
                Ok(sentence) => dialect.obey(&sentence).map(|()| sentence),
                Err(error) => {
                    let error = blame_quote(&mut lexer, error);
                    if error.kind == ErrorKind::Asp(AspConstruct::WeakConstraint) {
                        skip_weight(&mut lexer);
                    }
                    self.at = lexer.at;
                    Err(error)
                }
            });
        }
        None
    }

    /// The offset of the full stop of the sentence that was just read.
    pub fn full_stop(&self) -> u32 {
        self.full_stop
    }
}

/// Reads one term. The full stop and a leading `?-` are optional.
pub fn read_goal(file: u32, text: &str, dialect: &Dialect) -> Result<Sentence, SyntaxError> {
    goal(file, text, dialect, None)
}

/// The same, but an atom or a string that has neither a symbol nor a meaning is transient. An error may be less exact.
pub fn read_transient_goal(
    file: u32,
    text: &str,
    dialect: &Dialect,
    has_meaning: &dyn Fn(&str) -> bool,
) -> Result<Sentence, SyntaxError> {
    let goal = goal(file, text, dialect, Some(Transients { has_meaning, double_quotes: dialect.double_quotes }))?;
    Ok(Sentence { term: with_module_symbols(&goal.term), ..goal })
}

fn goal(file: u32, text: &str, dialect: &Dialect, transients: Option<Transients>) -> Result<Sentence, SyntaxError> {
    check_length(file, text)?;
    let mut names = RecentNames::new();
    let mut lexer = Lexer::new(file, text, 0, &mut names);
    lexer.transients = transients;
    let mut parser = SentenceParser::new();
    lexer.take_while(char::is_whitespace);
    if lexer.rest().starts_with("?-") {
        lexer.at += 2;
    }
    parser.scan(&mut lexer, None);
    let goal = parser.parse(&mut lexer, dialect).map_err(|error| blame_quote(&mut lexer, error))?;
    match lexer.lexeme() {
        Lexeme { kind: Lexical::EndOfText, .. } => lexer.error.map_or(Ok(goal), Err),
        Lexeme { span, .. } => Err(ErrorKind::AfterGoal.at(span)),
    }
}

/// The length of the first sentence of a text that is still being typed: 0 if it holds only layout, and
/// `None` if more may follow. One with a bad token takes all the text, since nothing can mend it.
pub fn sentence_length(text: &str) -> Option<usize> {
    let mut names = RecentNames::new();
    let (mut lexer, mut parser) = (Lexer::new(0, text, 0, &mut names), SentenceParser::new());
    lexer.transients = Some(Transients { has_meaning: &|_| false, double_quotes: Default::default() });
    parser.scan(&mut lexer, None);
    match (&parser.lexemes[..], lexer.error) {
        (_, Some(SyntaxError { kind: ErrorKind::UnclosedComment, .. })) => None,
        (_, Some(_)) => Some(text.len()),
        ([.., Lexeme { kind: Lexical::FullStop, span }], _) => Some(span.end as usize),
        ([_], _) => Some(0),
        _ => None,
    }
}

fn check_length(file: u32, text: &str) -> Result<(), SyntaxError> {
    u32::try_from(text.len()).map(drop).map_err(|_| ErrorKind::TooLong.at(Span { file, start: 0, end: 0 }))
}

/// The buffers that each sentence passes through.
struct SentenceParser {
    lexemes: Vec<Lexeme>,
    tokenizer: Tokenizer,
    resolver: SimpleState<Resolver>,
}

impl SentenceParser {
    fn new() -> SentenceParser {
        SentenceParser { lexemes: Vec::new(), tokenizer: Tokenizer::default(), resolver: Resolver::default().into() }
    }

    /// Collects the lexemes of a sentence and its end. Returns an error if that end is no full stop.
    ///
    /// Given the operators, it also stops where a new clause plainly begins, so that this clause is not lost.
    fn scan(&mut self, lexer: &mut Lexer, operators: Option<&Operators>) -> Option<SyntaxError> {
        self.lexemes.clear();
        let mut depth = 0_usize;
        let next = loop {
            let lexeme = lexer.lexeme();
            match lexeme.kind {
                Lexical::FullStop => {
                    self.lexemes.push(lexeme);
                    return None;
                }
                Lexical::EndOfText => break None,
                Lexical::Open(_) => depth += 1,
                Lexical::Close(_) => depth = depth.saturating_sub(1),
                Lexical::Name(_) if depth == 0 => {
                    if let (Some(last), Some(operators)) = (self.lexemes.last(), operators)
                        && begins_clause(lexer.text, last, &lexeme, operators)
                    {
                        lexer.at = lexeme.span.start as usize;
                        break Some(lexeme.span);
                    }
                }
                _ => {}
            }
            self.lexemes.push(lexeme);
        };
        let last = self.lexemes.last().map(|last| last.span);
        let end = last.map_or(lexer.span_from(lexer.at), |last| Span { start: last.end, ..last });
        self.lexemes.push(Lexeme { kind: Lexical::EndOfText, span: end });
        last.map(|_| ErrorKind::MissingFullStop(next).at(end))
    }

    /// Parses the lexemes that were collected.
    fn parse(&mut self, lexer: &mut Lexer, dialect: &Dialect) -> Result<Sentence, SyntaxError> {
        if let Some(error) = lexer.error.take() {
            return Err(error);
        }
        self.tokenizer.read(&self.lexemes, dialect)?;
        let tokens = &self.tokenizer.tokens;
        match grammar::parse(tokens, &mut self.resolver) {
            Ok(node) => {
                let variables = std::mem::take(&mut self.tokenizer.variables);
                Ok(Sentence { term: node.term, layout: node.layout, variables })
            }
            Err(Failure::Clash(error)) => Err(error),
            Err(Failure::Unexpected(index)) => Err(mistake::asp_construct(&self.lexemes, &dialect.operators)
                .unwrap_or_else(|| mistake::unexpected(lexer.text, tokens, index, &self.tokenizer.variables, dialect))),
        }
    }
}

/// Whether a name at the start of a line cannot continue the sentence that has got as far as `last`.
fn begins_clause(text: &str, last: &Lexeme, name: &Lexeme, operators: &Operators) -> bool {
    let definitions = |lexeme: &Lexeme| lexeme.name().map(|name| operators.definitions(name)).unwrap_or_default();
    text[..name.span.start as usize].ends_with(['\n', '\r'])
        && !matches!(last.kind, Lexical::Comma | Lexical::Bar)
        && definitions(last).priority().is_none()
        && !is_template_sign(name)
        && !definitions(name).has(Fixity::Infix)
        && !definitions(name).has(Fixity::Postfix)
}

/// Whether there is only layout left, or another Prolog's declaration that says nothing here.
fn is_skipped(lexemes: &[Lexeme], operators: &Operators) -> bool {
    match lexemes {
        [only] => only.kind == Lexical::EndOfText,
        [neck, word, first, ..] if neck.name().is_some_and(|name| name.as_str() == ":-") => {
            let is_moot = |name: &Symbol| {
                matches!(name.as_str(), "import" | "export" | "index" | "rdf_meta" | "html_meta")
                    && operators.definitions(*name).priority().is_none()
            };
            let is_operand = |name: Symbol| operators.definitions(name).priority().is_none();
            word.name().filter(is_moot).is_some() && first.name().is_some_and(is_operand)
        }
        [_, _, ..] => false,
        [] => true,
    }
}

/// Whether a sentence is a `#show`. Some of clingo's forms of it are no Prolog terms, and those are skipped.
fn is_show(lexemes: &[Lexeme], operators: &Operators) -> bool {
    let [hash, word, ..] = lexemes else { return false };
    mistake::hash_word(hash, word, operators).is_some_and(|word| word.as_str() == "show")
}

/// Quoted text may run over several lines. But if its sentence then fails, the likely cause is a quote left open, which
/// has swallowed good clauses. This reports the quote instead, and moves the lexer back to the end of its sentence.
fn blame_quote(lexer: &mut Lexer, error: SyntaxError) -> SyntaxError {
    let Some((start, quote)) = lexer.runaway_quote else { return error };
    lexer.at = start + 1;
    let span = lexer.span_from(start);
    lexer.skip_line();
    if !lexer.text[start..lexer.at].trim_end().ends_with('.') {
        lexer.at = start + 1;
        loop {
            lexer.runaway_quote = None;
            let kind = lexer.lexeme().kind;
            if let Some((another, _)) = lexer.runaway_quote {
                lexer.at = another + 1;
            } else if matches!(kind, Lexical::FullStop | Lexical::EndOfText) {
                break;
            }
        }
    }
    ErrorKind::UnclosedQuote(quote).at(span)
}

/// Moves past the `[1@2]` that follows the full stop of a weak constraint, lest it spoil the next clause.
fn skip_weight(lexer: &mut Lexer) {
    lexer.take_while(char::is_whitespace);
    if lexer.accept(b'[') {
        lexer.take_while(|c| !matches!(c, ']' | '\n' | '\r'));
        lexer.accept(b']');
    }
}
