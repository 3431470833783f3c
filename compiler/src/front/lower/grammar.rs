//! Grammar rules and their bodies, as bodies over a difference of two lists.
//!
//! ```text
//! pair --> [a], \+ [b], rest.        pair(S0, S) :- S0 = [a|S1], S1 \= [b|_], rest(S1, S).
//! ```

use super::body::{Body, BodyReader, Negation, equation, is_if_then, run};
use super::problem::Problem;
use crate::front::syntax::Layout;
use crate::ir::{Functor, Term, deep};

/// The list that a string describes in a grammar, before `rest`.
pub fn terminals(text: &str, rest: Term) -> Term {
    Term::list(text.chars().map(|c| Term::Int(u32::from(c).into())), rest)
}

/// The connectives of a grammar body. Any other name is that of a non-terminal.
pub fn connectives() -> impl Iterator<Item = Functor> {
    let binary = [",", ";", "|", "->", "*->"].map(|name| Functor::new(name, 2));
    binary.into_iter().chain(["{}", "\\+", "not"].map(|name| Functor::new(name, 1)))
}

impl BodyReader<'_> {
    /// The arguments of the head, and the body, of the rule `head --> body`.
    pub fn grammar_rule(&mut self, head: &Term, body: &Term, layout: &Layout) -> (Vec<Term>, Body) {
        let (before, after) = (self.fresh("_S0"), self.fresh("_S"));
        let (head, pushed_back) = match head.parts() {
            Some((",", [head, pushed_back])) => (head, Some(pushed_back)),
            _ => (head, None),
        };
        self.note_goal_arguments(head, 2);
        let body = match pushed_back {
            Some(pushed_back) => {
                let middle = self.fresh("_S");
                let read = self.grammar(body, layout.arg(1), &before, &middle);
                Body::And(vec![read, self.grammar(pushed_back, layout.arg(0).arg(1), &after, &middle)])
            }
            None => self.grammar(body, layout.arg(1), &before, &after),
        };
        (head.args().iter().cloned().chain([before, after]).collect(), body)
    }

    /// The body that says that a grammar body describes the difference of two lists.
    pub fn grammar(&mut self, term: &Term, layout: &Layout, before: &Term, after: &Term) -> Body {
        let span = layout.span;
        let in_place = |body: Body| Body::And(vec![body, equation(before, after, span)]);
        deep(|| match term.parts() {
            Some((operator @ ("," | "->" | "*->"), [_, _])) => {
                let (parts, mut from) = (run(operator, term, layout), before.clone());
                let part = |(place, (term, layout)): (usize, &(&Term, &Layout))| {
                    let to = if place + 1 == parts.len() { after.clone() } else { self.fresh("_S") };
                    self.grammar(term, layout, &std::mem::replace(&mut from, to.clone()), &to)
                };
                let bodies: Vec<Body> = parts.iter().enumerate().map(part).collect();
                let commits = |then: Body, condition: Body| self.if_then(false, [condition, then], span);
                match operator == "->" && self.is_sequential {
                    true => bodies.into_iter().rev().reduce(commits).unwrap_or(Body::And(Vec::new())),
                    false => Body::And(bodies),
                }
            }
            Some((";" | "|", [first, other])) if is_if_then(first) => {
                let (middle, inner) = (self.fresh("_S"), layout.arg(0));
                let condition = self.grammar(&first.args()[0], inner.arg(0), before, &middle);
                let then = self.grammar(&first.args()[1], inner.arg(1), &middle, after);
                let parts = [condition, then, self.grammar(other, layout.arg(1), before, after)];
                self.if_then_else(first.name() == Some("*->".into()), parts, inner.arg(0).span)
            }
            Some((or @ (";" | "|"), [_, _])) => {
                Body::Or(run(or, term, layout).into_iter().map(|(t, l)| self.grammar(t, l, before, after)).collect())
            }
            Some((name @ ("\\+" | "not"), [inner])) => {
                let (rest, kind) = (self.fresh("_"), if name == "not" { Negation::Not } else { Negation::Fails });
                in_place(Body::Negated(kind, Box::new(self.grammar(inner, layout.arg(0), before, &rest)), span))
            }
            Some(("{}", [goal])) => in_place(self.body(goal, layout.arg(0))),
            Some(("!", [])) => in_place(self.body(term, layout)),
            Some(("[]", []) | ("[|]", [_, _])) => match term.list_items() {
                (items, tail) if tail.is_nil() => {
                    equation(before, &Term::list(items.into_iter().cloned(), after.clone()), span)
                }
                _ => self.refuse(Problem::OpenTerminals { span }),
            },
            Some((":", [Term::Atom(module), inner])) => {
                self.in_module(*module, |reader| reader.grammar(inner, layout.arg(1), before, after))
            }
            _ => match term {
                _ if let Some(text) = term.as_string() => equation(before, &terminals(text, after.clone()), span),
                Term::Var(_) => self.library_goal("phrase", [term, before, after].map(Term::clone).into(), span),
                _ => self.extended(term, &[before.clone(), after.clone()], layout),
            },
        })
    }
}
