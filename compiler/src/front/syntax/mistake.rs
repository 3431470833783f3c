//! Works out what the author probably meant by a sentence that the grammar rejects.

use super::chars::{continues_word, is_symbol};
use super::dialect::Dialect;
use super::error::{AspConstruct, Bracket, ErrorKind, Gap, SyntaxError};
use super::lexer::{Lexeme, Lexical};
use super::operators::{Fixity, Operators};
use super::sentence::Variable;
use super::token::{Role, Token};
use crate::ir::{Span, Symbol, Term};

/// The word of a keyword such as `#show`, unless the program has made `#` an operator.
pub(super) fn hash_word(hash: &Lexeme, word: &Lexeme, operators: &Operators) -> Option<Symbol> {
    match (&hash.kind, &word.kind) {
        (&Lexical::Name(sign), &Lexical::Name(name)) if sign.as_str().ends_with('#') && hash.touches(word) => {
            operators.definitions(sign).priority().is_none().then_some(name)
        }
        _ => None,
    }
}

/// The first construct of answer set programming in a sentence, preferring keywords to braces.
pub(super) fn asp_construct(lexemes: &[Lexeme], operators: &Operators) -> Option<SyntaxError> {
    let pairs = || lexemes.iter().zip(&lexemes[1..]);
    let keyword = pairs().find_map(|(first, second)| {
        let word = hash_word(first, second, operators)?;
        let construct = match word.as_str() {
            "count" | "sum" | "min" | "max" => AspConstruct::Aggregate(word),
            "const" | "minimize" | "minimise" | "maximize" | "maximise" | "program" | "external" | "script"
            | "defined" | "heuristic" | "project" | "theory" | "edge" | "true" | "false" | "hide" | "domain" => {
                AspConstruct::Directive(word)
            }
            "compute" | "compiled" => AspConstruct::ScaspDirective(word),
            _ => return None,
        };
        Some((construct, Span { start: first.span.end - 1, ..second.span }))
    });
    let other = || {
        pairs().find_map(|(first, second)| match (&first.kind, &second.kind) {
            (Lexical::Number(_), Lexical::Open(Bracket::Curly))
            | (Lexical::Close(Bracket::Curly), Lexical::Number(_)) => {
                Some((AspConstruct::Choice, first.span.to(second.span)))
            }
            (&Lexical::Name(name), _) if operators.definitions(name).priority().is_none() => match name.as_str() {
                ":~" => Some((AspConstruct::WeakConstraint, first.span)),
                ".." if !second.is_delimiter() => Some((AspConstruct::Interval, first.span)),
                _ => None,
            },
            _ => None,
        })
    };
    keyword.or_else(other).map(|(construct, span)| ErrorKind::Asp(construct).at(span))
}

/// The error for a token that cannot stand where it does.
pub(super) fn unexpected(
    text: &str,
    tokens: &[Token],
    index: usize,
    variables: &[Variable],
    dialect: &Dialect,
) -> SyntaxError {
    let scene = Scene { text, before: &tokens[..index], found: &tokens[index], variables, dialect };
    match (scene.before.last(), &scene.found.role) {
        (Some(last), Role::Separator | Role::Bar) if last.ends_operand() => ErrorKind::ListTail.at(scene.found.span),
        (Some(last), _) if last.ends_operand() => scene.missing_operator(last, tokens.get(index + 1)),
        _ => scene.missing_term(),
    }
}

/// An unexpected token in its surroundings.
struct Scene<'a> {
    text: &'a str,
    before: &'a [Token],
    found: &'a Token,
    variables: &'a [Variable],
    dialect: &'a Dialect,
}

