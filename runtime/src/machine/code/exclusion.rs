//! Whether passing the tests of one clause rules another out, so that no choice need be kept.

use crate::ir::{Atom, Clause, Goal, LinkedProgram};
use crate::solver::{Bindings, Constraint, Matcher, solve_for_floats};
use crate::term::{Term, Terms};

/// The guards of a clause that are given to the solver. Longer runs, as in the default clause of a dual, are left to
/// indexing.
const MOST_GUARDS: usize = 8;

/// The constraints that a body starts with, and their places. Sorts wait for their terms.
pub(super) fn guards(clause: &Clause) -> impl Iterator<Item = (usize, &Constraint)> {
    clause.goals().map_while(Goal::constraint).enumerate().filter(|(_, guard)| guard.sorted().is_none())
}

/// Whether no call can match `clause` in these `columns`, pass these `tests`, and also get past the
/// head and the guards of `rival`.
pub(super) fn excludes(clause: &Clause, columns: &[usize], tests: &[&Constraint], rival: &Clause) -> bool {
    let clash = |&column: &usize| surely_differ(&clause.head[column], &rival.head[column]);
    if columns.iter().any(clash) {
        return true;
    }
    let offset = clause.names.len() as u32;
    let mut bindings = Bindings::default();
    if !columns.iter().all(|&column| bindings.unify(&clause.head[column], &rival.head[column].shifted(offset))) {
        return true;
    }
    let theirs = guards(rival).take(MOST_GUARDS).map(|(_, guard)| guard.shifted(offset));
    let both: Vec<Constraint> = tests.iter().take(MOST_GUARDS).copied().cloned().chain(theirs).collect();
    solve_for_floats(&both, &mut bindings).is_none()
}

/// How many of the first goals of `clause` it takes to refute the negation that `rival` starts with, in a
/// call that matches both in these ground `columns`. That is the shape of an if-then-else.
pub(super) fn refuting_goals(
    program: &LinkedProgram,
    clause: &Clause,
    columns: &[usize],
    rival: &Clause,
) -> Option<usize> {
    let offset = clause.names.len() as u32;
    let (first, atom) = rival.goals().find_map(|goal| Some((goal, goal.atom()?)))?;
    let positive = if matches!(first, Goal::Not(_)) { atom.pred } else { program[atom.pred].negates? };
    let pick = |head: &[Term]| columns.iter().map(|column| head[*column].clone()).collect::<Vec<Term>>();
    let given = pick(&rival.head).vars();
    let bindings = Bindings::unifier(&pick(&clause.head), &pick(&rival.head).shifted(offset))?;
    if !atom.all_vars(|var| given.contains(&var)) {
        return None;
    }
    let args = bindings.apply(&atom.args.shifted(offset));
    let own: Vec<Goal> =
        clause.goals().take(MOST_GUARDS).filter(|goal| !goal.is_sort()).map(|goal| bindings.apply(goal)).collect();
    let sorts = clause.goals().take(MOST_GUARDS).filter(|goal| goal.is_sort()).count();
    let condition = Goal::Call(Atom { pred: positive, args: args.clone() });
    if let Some(place) = own.iter().position(|goal| *goal == condition) {
        return Some(sorts + place + 1);
    }
    // A condition of several goals, or with variables of its own, is a predicate with one clause.
    let [definition] = &program[positive].clauses[..] else { return None };
    let mut matcher = Matcher::of(&definition.head, &args).filter(|_| definition.body.len() <= own.len())?;
    let is_same = |(pattern, goal): (&Goal, &Goal)| {
        matcher.extend(&pattern.terms(), &goal.terms()) && matcher.apply(pattern).as_ref() == Some(goal)
    };
    definition.goals().zip(&own).all(is_same).then_some(sorts + definition.body.len())
}

fn surely_differ(left: &Term, right: &Term) -> bool {
    left.as_var().is_none() && right.as_var().is_none() && left.functor() != right.functor()
}
