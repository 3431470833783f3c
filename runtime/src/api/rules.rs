//! Building a program from terms, for a caller that has no use for source text.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use thiserror::Error;

use super::answers::Answers;
use super::term::{self as public, from_public};
use crate::ir::{Atom, Clause, Goal, LinkedProgram, Literal, MOST_ARGUMENTS, PredId, Procedure, Tabling};
use crate::machine::executable::Executable;
use crate::session::{Budget, Limits, Session};
use crate::solver::{Condition, Constraint, Disequation, Test};
use crate::term::span::Span;
use crate::term::{Functor, Symbol, Term, Terms, VarSet};

/// A term that cannot stand where it was given. This is its text.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[error("`{0}` cannot be a head or a goal")]
pub struct Malformed(String);

impl Malformed {
    fn new(term: &Term) -> Malformed {
        Malformed(term.functor().map_or_else(|| format!("{term:?}"), |functor| functor.to_string()))
    }
}

/// A normal logic program. A predicate without clauses is false.
///
/// A goal is one of these terms:
///
/// | term | meaning |
/// | --- | --- |
/// | `p(..)`, `not(p(..))` | an atom, and its negation. All its variables belong to the clause |
/// | `=(S, T)` | an equation |
/// | `\=(S, T)` | a disequation, for every value of its [universal](crate::Var::universal) variables |
/// | `is(X, E)`, `<(A, B)`, `integer(X)` and so on | arithmetic and type tests, which wait for their operands |
///
/// Prolog's other built-in predicates and control constructs are not here, and neither is a library. The control
/// constructs are refused.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    clauses: IndexMap<Functor, Arc<Vec<Clause>>, FxBuildHasher>,
    tabled: FxHashSet<Functor>,
}

impl Rules {
    /// Adds the clause `head :- body`, where the body is a conjunction of goals.
    pub fn add(&mut self, head: &public::Term, body: &[public::Term]) -> Result<(), Malformed> {
        let Atom { pred, args } = self.atom(&from_public(head))?;
        let clause = self.clause(&args, &body.iter().map(from_public).collect::<Vec<Term>>())?;
        Arc::make_mut(&mut self.clauses[pred.index()]).push(clause);
        Ok(())
    }

    /// Evaluates a predicate, and those that it is mutually recursive with, by tables. Where those are finite,
    /// left recursion ends, and recursion through negation gets its well-founded truth value.
    pub fn table(&mut self, predicate: Functor) {
        self.tabled.insert(predicate);
    }

    /// Starts to answer a conjunction of goals.
    pub fn solve(&self, goals: &[public::Term], limits: Limits) -> Result<Answers, Malformed> {
        let goals: Vec<Term> = goals.iter().map(from_public).collect();
        let (mut rules, variables) = (self.clone(), goals.vars());
        let head: Vec<Term> = variables.iter().copied().map(Term::Var).collect();
        let query = vec![rules.clause(&head, &goals)?];
        let mut program = rules.program();
        let pred = PredId(program.procedures.len() as u32);
        program.procedures.push(Procedure::new(Functor::new("query", head.len()), Arc::new(query)));
        let budget = Budget::new(limits);
        let search = Session::new(Arc::new(Executable::new(program, &[]))).search(pred, budget.memory());
        Ok(Answers { variables, search, budget })
    }

    fn program(&self) -> LinkedProgram {
        let procedures =
            self.clauses.iter().map(|(functor, clauses)| Procedure::new(*functor, clauses.clone())).collect();
        let mut program = LinkedProgram { procedures, constants: Arc::default() };
        let numbers = program.components().numbers;
        let tabled: FxHashSet<usize> =
            self.tabled.iter().filter_map(|functor| Some(numbers[self.clauses.get_index_of(functor)?])).collect();
        for (procedure, number) in program.procedures.iter_mut().zip(numbers) {
            procedure.tabling =
                tabled.contains(&number).then_some(Tabling { is_finite: false, loops_are_undefined: false });
        }
        program
    }

    fn clause(&mut self, head: &Vec<Term>, goals: &[Term]) -> Result<Clause, Malformed> {
        let (span, mut order) = (Span::default(), VarSet::default());
        let head = head.renumbered(&mut order);
        let literal = |term: &Term| Ok(Literal::new(self.goal(term)?.renumbered(&mut order), span));
        let body: Vec<Literal> = goals.iter().map(literal).collect::<Result<_, Malformed>>()?;
        Ok(Clause { head, body, names: vec![Symbol::new("_"); order.len()], span })
    }

    fn goal(&mut self, term: &Term) -> Result<Goal, Malformed> {
        Ok(match term.parts() {
            Some(("\\=", [left, right])) => {
                Goal::Constraint(Constraint::Differ(Disequation { left: left.clone(), right: right.clone() }))
            }
            _ if term.has_universal() => return Err(Malformed::new(term)),
            Some(("=", [left, right])) => Goal::Equal(left.clone(), right.clone()),
            Some(("not", [atom])) => Goal::Not(self.atom(atom)?),
            Some((name, args)) if let Some(test) = Test::named(name, args.len()) => {
                let (left, right) = (args[0].clone(), args.get(1).cloned().unwrap_or_else(Term::nil));
                Goal::Constraint(Constraint::Condition(Condition { test, left, right, span: Span::default() }))
            }
            _ => Goal::Call(self.atom(term)?),
        })
    }

    fn atom(&mut self, term: &Term) -> Result<Atom, Malformed> {
        // Taking a control construct for a predicate without clauses would make it false.
        let is_predicate = |functor: &Functor| match functor.parts() {
            ("=" | "\\=" | "==" | "\\==" | "!=" | "dif" | "forall" | "some" | "all" | "," | ";" | "->" | ":-", 2)
            | ("not" | "\\+", 1) => false,
            ("true" | "fail" | "false" | "undefined" | "!", 0) | ("call", 1..) => false,
            (name, arity) => arity <= MOST_ARGUMENTS && Test::named(name, arity).is_none() && !term.has_universal(),
        };
        let entry = self.clauses.entry(term.functor().filter(is_predicate).ok_or_else(|| Malformed::new(term))?);
        let pred = PredId(entry.index() as u32);
        entry.or_default();
        Ok(Atom { pred, args: term.args().to_vec() })
    }
}
