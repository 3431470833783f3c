//! Classical negation, after Gelfond and Lifschitz: `-p` is a predicate of its own, named `'-p'`,
//! and a constraint keeps the two apart.
//!
//! ```text
//! -flies(X) :- penguin(X).       '-flies'(X) :- penguin(X).
//!                                :- flies(X), '-flies'(X).
//! ```

use super::sentences::{body_of, general, goals, head_of, made_up, map_goals, rule};
use super::{Reading, Rewriter};
use crate::front::load::{Definition, Unit};
use crate::front::syntax::Sentence;
use crate::ir::classical::{complement, positive, renamed};
use crate::ir::{Functor, Span, Term, deep};

/// `-/1`, which calls a classical literal that was passed as a term.
fn minus() -> Functor {
    Functor::new("-", 1)
}

fn holds(term: &Term, functor: Functor) -> bool {
    term.functor() == Some(functor) || term.args().iter().any(|arg| deep(|| holds(arg, functor)))
}

/// A query with `'-p'` for each goal `-p`.
pub fn with_literals_renamed(query: &Sentence, unit: &Unit) -> Sentence {
    Sentence { term: map_goals(&query.term, &unit.definitions, &renamed), ..query.clone() }
}

/// The rules `-(p(X)) :- '-p'(X)`, if a unit has such a predicate and one of these terms holds `-`, which may be called.
pub fn bridge(unit: &Unit, terms: impl IntoIterator<Item = Term>) -> Option<(Functor, Definition)> {
    let negative = || unit.definitions.iter().filter(|(functor, _)| positive(functor.name).is_some());
    let (mut bridge, minus) = (Definition::at(negative().next()?.1.span), minus());
    terms.into_iter().find(|term| holds(term, minus))?;
    for (&functor, &Definition { span, .. }) in negative() {
        let body = made_up([general(functor)], functor.arity, span);
        let head = Term::apply(minus.name, [general(complement(functor))]);
        bridge.rules.push(rule(head, (body.term, body.layout), body.variables, span));
    }
    Some((minus, bridge))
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
        self.unit.queries = self.unit.queries.iter().map(|query| with_literals_renamed(query, self.unit)).collect();
        self.bridge_literals();
    }

    fn bridge_literals(&mut self) {
        let definitions = &self.unit.definitions;
        // The rules serve other queries too, so each query gets its own.
        let queries = if self.reading == Reading::Queries { &[] } else { &self.unit.queries[..] };
        let sentences =
            definitions.values().flat_map(|each| each.rules.iter().chain(each.written.iter().flatten())).chain(queries);
        let values = definitions
            .values()
            .filter_map(|definition| definition.facts.as_ref())
            .flat_map(|table| table.iter().flatten());
        let terms = sentences.map(|each| each.term.clone()).chain(values.map(|value| self.unit.constants.term(*value)));
        if let Some((minus, bridge)) = bridge(self.unit, terms) {
            self.made.hidden.push(minus);
            self.declare(minus, bridge.span).absorb(bridge);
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
