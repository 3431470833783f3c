//! Lexemes to tokens: decides what each name, comma and bar is where it stands, and numbers the variables.
//!
//! In `f(- a, -) - -1` the four dashes are a prefix operator, an atom, an infix operator and a sign. One pass from the
//! left settles that, knowing only whether an operand is due and what the next few lexemes are. The grammar then needs
//! neither the operator table nor backtracking.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::chars::starts_word;
use super::dialect::{Dialect, DoubleQuotes};
use super::error::{Bracket, ErrorKind, SyntaxError};
use super::lexer::{Lexeme, Lexical};
use super::number::negated;
use super::operators::{ARGUMENT, Definitions, Fixity, Operator};
use super::sentence::Variable;
use crate::ir::{Span, Symbol, Term};

/// How deeply brackets may nest. Each level costs the parser some stack.
pub(super) const MAX_DEPTH: usize = 200_000;

static COMMA: LazyLock<Symbol> = LazyLock::new(|| Symbol::new(","));

#[derive(Debug, PartialEq)]
pub(super) struct Token {
    pub role: Role,
    pub span: Span,
}

#[derive(Debug, PartialEq)]
pub(super) enum Role {
    /// A variable or a constant.
    Leaf(Term),
    /// A name with the `(` that opens its arguments.
    Functor(Symbol),
    Operator(Symbol, Operator),
    Open(Bracket),
    Close(Bracket),
    /// A comma between arguments or list items.
    Separator,
    /// The bar before the tail of a list.
    Bar,
    End,
}

impl Token {
    pub fn fixity(&self) -> Option<Fixity> {
        match self.role {
            Role::Operator(_, operator) => Some(operator.specifier.fixity()),
            _ => None,
        }
    }

    /// The name of an atom, a functor or an operator.
    pub fn name(&self) -> Option<Symbol> {
        match self.role {
            Role::Leaf(Term::Atom(name)) | Role::Functor(name) | Role::Operator(name, _) => Some(name),
            _ => None,
        }
    }

    pub fn begins_primary(&self) -> bool {
        matches!(self.role, Role::Leaf(_) | Role::Functor(_) | Role::Open(_))
    }

    pub fn ends_operand(&self) -> bool {
        matches!(self.role, Role::Leaf(_) | Role::Close(_)) || self.fixity() == Some(Fixity::Postfix)
    }
}

/// A bracket that is open.
struct Opening {
    bracket: Bracket,
    span: Span,
    /// Whether commas directly inside it separate items.
    has_items: bool,
}

/// The tokens and variables of one sentence. The buffers serve again for the next.
#[derive(Default)]
pub(super) struct Tokenizer {
    pub tokens: Vec<Token>,
    pub variables: Vec<Variable>,
    numbers: FxHashMap<Symbol, u32>,
    openings: Vec<Opening>,
}

impl Tokenizer {
    /// Reads the lexemes of a sentence, of which the last is its end. Fails if the brackets do not match.
    pub fn read(&mut self, mut lexemes: &[Lexeme], dialect: &Dialect) -> Result<(), SyntaxError> {
        self.tokens.clear();
        self.variables.clear();
        self.openings.clear();
        self.numbers.clear();
        // Clearing takes time in proportion to the capacity, which one huge clause would leave high.
        self.numbers.shrink_to(64);
        while let [first, rest @ ..] = lexemes {
            let operand_due = !self.tokens.last().is_some_and(Token::ends_operand);
            let (role, extra) = self.role(first, rest, operand_due, dialect)?;
            self.tokens.push(Token { role, span: first.span.to(lexemes[extra].span) });
            lexemes = &rest[extra..];
        }
        Ok(())
    }

    /// The role of a lexeme, and how many of those after it belong to the same token.
    #[inline]
    fn role(
        &mut self,
        lexeme: &Lexeme,
        rest: &[Lexeme],
        operand_due: bool,
        dialect: &Dialect,
    ) -> Result<(Role, usize), SyntaxError> {
        let role = match &lexeme.kind {
            &(Lexical::Name(name) | Lexical::QuotedName(name)) => {
                let ahead = Lookahead { lexeme, rest, dialect };
                let (role, extra) = if operand_due { ahead.operand(name) } else { ahead.operator(name) };
                if let Role::Functor(_) = role {
                    self.open(Bracket::Round, rest[0].span, Contents::Items)?;
                }
                return Ok((role, extra));
            }
            &Lexical::Open(bracket) => return self.opening(bracket, lexeme, rest),
            &Lexical::Close(bracket) => self.close(bracket, lexeme.span)?,
            &Lexical::Variable(name) => Role::Leaf(self.variable(name, lexeme.span)),
            Lexical::Number(constant) | Lexical::Transient(constant) => Role::Leaf(constant.clone()),
            &Lexical::DoubleQuoted(text) => Role::Leaf(dialect.double_quotes.term(text)),
            &Lexical::BackQuoted(text) => Role::Leaf(DoubleQuotes::Codes.term(text)),
            Lexical::Comma if self.openings.last().is_some_and(|open| open.has_items) => Role::Separator,
            Lexical::Comma => Role::Operator(*COMMA, Operator::COMMA),
            Lexical::Bar if self.openings.last().is_some_and(|open| open.bracket == Bracket::Square) => Role::Bar,
            Lexical::Bar => Role::Operator("|".into(), Operator::BAR),
            Lexical::FullStop | Lexical::EndOfText | Lexical::Invalid => match self.openings.last() {
                Some(open) => return Err(ErrorKind::Unclosed(open.bracket, lexeme.span).at(open.span)),
                None => Role::End,
            },
        };
        Ok((role, 0))
    }

