//! Finding the comparisons that others imply, with one reading of them all.

use super::effort::Effort;
use super::form::{Atom, Predicate};
use super::kinds::{Kinds, numeric_type};
use super::read::{Problem, Reader};
use super::system::Solver;
use crate::solver::Constraint;
use crate::term::Terms;

/// For each of some satisfiable constraints, whether it is a comparison that the ones which stay imply. Of two that say
/// the same, the earlier stays. `None` unless each is a numeric type, or one inequality over variables.
pub fn redundant(constraints: &[Constraint]) -> Option<Vec<bool>> {
    let (kinds, effort) = (Kinds::of(constraints)?, &mut Effort::default());
    let mut reader = Reader { problem: Problem::default(), kinds: &kinds, wanted: None, effort };
    let mut places: Vec<usize> = Vec::new();
    for (place, constraint) in constraints.iter().enumerate().filter(|(_, each)| numeric_type(each).is_none()) {
        constraint.condition()?.test.comparison()?;
        reader.constraint(constraint).ok()?;
        places.push(place);
    }
    let Problem { formula, integers, meanings, .. } = reader.problem;
    let is_plain = formula.choices.is_empty()
        && formula.atoms.len() == places.len()
        && formula.atoms.iter().all(Atom::is_inequality)
        && meanings.iter().all(|meaning| meaning.as_ref().is_some_and(|term| term.as_var().is_some()))
        && constraints.to_vec().vars().len() == meanings.len();
    let (mut atoms, mut solver) = (is_plain.then_some(formula.atoms)?, Solver { integers: &integers, effort });
    let mut found = vec![false; constraints.len()];
    for (index, place) in places.into_iter().enumerate().rev() {
        let atom = atoms.remove(index);
        let opposite = || atoms.iter().cloned().chain([atom.reversed()]);
        found[place] = !can_be_left(&atom, &atoms)
            && (has_tighter(&atom, &atoms) || solver.is_satisfiable(opposite()).is_ok_and(|can_fail| !can_fail));
        if !found[place] {
            atoms.insert(index, atom);
        }
    }
    Some(found)
}

/// Whether one of its unknowns can go on in the direction that breaks it, and break no other.
fn can_be_left(atom: &Atom, others: &[Atom]) -> bool {
    atom.form.terms.iter().any(|(unknown, factor)| {
        others.iter().all(|other| other.form.coefficient(*unknown).is_none_or(|theirs| theirs.sign() != factor.sign()))
    })
}

fn has_tighter(atom: &Atom, others: &[Atom]) -> bool {
    fn slack(atom: &Atom) -> impl Ord {
        (&atom.form.constant, atom.predicate == Predicate::NonNegative)
    }
    others.iter().any(|other| other.form.terms == atom.form.terms && slack(other) <= slack(atom))
}
