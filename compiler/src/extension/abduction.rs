//! Abduction, by Toni and Kowalski's transformation, as section 5 of the paper on the soundness of the Kakas-Mancarella
//! procedure gives it. Each abducible and a new complement exclude each other, so a stable model is
//! free to choose.
//!
//! ```text
//! :- abducible broken/1.         broken(X) :- not no_broken(X).
//!                                no_broken(X) :- not broken(X).
//! ```
//!
//! Departure: the original also writes `not no_broken(X)` for each call, and turns each constraint into
//! rules that retract an assumption. Those steps serve a top-down procedure, and hold only for
//! constraints on abducibles. The model search takes any constraint as it stands.

use super::sentences::{body_of, general, made_up, negated};
use super::{Extensions, Problem, Reading, Rewriter};
use crate::front::load::Definition;
use crate::ir::{Functor, Span, Term, assumed};

/// What may happen to an atom of an abducible that has facts.
#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    Add(Functor),
    Withdraw(Functor),
}

impl Extensions {
    /// An assumed atom as an explanation shows it. A fact that is withdrawn is `not p`.
    pub fn as_written(&self, atom: &Term) -> Term {
        let of = |functor: &Functor| Term::apply(functor.name, atom.args().iter().cloned());
        match self.changes.iter().find(|(helper, _)| atom.functor() == Some(*helper)) {
            Some((_, Change::Add(functor))) => of(functor),
            Some((_, Change::Withdraw(functor))) => Term::apply("not", [of(functor)]),
            None => assumed::as_written(atom),
        }
    }
}

impl Rewriter<'_> {
    pub(super) fn add_choices(&mut self, abducibles: &[(Functor, Span)]) {
        for &(functor, span) in abducibles {
            let definition = self.declare(functor, span);
            let has_facts = !definition.rules.is_empty() || definition.facts.is_some();
            let rule = definition.rules.iter().find(|rule| body_of(rule).is_some()).map(|rule| rule.layout.span);
            match (rule, self.reading) {
                (Some(rule), _) => self.problems.push(Problem::DefinedAbducible { functor, span, rule }),
                // Queries and transactions are about the facts as they are.
                (_, Reading::Queries | Reading::Update) if has_facts => {}
                (_, Reading::Update) => return self.problems.push(Problem::NeedsAbduce { span }),
                _ if has_facts => self.add_changes(functor, span),
                _ => self.add_choice(functor, span),
            }
        }
    }

    fn add_choice(&mut self, functor: Functor, span: Span) {
        let other = self.helper(&format!("no_{}", functor.name), functor.arity);
        self.define(functor, made_up([negated(other)], functor.arity, span));
        self.define(other, made_up([negated(functor)], functor.arity, span));
        self.made.abducibles.push(functor);
    }

    /// `p :- given_p, not withdrawn_p.` and `p :- added_p, not given_p.`, where `given_p` has the facts.
    fn add_changes(&mut self, functor: Functor, span: Span) {
        let [given, added, withdrawn] =
            ["given", "added", "withdrawn"].map(|stem| self.helper(&format!("{stem}_{}", functor.name), functor.arity));
        let mut facts = std::mem::replace(self.declare(functor, span), Definition::at(span));
        for fact in &mut facts.rules {
            fact.term = Term::apply(given.name, fact.term.args().iter().cloned());
        }
        self.unit.definitions.insert(given, facts);
        self.define(functor, made_up([general(given), negated(withdrawn)], functor.arity, span));
        self.define(functor, made_up([general(added), negated(given)], functor.arity, span));
        for (helper, change) in [(added, Change::Add(functor)), (withdrawn, Change::Withdraw(functor))] {
            self.add_choice(helper, span);
            self.made.changes.push((helper, change));
        }
    }
}
