//! The ways in which one deniable clause can fail: NC in section 3.1 of the paper on framed normal programs.
//!
//! ```text
//! p(X, X) :- X \= f(_), q(X).        not_p(X, Y) :- X \= Y.
//!                                    not_p(f(Y), f(Y)).
//!                                    not_p(X, X) :- X \= f(_), not q(X).
//! ```
//!
//! Departure: a literal that is true or false on all ground terms is repeated in the alternatives
//! after its own, which makes them disjoint.
//!
//! A clause is deniable here if each local variable is a *witness*: the first literal that holds it
//! gives it at most one value. That literal is an `is`, an equation, or a call of a function after a
//! test that the function has a value. It too is repeated.
//!
//! An `is` is not repeated where nothing reads its result. It could only raise an error, which does not matter if a
//! later literal fails.

use crate::ir::clause::{column_name, general_fact};
use crate::ir::{
    Clause, Condition, Constraint, Disequation, Goal, Literal, Origin, PredId, Program, Term, Terms, Test, VarSet,
    deep, is_general,
};
use crate::transform::rules::simplify::simplify;

/// The alternatives of a clause, each a clause with the same number of arguments.
pub fn alternatives(program: &Program, clause: &Clause) -> Vec<Clause> {
    let mut found: Vec<Clause> = mismatch(clause).into_iter().collect();
    let mut known = clause.head.vars();
    let mut passed =
        Clause { body: Vec::new(), head: clause.head.clone(), names: clause.names.clone(), span: clause.span };
    for literal @ Literal { goal, span, .. } in &clause.body {
        let is_witness = goal.any_var(|var| !known.contains(&var));
        let mut failed = passed.clone();
        let goals = match goal {
            Goal::Equal(left, right) => {
                vec![Goal::Constraint(Constraint::Differ(Disequation::quantified(left, right, |var| {
                    !known.contains(&var)
                })))]
            }
            _ if is_witness => Vec::new(),
            _ => program.negated(goal, *span, |name| failed.fresh(name)),
        };
        if !goals.is_empty() {
            drop_unread_results(&mut failed, goals.vars());
            failed.body.extend(goals.into_iter().map(|goal| Literal { goal, ..*literal }));
            found.extend(simplify(&failed));
        }
        if is_repeated(program, goal, &known) {
            passed.body.push(literal.clone());
        }
        known.extend(goal.vars());
    }
    found
}

/// Drops each `is` whose result no later literal has, and `read` has not. One that tests an argument makes the
/// alternatives disjoint, so it stays unless numbers can make it raise.
fn drop_unread_results(clause: &mut Clause, mut read: VarSet) {
    let head = clause.head.vars();
    for place in (0..clause.body.len()).rev() {
        let goal = &clause.body[place].goal;
        let result = goal.constraint().and_then(Constraint::condition).filter(|condition| condition.test == Test::Is);
        let is_unread = result.is_some_and(|Condition { left, right, .. }| {
            let is_test = |var| head.contains(&var) || clause.goals().take(place).any(|earlier| earlier.mentions(var));
            left.as_var().is_some_and(|var| !read.contains(&var) && (!is_test(var) || is_partial(right)))
        });
        if is_unread {
            clause.body.remove(place);
        } else {
            read.extend(goal.vars());
        }
    }
}

/// Whether an expression may have no value although its variables are numbers.
fn is_partial(expression: &Term) -> bool {
    let is_total = |(name, _): (&str, &[Term])| matches!(name, "+" | "-" | "*" | "min" | "max" | "abs" | "sign");
    !expression.parts().is_none_or(is_total) || expression.args().iter().any(|arg| deep(|| is_partial(arg)))
}

/// Whether the alternatives after a goal's own repeat it, where these variables are known before it.
pub fn is_repeated(program: &Program, goal: &Goal, known: &VarSet) -> bool {
    match goal {
        Goal::Equal(..) | Goal::Constraint(_) => !goal.is_assured(),
        Goal::Call(atom) | Goal::Not(atom) => {
            atom.any_var(|var| !known.contains(&var)) || has_only_facts(program, atom.pred)
        }
        Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => false,
    }
}

/// Whether a predicate has only facts. Any other may be undefined, or be costly to prove twice.
fn has_only_facts(program: &Program, pred: PredId) -> bool {
    program[pred].origin != Origin::Meta && program[pred].clauses.iter().all(|clause| clause.body.is_empty())
}

/// The alternative in which the arguments do not match the head.
pub fn mismatch(clause: &Clause) -> Option<Clause> {
    if is_general(&clause.head) {
        return None;
    }
    let mut other = general_fact(clause.head.iter().map(|arg| column_name(clause, arg)).collect(), clause.span);
    let differ = Disequation::quantified(&Term::nil(), &Term::tuple(clause.head.iter().cloned()), |_| true);
    let differ = Disequation { left: Term::tuple(other.head.iter().cloned()), ..differ };
    other.body.push(Literal::new(Goal::Constraint(Constraint::Differ(differ)), clause.span));
    simplify(&other)
}
