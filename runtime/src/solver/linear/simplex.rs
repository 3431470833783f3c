//! Satisfiability of linear equations and inequalities over the reals.
//!
//! This is the general simplex of Dutertre and de Moura: each form gets a slack variable, and each atom is a bound on one
//! variable. Choosing the least variable at each pivot (Bland's rule) makes it end.

use dashu_int::IBig;
use dashu_ratio::RBig;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::effort::{Effort, Undecided};
use super::form::{Atom, Form, Predicate, Unknown};

/// `a + b*ε`, for a positive ε that is as small as need be. A strict bound is a weak one that is ε away.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Nearly(pub RBig, pub RBig);

impl Nearly {
    fn add_times(&mut self, factor: &RBig, other: &Nearly) {
        self.0 += factor * &other.0;
        self.1 += factor * &other.1;
    }

    /// The integer that it is, if it is one.
    pub fn integer(&self) -> Option<&IBig> {
        (self.1.is_zero() && self.0.denominator().is_one()).then(|| self.0.numerator())
    }
}

/// A solution. An unknown that it lacks is zero.
pub struct Point(Vec<(Unknown, Nearly)>);

impl Point {
    pub fn of(&self, unknown: Unknown) -> Nearly {
        self.0.iter().find(|(each, _)| *each == unknown).map(|(_, value)| value.clone()).unwrap_or_default()
    }

    pub fn value(&self, form: &Form) -> Nearly {
        let mut sum = Nearly(form.constant.clone().into(), RBig::ZERO);
        form.terms.iter().for_each(|(unknown, factor)| sum.add_times(&factor.clone().into(), &self.of(*unknown)));
        sum
    }
}

#[derive(Clone, Default)]
struct Variable {
    value: Nearly,
    lower: Option<Nearly>,
    upper: Option<Nearly>,
}

impl Variable {
    /// Requires `factor * self + constant` to satisfy a predicate.
    fn bound(&mut self, factor: &IBig, constant: &IBig, predicate: &Predicate) {
        let gap = if *predicate == Predicate::Positive { factor.signum().into() } else { RBig::ZERO };
        let limit = Nearly(RBig::from_parts_signed(-constant, factor.clone()), gap);
        let is_equation = *predicate == Predicate::Zero;
        if (is_equation || *factor > IBig::ZERO) && self.lower.as_ref().is_none_or(|lower| *lower < limit) {
            self.lower = Some(limit.clone());
        }
        if (is_equation || *factor < IBig::ZERO) && self.upper.as_ref().is_none_or(|upper| *upper > limit) {
            self.upper = Some(limit);
        }
    }

    /// The bound that its value is beyond.
    fn violated(&self) -> Option<&Nearly> {
        let lower = self.lower.as_ref().filter(|lower| self.value < **lower);
        lower.or(self.upper.as_ref().filter(|upper| self.value > **upper))
    }

    fn can_move(&self, is_upwards: bool) -> bool {
        if is_upwards { &self.upper } else { &self.lower }.as_ref() != Some(&self.value)
    }
}

/// Each basic variable as a sum of the others.
struct Tableau {
    variables: Vec<Variable>,
    basic: Vec<usize>,
    columns: Vec<usize>,
    rows: Vec<Vec<RBig>>,
}