impl Scene<'_> {
    fn source(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    fn missing_term(&self) -> SyntaxError {
        let last = self.before.last();
        if let (Some(&Token { role: Role::Functor(name), span }), Role::Close(_)) = (last, &self.found.role) {
            return ErrorKind::NoArguments(name).at(span.to(self.found.span));
        }
        let after = last.filter(|last| matches!(last.role, Role::Operator(..) | Role::Separator | Role::Bar));
        let after = after.map(|last| (self.source(last.span).into(), last.span));
        let found = self.source(self.found.span).chars().next().filter(|_| self.found.role != Role::End);
        ErrorKind::MissingTerm { found, after }.at(self.found.span)
    }

    /// Two terms stand side by side: the one that ends in `last`, and the one found.
    fn missing_operator(&self, last: &Token, next: Option<&Token>) -> SyntaxError {
        let found = self.found;
        let touching = last.span.end == found.span.start;
        let is_infix = |name| self.dialect.operators.get(name, Fixity::Infix).is_some();
        let bare_name = |token: &Token| token.name().filter(|_| !self.source(token.span).starts_with(['\'', '"', '[']));
        let symbolic = |token: &Token| bare_name(token).filter(|name| name.as_str().starts_with(is_symbol));

        let is_key = |key: &Token| match key.role {
            Role::Functor(name) => matches!(name.as_str(), "put" | "get"),
            _ => matches!(key.role, Role::Leaf(_)) && key.span.start == found.span.end,
        };
        let is_dict = match last.role {
            Role::Leaf(Term::Var(_) | Term::Atom(_)) if self.source(found.span).starts_with('{') => true,
            Role::Leaf(Term::Var(_)) => self.source(found.span) == "." && next.is_some_and(is_key),
            _ => false,
        };
        if is_dict && touching {
            return ErrorKind::Dict.at(last.span.to(found.span));
        }
        if let Role::Leaf(Term::Atom(name)) = last.role {
            if is_infix(name) {
                return ErrorKind::MissingLeftOperand(name).at(last.span);
            }
            if found.role == Role::Open(Bracket::Round) && symbolic(last).is_none() {
                return ErrorKind::SpaceBeforeArguments(name).at(last.span.to(found.span));
            }
            if symbolic(last).is_some() {
                return ErrorKind::UnknownOperator(name).at(last.span);
            }
        }
        if let Role::Leaf(term) = &last.role
            && touching
        {
            if let (Term::Var(var), Role::Open(Bracket::Round)) = (term, &found.role) {
                return ErrorKind::VariableFunctor(self.variables[var.index()].name).at(last.span);
            }
            if term.is_number() && self.source(found.span).starts_with(continues_word) {
                return ErrorKind::Number.at(last.span.to(found.span));
            }
        }
        if let Some(name) = bare_name(found) {
            let span = Span { end: found.span.start + name.as_str().len() as u32, ..found.span };
            if name.as_str() == "." {
                return ErrorKind::CrampedFullStop.at(span);
            }
            let between_terms = matches!(found.role, Role::Leaf(_)) && next.is_some_and(Token::begins_primary);
            if symbolic(found).is_some() && found.fixity().is_none() || between_terms && name.as_str() != "!" {
                return ErrorKind::UnknownOperator(name).at(span);
            }
        }
        ErrorKind::MissingOperator(last.span, self.gap(last)).at(found.span)
    }

    fn gap(&self, last: &Token) -> Gap {
        if let [neck, Token { role: Role::Leaf(Term::Atom(word)), .. }] = self.before
            && neck.fixity() == Some(Fixity::Prefix)
        {
            return Gap::Directive(*word);
        }
        let mut openings = Vec::new();
        for token in self.before {
            match token.role {
                Role::Functor(_) | Role::Open(_) => openings.push(&token.role),
                Role::Close(_) => drop(openings.pop()),
                _ => {}
            }
        }
        let between = &self.text[last.span.end as usize..self.found.span.start as usize];
        match openings.last() {
            Some(Role::Functor(_) | Role::Open(Bracket::Square)) => Gap::Arguments,
            None if between.contains(['\n', '\r']) => Gap::Lines,
            _ => Gap::Goals,
        }
    }
}