    /// An opening bracket, or the name `[]` or `{}`.
    fn opening(&mut self, bracket: Bracket, lexeme: &Lexeme, rest: &[Lexeme]) -> Result<(Role, usize), SyntaxError> {
        if let [close, next, ..] = rest
            && bracket != Bracket::Round
            && close.kind == Lexical::Close(bracket)
        {
            let name = if bracket == Bracket::Square { Symbol::nil() } else { "{}".into() };
            if !opens_arguments(close, next) {
                return Ok((Role::Leaf(Term::Atom(name)), 1));
            }
            self.open(Bracket::Round, next.span, Contents::Items)?;
            return Ok((Role::Functor(name), 2));
        }
        self.open(bracket, lexeme.span, if bracket == Bracket::Square { Contents::Items } else { Contents::OneTerm })?;
        Ok((Role::Open(bracket), 0))
    }

    fn open(&mut self, bracket: Bracket, span: Span, contents: Contents) -> Result<(), SyntaxError> {
        self.openings.push(Opening { bracket, span, has_items: contents == Contents::Items });
        if self.openings.len() > MAX_DEPTH { Err(ErrorKind::TooDeep.at(span)) } else { Ok(()) }
    }

    fn close(&mut self, close: Bracket, span: Span) -> Result<Role, SyntaxError> {
        match self.openings.pop() {
            Some(open) if open.bracket == close => Ok(Role::Close(close)),
            Some(open) => Err(ErrorKind::Mismatched { open: (open.bracket, open.span), close }.at(span)),
            None => Err(ErrorKind::Unopened(close).at(span)),
        }
    }

    fn variable(&mut self, name: Symbol, span: Span) -> Term {
        let fresh = self.variables.len() as u32;
        let number = if name.as_str() == "_" { fresh } else { *self.numbers.entry(name).or_insert(fresh) };
        if number == fresh {
            self.variables.push(Variable { name, spans: SmallVec::new() });
        }
        self.variables[number as usize].spans.push(span);
        Term::var(number)
    }
}

/// What stands in a pair of brackets.
#[derive(PartialEq, Eq)]
enum Contents {
    /// Arguments, or the items of a list, with commas between.
    Items,
    OneTerm,
}

fn opens_arguments(name: &Lexeme, next: &Lexeme) -> bool {
    matches!(next.kind, Lexical::Open(Bracket::Round)) && name.touches(next)
}

/// A name and the lexemes after it, of which there is at least one.
struct Lookahead<'a> {
    lexeme: &'a Lexeme,
    rest: &'a [Lexeme],
    dialect: &'a Dialect,
}

impl Lookahead<'_> {
    /// The role of a name where an operand is due.
    #[inline]
    fn operand(&self, name: Symbol) -> (Role, usize) {
        let next = &self.rest[0];
        if opens_arguments(self.lexeme, next) {
            return (Role::Functor(name), 1);
        }
        if next.is_delimiter() {
            return (Role::Leaf(Term::Atom(name)), 0);
        }
        let bare = matches!(self.lexeme.kind, Lexical::Name(_));
        if let Lexical::Number(number) = &next.kind
            && bare
            && name.as_str() == "-"
            && self.lexeme.touches(next)
        {
            return (Role::Leaf(negated(number)), 1);
        }
        match self.dialect.operators.get(name, Fixity::Prefix) {
            Some(operator) if !self.is_left_operand(name, operator, bare) => (Role::Operator(name, operator), 0),
            _ => (Role::Leaf(Term::Atom(name)), 0),
        }
    }

    /// Whether a prefix operator is a plain atom here, the operand of an operator that follows.
    fn is_left_operand(&self, name: Symbol, operator: Operator, bare: bool) -> bool {
        let [next, after, ..] = self.rest else { return false };
        let following = self.definitions(0);
        if !following.has(Fixity::Infix) {
            return following.has(Fixity::Postfix) && !following.has(Fixity::Prefix) && !opens_arguments(next, after);
        }
        // `type-a` and `type - a` are pairs, as in a Prolog that lacks the operator, but `not -a` is a negation.
        let word = name.as_str().starts_with(starts_word);
        if !bare || word && self.lexeme.touches(next) {
            true
        } else if opens_arguments(next, after) {
            false
        } else if following.has(Fixity::Prefix) {
            word && operator.priority > ARGUMENT && !next.touches(after) && self.begins_operand(1)
        } else {
            // `- = x`, but not `dynamic mod/2`.
            self.begins_operand(1) || following.has(Fixity::Postfix)
        }
    }

    /// The role of a name after an operand. If it is no operator, the grammar will reject it.
    fn operator(&self, name: Symbol) -> (Role, usize) {
        let definitions = self.dialect.operators.definitions(name);
        match (definitions.get(Fixity::Infix), definitions.get(Fixity::Postfix)) {
            (Some(infix), Some(_)) if self.begins_operand(0) => (Role::Operator(name, infix), 0),
            (_, Some(operator)) | (Some(operator), None) => (Role::Operator(name, operator), 0),
            (None, None) => self.operand(name),
        }
    }

    /// Whether an operand seems to begin at this index, rather than a delimiter or an infix operator.
    fn begins_operand(&self, index: usize) -> bool {
        let [lexeme, next, ..] = &self.rest[index..] else { return false };
        let definitions = self.definitions(index);
        let only_infix = definitions.has(Fixity::Infix) && !definitions.has(Fixity::Prefix);
        !lexeme.is_delimiter() && (!only_infix || next.is_delimiter() || opens_arguments(lexeme, next))
    }

    fn definitions(&self, index: usize) -> Definitions {
        match self.rest[index].kind {
            Lexical::Name(name) => self.dialect.operators.definitions(name),
            _ => Definitions::default(),
        }
    }
}
