//! Conjunctions of disjunctions of systems, which is what `min`, `max` and `abs` give.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::effort::Undecided;
use super::eliminate::Visit;
use super::form::{Atom, Form, Predicate, Unknown};
use super::system::{Solver, System};
use crate::term::deep;

/// Fourier-Motzkin can square the number of atoms at each step. Past this many, the redundant ones are looked for.
const MOST_UNPRUNED: usize = 12;

/// Some atoms, and one system of each choice.
#[derive(Clone, Default)]
pub struct Formula {
    pub atoms: System,
    pub choices: Vec<Vec<System>>,
}

impl Formula {
    /// Requires one of some systems.
    pub fn require(&mut self, mut cases: Vec<System>) {
        if cases.len() == 1 { self.atoms.append(&mut cases[0]) } else { self.choices.push(cases) }
    }
}

impl Solver<'_> {
    /// Visits the normal systems that a formula is the union of, but for those that have no real solution.
    fn cases(&mut self, atoms: System, choices: &[Vec<System>], visit: Visit) -> Result<bool, Undecided> {
        let Some(system) = self.normal(atoms)? else { return Ok(false) };
        let Some((first, later)) = choices.split_first() else { return visit(self, system) };
        if self.relaxed(&system)?.is_some() {
            for case in first {
                if deep(|| self.cases([&system[..], case].concat(), later, visit))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether a formula has a solution that satisfies some more atoms.
    pub fn admits(&mut self, formula: &Formula, more: &[Atom]) -> Result<bool, Undecided> {
        let atoms = [&formula.atoms[..], more].concat();
        if formula.choices.is_empty() {
            return self.is_satisfiable(atoms);
        }
        self.cases(atoms, &formula.choices, &mut |solver, system| solver.is_satisfiable(system))
    }

    /// Systems whose union is a formula, with its hidden unknowns quantified away.
    pub fn project(&mut self, formula: &Formula, is_hidden: &[bool]) -> Result<Vec<System>, Undecided> {
        let mut found: Vec<System> = Vec::new();
        let visit: Visit = &mut |solver, system| solver.project_system(system, is_hidden, &mut found);
        self.cases(formula.atoms.clone(), &formula.choices, visit)?;
        Ok(found)
    }

    /// Adds the projection of a system. Says whether that is everything, so that no other case matters.
    fn project_system(
        &mut self,
        atoms: System,
        is_hidden: &[bool],
        found: &mut Vec<System>,
    ) -> Result<bool, Undecided> {
        let atoms = self.substitute_equations(atoms, |unknown| is_hidden[unknown])?;
        let Some(mut system) = self.normal(atoms)? else { return Ok(false) };
        self.effort.spend(system.len() * system.len())?;
        let next = self.cheapest(&system, |unknown| is_hidden[unknown]);
        let defines =
            |atom: &Atom| atom.predicate == Predicate::Zero && atom.form.unknowns().any(|each| Some(each) == next);
        if !system.iter().any(defines) {
            if self.relaxed(&system)?.is_none() {
                return Ok(false);
            } else if system.len() > MOST_UNPRUNED {
                self.drop_redundant(&mut system)?;
            }
        }
        if let Some(unknown) = next {
            return deep(|| {
                self.eliminate(&system, unknown, &mut |solver, case| solver.project_system(case, is_hidden, found))
            });
        }
        let is_everything = system.is_empty();
        if is_everything {
            found.clear();
        }
        found.extend((!found.contains(&system)).then_some(system));
        Ok(is_everything)
    }

    /// The value of an unknown, if it has the same in every solution of a formula that has some.
    pub fn only_value(&mut self, formula: &Formula, unknown: Unknown) -> Result<Option<RBig>, Undecided> {
        let mut guess: Option<RBig> = None;
        self.cases(formula.atoms.clone(), &formula.choices, &mut |solver, system| {
            guess = solver.relaxed(&system)?.map(|point| point.of(unknown).0);
            Ok(guess.is_some() && solver.is_satisfiable(system)?)
        })?;
        let Some(guess) = guess else { return Ok(None) };
        if self.integers[unknown] {
            return Ok(self.only_integer(formula, unknown, guess.floor())?.map(RBig::from));
        }
        let offset = Form::unknown(unknown).times(&guess.denominator().clone().into()).plus(-guess.numerator());
        Ok((!self.admits(formula, &[Predicate::NonZero.of(offset)])?).then_some(guess))
    }

    /// Cuts the integers in two, first at a guess, until the solutions lie on both sides of a cut or at one point.
    fn only_integer(&mut self, formula: &Formula, unknown: Unknown, mut cut: IBig) -> Result<Option<IBig>, Undecided> {
        let (mut low, mut high, mut stride): (Option<IBig>, Option<IBig>, IBig) = (None, None, IBig::ONE);
        loop {
            let above = Predicate::Positive.of(Form::unknown(unknown).plus(-&cut));
            match (self.admits(formula, &[above.reversed()])?, self.admits(formula, &[above])?) {
                (true, false) => high = Some(cut),
                (false, true) => low = Some(cut + IBig::ONE),
                _ => return Ok(None),
            }
            cut = match (&low, &high) {
                (Some(low), Some(high)) if low == high => return Ok(Some(low.clone())),
                (Some(low), Some(high)) => (low + high) >> 1,
                (Some(low), None) => low + &stride - IBig::ONE,
                (None, high) => high.clone().unwrap_or_default() - &stride,
            };
            stride <<= 1;
        }
    }
}
