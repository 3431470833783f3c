//! Classical negation, after Gelfond and Lifschitz: `-p` is a predicate of its own, named `'-p'`,
//! and a constraint keeps the two apart.
//!
//! ```text
//! -flies(X) :- penguin(X).       '-flies'(X) :- penguin(X).
//!                                :- flies(X), '-flies'(X).
//! ```

use super::Rewriter;
use super::sentences::{body_of, general, goals, head_of, made_up, map_goals, rule};
use crate::ir::classical::{complement, positive, renamed};
use crate::ir::{Functor, Span, Term, deep};

fn holds(term: &Term, functor: Functor) -> bool {
    term.functor() == Some(functor) || term.args().iter().any(|arg| deep(|| holds(arg, functor)))
}

impl Rewriter<'_> {
    pub(super) fn rename_classical_goals(&mut self) {
        let definitions = &mut self.unit.definitions;
        for place in 0..definitions.len() {
            for number in 0..definitions[place].rules.len() {
                let rule = &definitions[place].rules[number];
                if let Some(body) = body_of(rule)
                    && goals(body, definitions).iter().any(|(goal, _)| renamed(goal).is_some())
                {
                    let parts = [head_of(rule).clone(), map_goals(body.0, definitions, &renamed)];
                    definitions[place].rules[number].term = Term::apply(":-", parts);
                }
            }
        }
        for query in &mut self.unit.queries {
            query.term = map_goals(&query.term, definitions, &renamed);
        }
        self.bridge_literals();
    }

    /// Adds `-(p(X)) :- '-p'(X)` where `-` is left in a term, which may be called.
    fn bridge_literals(&mut self) {
        let definitions = &self.unit.definitions;
        let negative: Vec<_> = definitions
            .iter()
            .filter(|(functor, _)| positive(functor.name).is_some())
            .map(|(functor, definition)| (*functor, definition.span))
            .collect();
        let minus = Functor::new("-", 1);
        let sentences = definitions.values().flat_map(|definition| &definition.rules).chain(&self.unit.queries);
        let values = definitions
            .values()
            .filter_map(|definition| definition.facts.as_ref())
            .flat_map(|table| table.iter().flatten());
        let terms = sentences.map(|each| each.term.clone()).chain(values.map(|value| self.unit.constants.term(*value)));
        if terms.take_while(|_| !negative.is_empty()).all(|term| !holds(&term, minus)) {
            return;
        }
        self.made.hidden.push(minus);
        for (functor, span) in negative {
            let body = made_up([general(functor)], functor.arity, span);
            let head = Term::apply(minus.name, [general(complement(functor))]);
            self.declare(minus, span).rules.push(rule(head, (body.term, body.layout), body.variables, span));
        }
    }

    pub(super) fn forbid_contradictions(&mut self) {
        let definitions = &self.unit.definitions;
        let clashes = definitions.iter().filter(|(functor, _)| {
            positive(functor.name).is_some() && definitions.contains_key(&complement(**functor))
        });
        let clashes: Vec<(Functor, Span)> = clashes.map(|(functor, definition)| (*functor, definition.span)).collect();
        for (negative, span) in clashes {
            let body = made_up([general(complement(negative)), general(negative)], negative.arity, span);
            let violation = self.add_constraint(body);
            self.made.contradictions.push((violation, complement(negative)));
        }
    }
}
