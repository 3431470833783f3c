//! Satisfiability of linear equations and inequalities over the reals.
//!
//! This is the general simplex of Dutertre and de Moura: each form gets a slack variable, and each atom is a bound on one
//! variable. Choosing the least variable at each pivot (Bland's rule) makes it end.
//!
//! Departure: the tableau holds integers over one denominator, which divides each new entry exactly (Bareiss). So no
//! pivot reduces a fraction.

use dashu_base::Abs;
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

/// The same in integers.
type Bound = [IBig; 2];

#[derive(Clone, Default)]
struct Variable {
    /// Its value, while it is not basic.
    value: Bound,
    lower: Option<Bound>,
    upper: Option<Bound>,
}

impl Variable {
    /// Requires `sign * self + constant` to satisfy a predicate.
    fn bound(&mut self, sign: &IBig, constant: &IBig, predicate: &Predicate) {
        let limit = [-constant * sign, if *predicate == Predicate::Positive { sign.clone() } else { IBig::ZERO }];
        let is_equation = *predicate == Predicate::Zero;
        if (is_equation || sign.is_one()) && self.lower.as_ref().is_none_or(|lower| *lower < limit) {
            self.lower = Some(limit.clone());
        }
        if (is_equation || !sign.is_one()) && self.upper.as_ref().is_none_or(|upper| *upper > limit) {
            self.upper = Some(limit);
        }
    }

    /// The bound that `value / scale` is beyond, and whether that is the lower one.
    fn violated(&self, value: &[IBig], scale: &IBig) -> Option<(&Bound, bool)> {
        let order = |[whole, gap]: &Bound| value[0].cmp(&(whole * scale)).then_with(|| value[1].cmp(&(gap * scale)));
        let lower = self.lower.iter().find(|lower| order(lower).is_lt()).map(|lower| (lower, true));
        lower.or_else(|| self.upper.iter().find(|upper| order(upper).is_gt()).map(|upper| (upper, false)))
    }

    fn can_move(&self, is_upwards: bool) -> bool {
        if is_upwards { &self.upper } else { &self.lower }.as_ref() != Some(&self.value)
    }
}

/// For each basic variable, how it moves with each of the others, and then its value. All of that is times `scale`.
struct Tableau {
    variables: Vec<Variable>,
    basic: Vec<usize>,
    columns: Vec<usize>,
    rows: Vec<Vec<IBig>>,
    /// It is positive.
    scale: IBig,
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
    let (mut variables, mut forms): (Vec<Variable>, Vec<&Form>) = (vec![Variable::default(); width], Vec::new());
    for Atom { form, predicate } in atoms {
        match &form.terms[..] {
            [(unknown, sign)] if sign.abs().is_one() => {
                variables[column(unknown)].bound(sign, &form.constant, predicate)
            }
            _ => {
                variables.push_mut(Variable::default()).bound(&IBig::ONE, &form.constant, predicate);
                forms.push(form);
            }
        }
    }
    effort.spend(width * (1 + forms.len()))?;
    for variable in &mut variables[..width] {
        if variable.lower.as_ref().zip(variable.upper.as_ref()).is_some_and(|(lower, upper)| lower > upper) {
            return Ok(None);
        } else if let Some((bound, _)) = variable.violated(&variable.value, &IBig::ONE) {
            variable.value = bound.clone();
        }
    }
    let row = |form: &Form| {
        let mut row = vec![IBig::ZERO; width + 2];
        for (unknown, factor) in &form.terms {
            row[column(unknown)] = factor.clone();
            add_times(&mut row[width..], factor, &variables[column(unknown)].value);
        }
        row
    };
    let (rows, basic) = (forms.into_iter().map(row).collect(), (width..variables.len()).collect());
    let mut tableau = Tableau { variables, basic, columns: (0..width).collect(), rows, scale: IBig::ONE };
    let is_feasible = tableau.repair(effort)?;
    Ok(is_feasible
        .then(|| Point(unknowns.into_iter().enumerate().map(|(place, each)| (each, tableau.value(place))).collect())))
}

fn add_times(sum: &mut [IBig], factor: &IBig, value: &Bound) {
    sum.iter_mut().zip(value).for_each(|(sum, part)| *sum += factor * part);
}

impl Tableau {
    fn value(&self, variable: usize) -> Nearly {
        let (value, scale) = match self.basic.iter().position(|each| *each == variable) {
            Some(row) => (&self.rows[row][self.columns.len()..], &self.scale),
            None => (&self.variables[variable].value[..], &IBig::ONE),
        };
        let [whole, gap] = [0, 1].map(|part| RBig::from_parts_signed(value[part].clone(), scale.clone()));
        Nearly(whole, gap)
    }

    /// Pivots until every variable is within its bounds, or one cannot be.
    fn repair(&mut self, effort: &mut Effort) -> Result<bool, Undecided> {
        let width = self.columns.len();
        loop {
            let violated = |row: usize| self.variables[self.basic[row]].violated(&self.rows[row][width..], &self.scale);
            let violations = (0..self.rows.len()).filter_map(|row| Some((row, violated(row)?)));
            let Some((row, (bound, must_rise))) = violations.min_by_key(|(row, _)| self.basic[*row]) else {
                return Ok(true);
            };
            let helps = |column: &usize| {
                let factor = &self.rows[row][*column];
                !factor.is_zero() && self.variables[self.columns[*column]].can_move((*factor > IBig::ZERO) == must_rise)
            };
            let Some(column) = (0..width).filter(helps).min_by_key(|column| self.columns[*column]) else {
                return Ok(false);
            };
            effort.spend(self.rows.len() * (1 + width / 2) * Effort::weight(&self.scale))?;
            self.pivot(row, column, bound.clone());
        }
    }

    /// Puts the variable of a row at a bound, and makes that of a column basic in its place.
    fn pivot(&mut self, row: usize, column: usize, bound: Bound) {
        let (width, mut solved) = (self.columns.len(), std::mem::take(&mut self.rows[row]));
        add_times(&mut solved[width..], &-&self.scale, &bound);
        let pivot = std::mem::replace(&mut solved[column], -&self.scale);
        if pivot > IBig::ZERO {
            solved.iter_mut().for_each(|entry| *entry = -std::mem::take(entry));
        }
        let scale = pivot.abs();
        for other in self.rows.iter_mut().filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[column]);
            if !factor.is_zero() || scale != self.scale {
                for (entry, by) in
                    other.iter_mut().zip(&solved).filter(|(entry, by)| !(entry.is_zero() && by.is_zero()))
                {
                    *entry = (&*entry * &scale + &factor * by) / &self.scale;
                }
            }
        }
        add_times(&mut solved[width..], &scale, &self.variables[self.columns[column]].value);
        (self.rows[row], self.scale, self.variables[self.basic[row]].value) = (solved, scale, bound);
        std::mem::swap(&mut self.basic[row], &mut self.columns[column]);
    }
}
