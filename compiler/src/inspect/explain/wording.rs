//! Steps in the words of the program's `#pred` templates.
//!
//! A step is worded as what is the case, so a false goal reads as its denial. The parts of it that have no template
//! keep their Prolog text, and a step with no template at all is not worded.

use std::cell::Cell;

use itertools::Itertools;

use crate::front::load::Piece;
use crate::inspect::conjunction::Conjunction;
use crate::inspect::goal_writer::GoalWriter;
use crate::inspect::instance::fresh_constant_name;
use crate::inspect::interpretation::GoalVerdict;
use crate::inspect::view::{PredicateKind, ProgramView};
use crate::ir::{Atom, Constraint, Goal, Literal, Term, Terms, classical, control, deep};

const NO_EVIDENCE: &str = "there is no evidence that";
const NOT_THE_CASE: &str = "it is not the case that";

/// Whether a sentence says that something holds, or that it does not.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Polarity {
    Affirmed,
    Denied,
}

/// Words one step.
pub(super) struct Narrator<'a> {
    view: &'a ProgramView<'a>,
    writer: GoalWriter<'a>,
    has_used_template: Cell<bool>,
}

impl<'a> Narrator<'a> {
    /// One for a step about these things, if the program has templates.
    pub fn about(view: &'a ProgramView<'a>, subject: &impl Terms) -> Option<Narrator<'a>> {
        let has_templates = !view.loaded.templates.is_empty();
        has_templates.then(|| Narrator {
            view,
            writer: GoalWriter::about(view, subject),
            has_used_template: false.into(),
        })
    }

    /// A goal with a verdict, under some constraints.
    pub fn goal(self, literal: &Literal, constraints: &[Constraint], verdict: GoalVerdict) -> Option<String> {
        let text = match verdict {
            GoalVerdict::True => self.literal(literal),
            GoalVerdict::False => self.failure(literal)? + &self.for_any(literal),
            GoalVerdict::Undefined => format!("undecided: {}", self.literal(literal)),
            GoalVerdict::Unknown => format!("not known: {}", self.literal(literal)),
        };
        self.finish(text, constraints)
    }

    /// A clause whose body fails.
    pub fn failed_clause(self, Conjunction { head, body, .. }: &Conjunction) -> Option<String> {
        let condition = if body.is_empty() { String::new() } else { format!(", if {}", self.body(body)) };
        let text = format!("this rule does not apply: {}{condition}", self.atom(head));
        self.finish(text, &[])
    }

    /// Goals that fail together.
    pub fn failed_body(self, body: &[Literal], constraints: &[Constraint]) -> Option<String> {
        let text = format!("this does not hold: {}", self.body(body));
        self.finish(text, constraints)
    }

    fn finish(&self, text: String, constraints: &[Constraint]) -> Option<String> {
        self.has_used_template.get().then(|| self.writer.provided(text, constraints))
    }

    /// A false goal is false for all values of its variables.
    fn for_any(&self, literal: &Literal) -> String {
        let names = literal.vars().into_iter().map(|var| self.writer.term(&Term::Var(var)));
        let names = names.filter(|name| name != "_").unique().join(", ");
        if names.is_empty() { names } else { format!(", for any {names}") }
    }

    /// What is the case where a goal is false.
    fn failure(&self, literal: &Literal) -> Option<String> {
        match &literal.goal {
            Goal::Call(atom) => Some(self.denial(atom)),
            Goal::Not(atom) => Some(match self.implication(atom, literal) {
                Some(implication) => format!("{NOT_THE_CASE} {implication}"),
                None => self.atom(atom),
            }),
            _ => None,
        }
    }

    fn literal(&self, literal: &Literal) -> String {
        deep(|| match &literal.goal {
            Goal::Call(atom) => self.atom(atom),
            Goal::Not(atom) => self.implication(atom, literal).unwrap_or_else(|| self.denial(atom)),
            _ => self.writer.literal(literal),
        })
    }

    /// The negation of an atom, if it was written with `forall`.
    fn implication(&self, atom: &Atom, literal: &Literal) -> Option<String> {
        let branches = self.branches(atom)?;
        let (condition, action) = self.writer.implication(&branches, self.view.loaded.sources.snippet(literal.span))?;
        Some(format!("(whenever {}, {})", self.body(condition), self.literal(&action)))
    }

    fn body(&self, body: &[Literal]) -> String {
        if body.is_empty() || body.iter().any(|literal| control::of(&literal.goal).is_some()) {
            return self.writer.body(body);
        }
        body.iter().map(|literal| self.literal(literal)).join(" and ")
    }

    /// The bodies that a generated predicate stands for.
    fn branches(&self, atom: &Atom) -> Option<Vec<Vec<Literal>>> {
        (self.view.kind(atom.pred) == PredicateKind::Formula).then(|| self.writer.branches(atom))
    }

    fn formula(&self, branches: &[Vec<Literal>]) -> String {
        match branches {
            [] => "fail".to_owned(),
            [only] => self.body(only),
            several => format!("(either {})", several.iter().map(|branch| self.body(branch)).join(", or ")),
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        match self.branches(atom) {
            Some(branches) => self.formula(&branches),
            None => self.affirmed(&self.written(atom), Polarity::Affirmed).unwrap_or_else(|| self.writer.atom(atom)),
        }
    }

    fn denial(&self, atom: &Atom) -> String {
        let Some(branches) = self.branches(atom) else {
            let written = self.written(atom);
            let built = || Some(format!("{NO_EVIDENCE} {}", self.affirmed(&written, Polarity::Denied)?));
            let said = self.filled(&written, Polarity::Denied, Polarity::Denied).or_else(built);
            return said.unwrap_or_else(|| format!("not {}", self.writer.atom(atom)));
        };
        match &branches[..] {
            [only] if let [Literal { goal: Goal::Call(inner), .. }] = &only[..] => deep(|| self.denial(inner)),
            [only] => format!("{NO_EVIDENCE} ({})", self.body(only)),
            _ => format!("{NO_EVIDENCE} {}", self.formula(&branches)),
        }
    }

    fn written(&self, atom: &Atom) -> Term {
        let Atom { pred, args } = self.view.program.uncopied(atom);
        Term::apply(self.view.program[pred].functor.name, args)
    }

    /// That an atom holds, within a sentence of some polarity. `-p` with no template of its own takes that of `p`.
    fn affirmed(&self, atom: &Term, within: Polarity) -> Option<String> {
        self.filled(atom, Polarity::Affirmed, within).or_else(|| {
            let positive = Term::apply(classical::positive(atom.name()?)?, atom.args().iter().cloned());
            Some(format!("{NOT_THE_CASE} {}", self.filled(&positive, Polarity::Affirmed, within)?))
        })
    }

    /// The first template of a polarity that fits an atom, with its slots filled.
    fn filled(&self, atom: &Term, polarity: Polarity, within: Polarity) -> Option<String> {
        let templates = self.view.loaded.templates.iter();
        let mut templates = templates.filter(|template| template.is_negated == (polarity == Polarity::Denied));
        let (template, values) = templates.find_map(|template| Some((template, template.values(atom)?)))?;
        self.has_used_template.set(true);
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => (*text).to_owned(),
            Piece::Slot(var, noun) => {
                values.get(var).map_or_else(String::new, |value| self.value(value, *noun, within))
            }
        };
        let text: String = template.pieces.iter().map(piece).collect();
        // A step is one line, and no text may steer a terminal.
        Some(text.split(|c: char| c == ' ' || c.is_control()).filter(|word| !word.is_empty()).join(" "))
    }

    fn value(&self, value: &Term, noun: Option<&str>, within: Polarity) -> String {
        let is_open = value.as_var().is_some() || fresh_constant_name(value).is_some();
        let text = match value {
            Term::Atom(name) | Term::Str(name) if !is_open && !name.as_str().trim().is_empty() => name.to_string(),
            _ => self.writer.term(value),
        };
        let quantifier = if within == Polarity::Denied { "any" } else { "some" };
        match (noun, is_open && text == "_") {
            (None, true) => format!("{quantifier}thing"),
            (Some(noun), true) => format!("{quantifier} {noun}"),
            (None, false) => text,
            (Some(noun), false) => format!("the {noun} {text}"),
        }
    }
}
