//! Running a wide `between/3` as a constraint, where its value is only compared.
//!
//! ```text
//! p(A) :- between(1, N, D), A >= D.        p(A) :- range(1, N, D), A >= D.
//!                                          range(L, H, X) :- integer(L), H < L + 1000, between(L, H, X).
//!                                          range(L, H, X) :- integer(L), H >= L + 1000, within(L, H, X).
//! ```
//!
//! This serves the calls and the negations that no dual stands for.

use std::borrow::Cow;

use obvert_runtime::unstable::is_linear;

use crate::analysis::dependency::reachable;
use crate::ir::{
    Atom, Clause, Comparison, Condition, Constraint, Functor, Goal, Literal, Origin, PredId, Program, Sequencing, Term,
    Terms, Test, Type, Var,
};

/// Trying this many values takes about as long as one question to the solver.
const MOST_TRIED: i64 = 1000;

/// Whether a predicate is the library's `between/3`.
pub fn is_between(program: &Program, pred: PredId) -> bool {
    program[pred].origin == Origin::Library && program[pred].functor.parts() == ("between", 3)
}

/// The program with that rule applied. Tables of rows need the values, so what they call is left as it is.
pub fn as_constraints(program: &Program) -> Cow<'_, Program> {
    let mut result = Cow::Borrowed(program);
    let between = program.find(Functor::new("between", 3)).filter(|pred| is_between(program, *pred));
    let Some((between, within)) = between.and_then(|pred| Some((pred, program[pred].shortcuts.first()?.pred))) else {
        return result;
    };
    let (tabled, mut range) = (reachable(program, program.ids().filter(|pred| program[*pred].tabling.is_some())), None);
    for pred in program
        .ids()
        .filter(|pred| tabled.binary_search(pred).is_err() && program[*pred].sequencing == Sequencing::Free)
    {
        for (number, clause) in program[pred].clauses.iter().enumerate() {
            for place in (0..clause.body.len()).filter(|place| is_only_compared(clause, *place, between)) {
                let result = result.to_mut();
                let range = *range.get_or_insert_with(|| define(result, between, within));
                if let Some(atom) =
                    std::sync::Arc::make_mut(&mut result[pred].clauses)[number].body[place].goal.atom_mut()
                {
                    atom.pred = range;
                }
            }
        }
    }
    result
}

/// Whether a goal is a call of `between/3` whose value stands only in linear comparisons that cannot round.
fn is_only_compared(clause: &Clause, place: usize, between: PredId) -> bool {
    let Goal::Call(Atom { pred, args }) = &clause.body[place].goal else { return false };
    let Some(var) = args.last().and_then(Term::as_var).filter(|_| *pred == between) else { return false };
    let compares = |goal: &Goal| {
        let is_plain = |each: &Condition| each.test.comparison().is_some() && is_linear(each) && !each.has_fractions();
        goal.is_sort() || goal.constraint().and_then(Constraint::condition).is_some_and(is_plain)
    };
    let mut others = clause.goals().enumerate().filter(|(other, goal)| *other != place && goal.mentions(var));
    !clause.head.mentions(var)
        && !args[..2].to_vec().mentions(var)
        && others.clone().any(|(_, goal)| !goal.is_sort())
        && others.all(|(_, goal)| compares(goal))
}

fn define(program: &mut Program, between: PredId, within: PredId) -> PredId {
    let span = program[between].span;
    let case = |comparison: Comparison, pred: PredId| {
        let right = Term::apply("+", [Term::var(0), Term::Int(MOST_TRIED)]);
        let width = Condition { test: Test::Compare(comparison), left: Term::var(1), right, span };
        let tests = [Constraint::type_test(Var(0), Type::Integer, span), Constraint::Condition(width)];
        let mut clause = program.relay(pred, Goal::Call);
        clause.body.splice(0..0, tests.map(|test| Literal::new(Goal::Constraint(test), span)));
        clause
    };
    let clauses = vec![case(Comparison::Less, between), case(Comparison::AtLeast, within)];
    let range = program.add_named(between, "range", 3, span);
    program[range].define(clauses);
    range
}
