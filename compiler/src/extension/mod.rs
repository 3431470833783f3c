//! The language extensions. Each rewrites its part of a [`Unit`] into ordinary rules before that is
//! lowered, so lowering, the passes and the runtime know nothing of them. [`Extensions`] names the
//! predicates that this made, for what then checks constraints, runs transactions and finds models.

mod abduction;
pub mod classical;
pub mod constraint;
mod ordered;
mod predicates;
mod problem;
mod reach;
mod sentences;
mod shown;
pub mod stable;
pub mod transaction;

pub use predicates::add_joint_goal;
pub use problem::Problem;

use crate::front::load::{Unit, indicators};
use crate::front::syntax::Sentence;
use crate::ir::{Functor, Origin, PredId, Program, Span, Term};
use sentences::UsedNames;

/// What a program is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading<'a> {
    /// To answer queries. Constraints and transactions are left out, and components are refused.
    Queries,
    /// To find fault with all of it.
    Check,
    /// For its stable models, as seen from this component.
    Models(Option<&'a str>),
    /// To run its queries as transactions.
    Update,
}

/// The predicates that the extensions declared or made: by name at first, and then by number.
#[derive(Clone, Debug)]
pub struct Extensions<P = PredId> {
    /// For each integrity constraint, an atom that holds if it is violated.
    pub constraints: Vec<P>,
    /// Those of them that keep a predicate and its classical negation apart, each with that predicate.
    contradictions: Vec<(P, P)>,
    /// Whether the signature is the symbols that occur, so that an update can widen it.
    has_implicit_signature: bool,
    /// The predicates whose atoms may be assumed.
    pub abducibles: Vec<P>,
    /// For each of those that stands for a change to the facts of a predicate, that change.
    changes: Vec<(Functor, abduction::Change)>,
    /// The transactions.
    pub transactions: Vec<P>,
    /// The transactions that were left out, since the program is read for its queries or its models.
    left_out: Vec<Functor>,
    /// The predicates that stand for `+` and for `-` in the transactions.
    signs: Vec<P>,
    /// The predicates that the rewriting made up, and that no model shows.
    hidden: Vec<P>,
    /// The predicates that `#show` lists, if it is used.
    shown: Option<Vec<P>>,
}

impl<P> Default for Extensions<P> {
    fn default() -> Self {
        let none = Vec::new;
        Extensions {
            constraints: none(),
            contradictions: Vec::new(),
            has_implicit_signature: false,
            abducibles: none(),
            changes: Vec::new(),
            transactions: none(),
            left_out: Vec::new(),
            signs: none(),
            hidden: none(),
            shown: None,
        }
    }
}

impl Extensions<Functor> {
    /// Finds the predicates in the lowered program. Those that no rule may call become queries.
    pub fn resolve(self, program: &mut Program) -> Extensions {
        let find = |functors: Vec<Functor>| functors.into_iter().filter_map(|functor| program.find(functor)).collect();
        let find_both = |(one, other): (Functor, Functor)| program.find(one).zip(program.find(other));
        let found: Extensions = Extensions {
            constraints: find(self.constraints),
            contradictions: self.contradictions.into_iter().filter_map(find_both).collect(),
            has_implicit_signature: self.has_implicit_signature,
            abducibles: find(self.abducibles),
            changes: self.changes,
            transactions: find(self.transactions),
            left_out: self.left_out,
            signs: find(self.signs),
            hidden: find(self.hidden),
            shown: self.shown.map(find),
        };
        for pred in [&found.constraints, &found.transactions, &found.signs].into_iter().flatten() {
            program[*pred].origin = Origin::Query;
        }
        found
    }
}

/// A unit that is being rewritten.
struct Rewriter<'a> {
    unit: &'a mut Unit,
    reading: Reading<'a>,
    names: UsedNames,
    made: Extensions<Functor>,
    problems: Vec<Problem>,
}

/// The directives that are about extensions.
#[derive(Default)]
struct Declarations {
    transactions: Vec<(Functor, Span)>,
    abducibles: Vec<(Functor, Span)>,
    constraints: Vec<Sentence>,
}

/// Rewrites a unit into one that uses no extension.
pub fn rewrite(unit: &mut Unit, reading: Reading) -> (Extensions<Functor>, Vec<Problem>) {
    let names = UsedNames::of(unit);
    let mut rewriter = Rewriter { unit, reading, names, made: Extensions::default(), problems: Vec::new() };
    let has_one_view = rewriter.flatten_components();
    let Declarations { transactions, abducibles, constraints } = rewriter.declarations();
    let is_signature = |directive: &Sentence| matches!(directive.term.parts(), Some(("signature", [_])));
    rewriter.made.has_implicit_signature =
        rewriter.unit.is_closed && !rewriter.unit.directives.iter().any(is_signature);
    let keeps_constraints = reading != Reading::Queries && has_one_view;
    if keeps_constraints {
        constraints.into_iter().for_each(|constraint| _ = rewriter.add_constraint(constraint));
    } else if let Some(first) = constraints.first().filter(|_| !has_one_view) {
        rewriter.problems.push(Problem::ConstraintsSkipped { span: first.layout.span });
    }
    rewriter.mark_updates(&transactions);
    rewriter.rename_classical_goals();
    rewriter.add_choices(&abducibles);
    if keeps_constraints {
        rewriter.forbid_contradictions();
    }
    rewriter.choose_shown();
    (rewriter.made, rewriter.problems)
}

impl Rewriter<'_> {
    /// Takes the directives that are not about types.
    fn declarations(&mut self) -> Declarations {
        let mut found = Declarations::default();
        for directive in std::mem::take(&mut self.unit.directives) {
            let span = directive.layout.span;
            let mut declare = |list: &Term, example: &'static str, declared: &mut Vec<(Functor, Span)>| {
                let Some(functors) = indicators(list) else {
                    return self.problems.push(Problem::BadDirective { span, example });
                };
                for functor in functors {
                    if declared.iter().all(|(earlier, _)| *earlier != functor) {
                        declared.push((functor, span));
                    }
                }
            };
            match directive.term.parts() {
                Some(("transaction", [list])) => declare(list, ":- transaction t/1, u/2.", &mut found.transactions),
                Some(("abducible", [list])) => declare(list, ":- abducible p/1, q/0.", &mut found.abducibles),
                Some(("signature" | "type" | "pred", [_])) => self.unit.directives.push(directive),
                _ => found.constraints.push(directive),
            }
        }
        found
    }
}