/// A real solution of the equations and the inequalities among some atoms, none of which is constant.
pub fn solve<'a>(
    atoms: impl Iterator<Item = &'a Atom> + Clone,
    effort: &mut Effort,
) -> Result<Option<Point>, Undecided> {
    let atoms = atoms.filter(|atom| atom.is_inequality() || atom.predicate == Predicate::Zero);
    let unknowns: IndexSet<Unknown, FxBuildHasher> = atoms.clone().flat_map(|atom| atom.form.unknowns()).collect();
    let width = unknowns.len();
    let column = |unknown: &Unknown| unknowns.get_index_of(unknown).unwrap_or_default();
    let mut tableau = Tableau {
        variables: vec![Variable::default(); width],
        basic: Vec::new(),
        columns: (0..width).collect(),
        rows: Vec::new(),
    };
    for Atom { form, predicate } in atoms {
        if let [(unknown, factor)] = &form.terms[..] {
            effort.spend(1)?;
            tableau.variables[column(unknown)].bound(factor, &form.constant, predicate);
        } else {
            effort.spend(width)?;
            let (mut row, mut slack) = (vec![RBig::ZERO; width], Variable::default());
            form.terms.iter().for_each(|(unknown, factor)| row[column(unknown)] = factor.clone().into());
            slack.bound(&IBig::ONE, &form.constant, predicate);
            tableau.basic.push(tableau.variables.len());
            tableau.variables.push(slack);
            tableau.rows.push(row);
        }
    }
    for place in 0..width {
        let variable = &tableau.variables[place];
        if variable.lower.as_ref().zip(variable.upper.as_ref()).is_some_and(|(lower, upper)| lower > upper) {
            return Ok(None);
        } else if let Some(bound) = variable.violated().cloned() {
            tableau.shift(place, &bound);
        }
    }
    let is_feasible = tableau.repair(effort)?;
    Ok(is_feasible
        .then(|| Point(unknowns.into_iter().zip(tableau.variables.into_iter().map(|each| each.value)).collect())))
}

impl Tableau {
    /// Adds to the variable of a column, and so to the basic ones.
    fn shift(&mut self, column: usize, distance: &Nearly) {
        self.variables[self.columns[column]].value.add_times(&RBig::ONE, distance);
        for (row, basic) in self.rows.iter().zip(&self.basic).filter(|(row, _)| !row[column].is_zero()) {
            self.variables[*basic].value.add_times(&row[column], distance);
        }
    }

    /// Pivots until every variable is within its bounds, or one cannot be.
    fn repair(&mut self, effort: &mut Effort) -> Result<bool, Undecided> {
        loop {
            let violations =
                (0..self.rows.len()).filter_map(|row| Some((row, self.variables[self.basic[row]].violated()?)));
            let Some((row, bound)) = violations.min_by_key(|(row, _)| self.basic[*row]) else { return Ok(true) };
            let mut gap = bound.clone();
            gap.add_times(&RBig::NEG_ONE, &self.variables[self.basic[row]].value);
            let must_rise = gap > Nearly::default();
            let helps = |column: &usize| {
                let factor = &self.rows[row][*column];
                !factor.is_zero() && self.variables[self.columns[*column]].can_move((*factor > RBig::ZERO) == must_rise)
            };
            let Some(column) = (0..self.columns.len()).filter(helps).min_by_key(|column| self.columns[*column]) else {
                return Ok(false);
            };
            let mut distance = Nearly::default();
            distance.add_times(&(RBig::ONE / &self.rows[row][column]), &gap);
            self.shift(column, &distance);
            self.pivot(row, column, effort)?;
        }
    }

    fn pivot(&mut self, row: usize, column: usize, effort: &mut Effort) -> Result<(), Undecided> {
        let mut solved = std::mem::take(&mut self.rows[row]);
        let scale = RBig::NEG_ONE / std::mem::replace(&mut solved[column], RBig::NEG_ONE);
        solved.iter_mut().for_each(|factor| *factor *= &scale);
        for other in self.rows.iter_mut().filter(|other| other.get(column).is_some_and(|factor| !factor.is_zero())) {
            let factor = std::mem::take(&mut other[column]);
            effort.spend(solved.len() * Effort::weight(factor.numerator()))?;
            other
                .iter_mut()
                .zip(&solved)
                .filter(|(_, by)| !by.is_zero())
                .for_each(|(entry, by)| *entry += &factor * by);
        }
        self.rows[row] = solved;
        std::mem::swap(&mut self.basic[row], &mut self.columns[column]);
        effort.spend(self.rows.len())
    }
}
