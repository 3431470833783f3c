//! Whether passing the tests of one clause rules another out, so that no choice need be kept.

use crate::program::{Clause, Goal};
use crate::solver::{Bindings, Constraint, solve};
use crate::term::{Term, Terms};

/// Long runs of guards, as in the default clause of a dual, are left to indexing.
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
    solve(&both, &mut bindings).is_none()
}

fn surely_differ(left: &Term, right: &Term) -> bool {
    left.as_var().is_none() && right.as_var().is_none() && left.functor() != right.functor()
}
