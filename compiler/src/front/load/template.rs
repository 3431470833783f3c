//! The sentences that `#pred` gives to literals, as in `#pred owns(P, T) :: '@(P) owns @(T:book)'.`

use rustc_hash::FxHashMap;

use super::Problem;
use crate::front::syntax::Sentence;
use crate::ir::{Span, Symbol, Term, Var, classical, deep};

const EXAMPLE: &str = "#pred p(X) :: '@(X) is a thing'.";

/// How to say that the instances of an atom hold, or that they do not.
#[derive(Clone, Debug)]
pub struct Template {
    /// The atom.
    pub pattern: Term,
    /// Whether `not` stands before it.
    pub is_negated: bool,
    /// The sentence.
    pub pieces: Vec<Piece>,
    /// The directive.
    pub span: Span,
}

/// A part of a sentence.
#[derive(Clone, Debug)]
pub enum Piece {
    /// Words.
    Text(&'static str),
    /// `@(X)`, or `@(X:noun)`.
    Slot(Var, Option<&'static str>),
}

impl Template {
    /// Reads the argument of a `#pred`. Gives a warning too for each slot that names no variable of the atom.
    pub(super) fn read(directive: &Sentence) -> Result<(Template, Vec<Problem>), Problem> {
        let (span, layout) = (directive.layout.span, directive.layout.arg(0));
        let malformed = || Problem::BadDirective { span, example: EXAMPLE };
        let Some(("::", [literal, text])) = directive.term.args()[0].parts() else { return Err(malformed()) };
        let (atom, is_negated) = match literal.parts() {
            Some(("not" | "\\+", [atom])) => (atom, true),
            _ => (literal, false),
        };
        let pattern = classical::renamed(atom).unwrap_or_else(|| atom.clone());
        let mut rest = pattern.functor().and(text_of(text)).ok_or_else(malformed)?;
        let (mut pieces, mut warnings) = (Vec::new(), Vec::new());
        while let Some((before, opened)) = rest.split_once("@(")
            && let Some((slot, after)) = opened.split_once(')')
        {
            let (name, noun) = slot.split_once(':').unwrap_or((slot, ""));
            let number = directive.variables.iter().position(|variable| variable.name.as_str() == name.trim());
            if let Some(number) = number {
                let noun = Some(noun.trim().trim_matches(['\'', '"'])).filter(|noun| !noun.is_empty());
                pieces.extend([Piece::Text(before), Piece::Slot(Var(number as u32), noun)]);
            } else {
                pieces.push(Piece::Text(&rest[..rest.len() - after.len()]));
                warnings.push(Problem::UnknownSlot { slot, span: layout.arg(1).span });
            }
            rest = after;
        }
        pieces.push(Piece::Text(rest));
        Ok((Template { pattern, is_negated, pieces, span }, warnings))
    }

    /// The values of its variables, if an atom is an instance of its own.
    pub fn values<'t>(&self, atom: &'t Term) -> Option<FxHashMap<Var, &'t Term>> {
        let mut values = FxHashMap::default();
        is_instance(atom, &self.pattern, &mut values).then_some(values)
    }
}

fn is_instance<'t>(term: &'t Term, pattern: &Term, values: &mut FxHashMap<Var, &'t Term>) -> bool {
    match pattern.as_var() {
        Some(var) => *values.entry(var).or_insert(term) == term,
        None if pattern.args().is_empty() => term == pattern,
        None => {
            term.functor() == pattern.functor()
                && term.args().iter().zip(pattern.args()).all(|(arg, part)| deep(|| is_instance(arg, part, values)))
        }
    }
}

/// Quoted text, whatever the `double_quotes` flag has made of it.
fn text_of(term: &Term) -> Option<&'static str> {
    let character = |item: &Term| match item {
        Term::Int(code) => char::from_u32(u32::try_from(*code).ok()?),
        Term::Atom(name) => name.as_str().parse().ok(),
        _ => None,
    };
    match (term, term.list_items()) {
        (Term::Atom(text) | Term::Str(text), _) => Some(text.as_str()),
        (_, (items, tail)) if tail.is_nil() => {
            Some(Symbol::new(&items.into_iter().map(character).collect::<Option<String>>()?).as_str())
        }
        _ => None,
    }
}
