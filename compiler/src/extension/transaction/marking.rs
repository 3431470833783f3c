//! Updates as ordinary goals, so that a transaction is lowered with the scope rules and the
//! types of any clause.
//!
//! ```text
//! hire(X) :- applied(X), +staff(X).      hire(X) :- applied(X), insert, staff(X).
//! ```

use crate::extension::Extensions;
use crate::extension::sentences::{Part, body_of, conjunction, conjuncts, goals, head_of, rule};
use crate::extension::{Problem, Reading, Rewriter};
use crate::front::load::Unit;
use crate::front::lower::builtin::{is_builtin, is_reserved};
use crate::front::lower::library_predicates;
use crate::front::syntax::{Layout, Sentence};
use crate::ir::classical::renamed;
use crate::ir::{Functor, Span, Term};

impl Rewriter<'_> {
    pub(in crate::extension) fn mark_updates(&mut self, declared: &[(Functor, Span)]) {
        if declared.is_empty() && self.reading != Reading::Update {
            return;
        }
        self.made.transactions = declared.iter().map(|(functor, _)| *functor).collect();
        self.made.signs = vec![self.names.fresh("insert", 0), self.names.fresh("delete", 0)];
        let mut queries = std::mem::take(&mut self.unit.queries);
        self.refuse_calls(if self.reading == Reading::Update { &[] } else { &queries });

        for &(functor, span) in declared {
            let definition = self.declare(functor, span);
            let (rules, has_facts) = (std::mem::take(&mut definition.rules), definition.facts.is_some());
            match &rules[..] {
                [only] if !has_facts && let Some(body) = body_of(only) => {
                    let marked =
                        rule(head_of(only).clone(), self.marked(body), only.variables.clone(), only.layout.span);
                    self.declare(functor, span).rules.push(marked);
                }
                _ => self.problems.push(Problem::NotOneRule { functor, span }),
            }
        }
        if self.reading == Reading::Update {
            queries.iter().for_each(|query| self.refuse_predefined(query));
            queries.iter_mut().for_each(|query| (query.term, query.layout) = self.marked((&query.term, &query.layout)));
        }
        self.unit.queries = queries;

        if matches!(self.reading, Reading::Update | Reading::Check) {
            for sign in self.made.signs.clone() {
                self.declare(sign, Span::default());
            }
        } else {
            self.made.left_out = std::mem::take(&mut self.made.transactions);
            self.unit.definitions.retain(|functor, _| !self.made.left_out.contains(functor));
        }
    }

    /// Only a transaction may call one.
    fn refuse_calls(&mut self, queries: &[Sentence]) {
        let definitions = &self.unit.definitions;
        let ordinary = definitions.iter().filter(|(functor, _)| !self.made.transactions.contains(functor));
        let bodies = ordinary.flat_map(|(_, definition)| &definition.rules).filter_map(body_of);
        let bodies = bodies.chain(queries.iter().map(|query| (&query.term, &query.layout)));
        let calls: Vec<Problem> = bodies
            .flat_map(|body| goals(body, definitions))
            .filter_map(|goal| call(&self.made.transactions, goal))
            .collect();
        self.problems.extend(calls);
    }

    /// A call's first fact of such a predicate would change what the program's own goals mean.
    fn refuse_predefined(&mut self, query: &Sentence) {
        for (goal, layout) in conjuncts((&query.term, &query.layout)) {
            if let Some(("+" | "-", [fact])) = goal.parts()
                && let Some(functor) = fact.functor().filter(|functor| !self.unit.definitions.contains_key(functor))
                && is_predefined(functor)
            {
                self.problems.push(Problem::Predefined { functor, span: layout.span });
            }
        }
    }

    fn marked(&mut self, body: Part) -> (Term, Layout) {
        let mut parts = Vec::new();
        for part in conjuncts(body) {
            parts.extend(self.conjunct(part).into_iter().map(|goal| (goal, part.1.clone())));
        }
        conjunction(parts, body.1.span)
    }

    fn conjunct(&mut self, part @ (goal, layout): Part) -> Vec<Term> {
        if let Some((sign @ ("+" | "-"), [fact])) = goal.parts() {
            let fact = renamed(fact).unwrap_or_else(|| fact.clone());
            // Written out as a fact, each of these would be read as something else.
            let is_fact = |functor: &Functor| {
                !matches!(functor.parts(), (":-" | "?-" | "not" | "-", 1)) && !self.made.transactions.contains(functor)
            };
            match fact.functor().filter(is_fact) {
                Some(functor) => _ = self.declare(functor, layout.span),
                None => self.problems.push(Problem::BadUpdate { span: layout.span }),
            }
            return vec![Term::Atom(self.made.signs[usize::from(sign == "-")].name), fact];
        }
        for inner in goals(part, &self.unit.definitions).into_iter().filter(|(inner, _)| !std::ptr::eq(*inner, goal)) {
            let negative = renamed(inner.0).and_then(|literal| literal.functor());
            let is_literal = negative.is_some_and(|functor| self.unit.definitions.contains_key(&functor));
            if call(&self.made.transactions, inner).is_some()
                || (matches!(inner.0.parts(), Some(("+" | "-", [_]))) && !is_literal)
            {
                self.problems.push(Problem::NestedUpdate { span: inner.1.span });
            }
        }
        vec![goal.clone()]
    }
}

/// Whether a name has a meaning that a program's own definition replaces.
pub fn is_predefined(functor: Functor) -> bool {
    !is_reserved(functor) && (is_builtin(functor) || library_predicates().any(|each| each == functor))
}

impl Extensions<Functor> {
    /// The calls of transactions in a later query.
    pub fn refuse_calls(&self, query: &Sentence, unit: &Unit) -> Vec<Problem> {
        let calls = goals((&query.term, &query.layout), &unit.definitions);
        calls.into_iter().filter_map(|goal| call(&self.left_out, goal)).collect()
    }
}

/// The error for a goal that calls one of these transactions.
fn call(transactions: &[Functor], (goal, layout): Part) -> Option<Problem> {
    let functor = goal.functor().filter(|functor| transactions.contains(functor))?;
    Some(Problem::TransactionCalled { functor, span: layout.span })
}
