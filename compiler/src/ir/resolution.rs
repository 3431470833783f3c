//! One step of SLD resolution: rename a clause apart, unify its head with a call, and put its body in the call's place.
//!
//! ```text
//! goal      p(X) :- member(X, [a|L]), q(X).
//! clause    member(Y, [Y|_]).
//! result    p(a) :- q(a).
//! ```
//!
//! The transformation rules use [`spliced`](super::clause::spliced), which leaves the unification as equations for
//! their own simplifier.

use std::borrow::Cow;
use std::iter::successors;

use super::clause::{Solution, solved};
use super::{Atom, Bindings, Clause, Columns, Literal, PredId, Program, Relation, Term, Terms, Value};

/// The rows and the clauses that may match a call, in order.
pub fn candidates<'a>(program: &'a Program, call: &Atom) -> impl Iterator<Item = Cow<'a, Clause>> {
    let clauses = program[call.pred].clauses.iter().map(Cow::Borrowed);
    matching_rows(program, call.pred, &call.args).map(Cow::Owned).chain(clauses)
}

/// The rows of a predicate's table that agree with the ground arguments of a call, as facts. An index finds them.
pub fn matching_rows(program: &Program, pred: PredId, args: &[Term]) -> impl Iterator<Item = Clause> {
    let fact = move |row: &[Value]| Clause {
        head: program.constants.terms(row),
        body: Vec::new(),
        names: Vec::new(),
        span: program[pred].span,
    };
    program[pred].facts.iter().flat_map(move |table| {
        let (columns, first) = first_match(program, table, args).unzip();
        successors(first, move |row| table.next(columns?, *row)).map(move |row| fact(table.row(row)))
    })
}

/// The columns in which a call is ground, and the first row that agrees with it there.
fn first_match(program: &Program, table: &Relation, args: &[Term]) -> Option<(Columns, u32)> {
    // A key is a whole row, of which only these columns are read.
    let (mut columns, mut key) = (Columns(0), table.iter().next()?.to_vec());
    for (column, arg) in args.iter().enumerate().take(Columns::WIDTH).filter(|(_, arg)| arg.is_ground()) {
        columns.0 |= 1 << column;
        key[column] = program.constants.find(arg)?;
    }
    Some((columns, table.first(columns, &key)?))
}

/// Numbers a clause's variables from `first_unused` on, and extends `bindings` to unify its head with a call. Gives
/// its body, without the bindings applied, or `None` if they do not unify.
pub fn resolve(call: &Atom, clause: &Clause, first_unused: usize, bindings: &mut Bindings) -> Option<Vec<Literal>> {
    let offset = first_unused as u32;
    let unifies = call.args.iter().zip(&clause.head).all(|(arg, head)| bindings.unify(arg, &head.shifted(offset)));
    unifies.then(|| clause.body.shifted(offset))
}

/// Resolves the calls at some places of a goal, each with its own clause, and solves the result unless it has more than
/// `most` nodes. The places are in ascending order.
pub fn resolvent(goal: &Clause, choices: &[(usize, &Clause)], most: usize) -> Solution {
    let (mut result, mut bindings) = (goal.clone(), Bindings::default());
    for &(place, clause) in choices.iter().rev() {
        let Some(call) = goal.body[place].goal.atom() else { continue };
        let Some(body) = resolve(call, clause, result.names.len(), &mut bindings) else { return Solution::False };
        result.body.splice(place..=place, body);
        result.names.extend(&clause.names);
    }
    if bindings.applied_size(&result) > most { Solution::TooLarge } else { solved(&bindings.apply(&result), most) }
}
