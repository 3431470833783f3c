//! Conjunctions of atoms: their normal form, and whether they have a solution.

use std::collections::hash_map::Entry;

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::effort::{Effort, Undecided};
use super::form::{Atom, Form, Predicate, Unknown};
use super::simplex::{self, Nearly, Point};
use crate::term::deep;

/// Elimination is exponential in the unknowns, so with this many branching is tried first, for this many nodes. It need
/// not end by itself.
const FEWEST_BRANCHED: usize = 4;
const MOST_BRANCHES: usize = 200;

/// A conjunction.
pub type System = Vec<Atom>;

/// What every step of one question needs.
pub struct Solver<'a> {
    /// For each unknown, whether it is an integer.
    pub integers: &'a [bool],
    pub effort: &'a mut Effort,
}

impl Solver<'_> {
    /// The atoms in lowest terms, with only the tightest of parallel inequalities, and with an equation for two that
    /// meet. `None` if that shows a contradiction.
    pub fn normal(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Result<Option<System>, Undecided> {
        let mut system = System::new();
        let mut directions: FxHashMap<Vec<(Unknown, IBig)>, usize> = FxHashMap::default();
        for atom in atoms {
            self.effort.spend((1 + atom.form.terms.len()) * Effort::weight(&atom.form.constant))?;
            match atom.normal(self.integers) {
                Err(true) => {}
                Err(false) => return Ok(None),
                Ok(atom) if !atom.is_inequality() => system.extend((!system.contains(&atom)).then_some(atom)),
                Ok(atom) => match directions.entry(direction(&atom)) {
                    Entry::Occupied(place) if slack(&atom) < slack(&system[*place.get()]) => {
                        system[*place.get()] = atom
                    }
                    Entry::Occupied(_) => {}
                    Entry::Vacant(place) => {
                        place.insert(system.len());
                        system.push(atom);
                    }
                },
            }
        }
        let mut is_merged = vec![false; system.len()];
        for (direction, &place) in &directions {
            let opposite: Vec<(Unknown, IBig)> =
                direction.iter().map(|(unknown, factor)| (*unknown, -factor)).collect();
            let Some(&other) = directions.get(&opposite).filter(|_| direction[0].1 > IBig::ZERO) else { continue };
            let ((one, is_weak), (two, is_also_weak)) = (slack(&system[place]), slack(&system[other]));
            match (one + two).cmp(&RBig::ZERO) {
                std::cmp::Ordering::Greater => {}
                std::cmp::Ordering::Equal if is_weak && is_also_weak => {
                    (system[place].predicate, is_merged[other]) = (Predicate::Zero, true);
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(system.into_iter().zip(is_merged).filter(|(_, is_merged)| !is_merged).map(|(atom, _)| atom).collect()))
    }

    /// Eliminates the unknowns that pass a test and that some equation simply gives a value. A long chain of equations
    /// takes quadratic time here, and cubic time in a tableau.
    pub fn substitute_equations(
        &mut self,
        mut atoms: System,
        is_wanted: impl Fn(Unknown) -> bool,
    ) -> Result<System, Undecided> {
        for place in (0..atoms.len()).rev() {
            let Atom { form, predicate: Predicate::Zero } = &atoms[place] else { continue };
            let is_defined = |(unknown, factor): &&(Unknown, IBig)| {
                is_wanted(*unknown)
                    && (!self.integers[*unknown] || (factor.abs().is_one() && form.is_integral(self.integers)))
            };
            let Some(&(unknown, _)) = form.terms.iter().rev().find(is_defined) else { continue };
            let equation = atoms.remove(place).form;
            self.substitute(&mut atoms, unknown, &equation)?;
        }
        Ok(atoms)
    }

    /// The values that some atoms' equations leave their unknowns, as far as substitution finds them.
    pub fn solve_equations(&mut self, atoms: &[Atom]) -> Result<FxHashMap<Unknown, RBig>, Undecided> {
        let mut open: System = atoms.iter().filter(|atom| atom.predicate == Predicate::Zero).cloned().collect();
        let mut pivots: Vec<(Unknown, Form)> = Vec::new();
        while let Some(Atom { form, .. }) = open.pop() {
            if let Some(unknown) = form.unknowns().last() {
                self.substitute(&mut open, unknown, &form)?;
                pivots.push((unknown, form));
            }
        }
        let mut values: FxHashMap<Unknown, RBig> = FxHashMap::default();
        for (unknown, form) in pivots.into_iter().rev() {
            let Some(((_, own), others)) = form.terms.split_last() else { continue };
            let add = |sum: RBig, (other, factor): &(Unknown, IBig)| Some(sum + values.get(other)? * factor);
            let sum = others.iter().try_fold(RBig::from(form.constant.clone()), add);
            values.extend(sum.map(|sum| (unknown, -sum / own)));
        }
        Ok(values)
    }

    /// Takes an unknown out of some atoms, by an equation that has it.
    fn substitute(&mut self, atoms: &mut System, unknown: Unknown, equation: &Form) -> Result<(), Undecided> {
        self.effort.spend(1 + atoms.len() / 8)?;
        for atom in atoms.iter_mut().filter(|atom| atom.form.coefficient(unknown).is_some()) {
            let weight = equation.terms.iter().chain(&atom.form.terms).map(|(_, factor)| Effort::weight(factor)).sum();
            self.effort.spend(weight)?;
            let substituted = atom.substituted(unknown, equation);
            *atom = substituted.clone().normal(self.integers).unwrap_or(substituted);
        }
        Ok(())
    }

    /// A solution of a normal system's equations and inequalities, as if all unknowns were reals.
    pub fn relaxed(&mut self, system: &System) -> Result<Option<Point>, Undecided> {
        simplex::solve(system.iter(), self.effort)
    }

    /// Whether some atoms have a solution.
    pub fn is_satisfiable(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Result<bool, Undecided> {
        let atoms = self.substitute_equations(atoms.into_iter().collect(), |_| true)?;
        let Some(system) = self.normal(atoms)? else { return Ok(false) };
        let Some(point) = self.relaxed(&system)? else { return Ok(false) };
        let unknowns = || system.iter().flat_map(|atom| atom.form.unknowns());
        let violated: Vec<&Atom> = system.iter().filter(|atom| !holds_at(atom, &point)).collect();
        if violated.is_empty() && unknowns().all(|each| !self.integers[each] || point.of(each).integer().is_some()) {
            return Ok(true);
        }
        if unknowns().all(|unknown| !self.integers[unknown]) {
            // Finitely many hyperplanes cover a convex set only if one of them does.
            for disequation in violated {
                let [below, above] = disequation.sides();
                if simplex::solve(system.iter().chain([&below]), self.effort)?.is_none()
                    && simplex::solve(system.iter().chain([&above]), self.effort)?.is_none()
                {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        let is_wide = unknowns().unique().count() >= FEWEST_BRANCHED && system.iter().all(Atom::is_inequality);
        if is_wide && let Some(verdict) = self.branch_and_bound(&system)? {
            return Ok(verdict);
        }
        let Some(unknown) = self.cheapest(&system, |_| true) else { return Ok(true) };
        deep(|| self.eliminate(&system, unknown, &mut |solver, case| solver.is_satisfiable(case)))
    }

    /// Whether some inequalities have a solution, if cutting at the fractions in their real solutions soon tells.
    fn branch_and_bound(&mut self, system: &System) -> Result<Option<bool>, Undecided> {
        let mut open: Vec<System> = vec![Vec::new()];
        for _ in 0..MOST_BRANCHES {
            let Some(cuts) = open.pop() else { return Ok(Some(false)) };
            let Some(point) = simplex::solve(system.iter().chain(&cuts), self.effort)? else { continue };
            let mut unknowns = system.iter().flat_map(|atom| atom.form.unknowns());
            let Some(unknown) = unknowns.find(|each| self.integers[*each] && point.of(*each).integer().is_none())
            else {
                return Ok(Some(true));
            };
            let (Nearly(value, gap), form) = (point.of(unknown), Form::unknown(unknown));
            let floor = if gap < RBig::ZERO { value.ceil() - IBig::ONE } else { value.floor() };
            let (above, below) = (form.plus(-&floor - IBig::ONE), form.negated().plus(floor));
            open.extend([above, below].map(|side| [&cuts[..], &[Predicate::NonNegative.of(side)]].concat()));
        }
        Ok(None)
    }

    /// Whether the real solutions of a normal system all satisfy an inequality.
    pub fn entails(&mut self, system: &[Atom], inequality: &Atom) -> Result<bool, Undecided> {
        match inequality.reversed().normal(self.integers) {
            Err(can_fail) => Ok(!can_fail),
            Ok(opposite) => Ok(simplex::solve(system.iter().chain([&opposite]), self.effort)?.is_none()),
        }
    }

    /// Drops the inequalities that the others entail.
    pub fn drop_redundant(&mut self, system: &mut System) -> Result<(), Undecided> {
        for place in (0..system.len()).rev() {
            if system[place].is_inequality() {
                let atom = system.remove(place);
                if !self.entails(system, &atom)? {
                    system.insert(place, atom);
                }
            }
        }
        Ok(())
    }
}

/// The coefficients of an inequality, without their common factor.
fn direction(atom: &Atom) -> Vec<(Unknown, IBig)> {
    let content = atom.form.content();
    atom.form.terms.iter().map(|(unknown, factor)| (*unknown, factor / &content)).collect()
}

/// Its constant on that scale, and whether it is weak. Of two in one direction, the lesser is the tighter.
fn slack(atom: &Atom) -> (RBig, bool) {
    (RBig::from_parts_signed(atom.form.constant.clone(), atom.form.content()), atom.predicate == Predicate::NonNegative)
}

/// Whether an atom holds at a solution of the equations and the inequalities.
fn holds_at(atom: &Atom, point: &Point) -> bool {
    match &atom.predicate {
        Predicate::NonZero => point.value(&atom.form) != Nearly::default(),
        Predicate::Multiple(modulus) => {
            point.value(&atom.form).integer().is_some_and(|value| (value % modulus).is_zero())
        }
        _ => true,
    }
}
