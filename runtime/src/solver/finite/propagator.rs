//! Narrowing domains by one constraint.
//!
//! A linear one narrows bounds directly. Any other is evaluated over intervals, and the ends of a domain are cut off as
//! far as it fails there (*box consistency*: Benhamou, McAllester and Van Hentenryck). That needs no inverse functions.

use itertools::Itertools;
use smallvec::SmallVec;

use super::domain::{Domain, Interval, LARGEST};
use super::expression::{Expression, Operator};
use crate::solver::arithmetic::Comparison;
use crate::solver::meter;

/// The size of the largest coefficient of a linear propagator, whose sums must not overflow.
const LARGEST_FACTOR: i128 = 1 << 40;
/// The last open variable of a constraint has each of its values tried, if it has no more than this many.
const MOST_TRIED: i128 = 256;

/// The variables whose domains have become smaller.
pub type Changed = SmallVec<[usize; 8]>;

/// A domain has become empty.
pub struct Conflict;

/// `a1*x1 + ... + an*xn + c`
#[derive(Default)]
pub struct Sum {
    terms: Vec<(usize, i128)>,
    constant: i128,
}

/// A comparison of something with zero, or else variables that all differ.
pub enum Propagator {
    Linear(Sum, Comparison),
    Distinct(Vec<usize>),
    Other { expression: Expression, comparison: Comparison, vars: Vec<usize>, nodes: usize },
}

impl Sum {
    /// Adds a multiple of an expression, if that is linear.
    fn add(&mut self, factor: i128, expression: &Expression) -> Option<()> {
        if factor.abs() > LARGEST_FACTOR {
            return None;
        }
        match expression {
            Expression::Constant(value) => self.constant += factor * value,
            Expression::Variable(place) => self.terms.push((*place, factor)),
            Expression::Binary(operator, operands) => match (operator, &**operands) {
                (Operator::Plus | Operator::Minus, [left, right]) => {
                    self.add(factor, left)?;
                    self.add(if *operator == Operator::Plus { factor } else { -factor }, right)?;
                }
                (Operator::Times, [Expression::Constant(by), other] | [other, Expression::Constant(by)]) => {
                    self.add(factor * by, other)?;
                }
                _ => return None,
            },
            Expression::Abs(_) => return None,
        }
        Some(())
    }

    fn of(expression: &Expression) -> Option<Sum> {
        let mut sum = Sum::default();
        sum.add(1, expression)?;
        let like = |one: (usize, i128), next: (usize, i128)| {
            if one.0 == next.0 { Ok((one.0, one.1 + next.1)) } else { Err((one, next)) }
        };
        sum.terms = sum.terms.into_iter().sorted().coalesce(like).filter(|(_, factor)| *factor != 0).collect();
        Some(sum)
    }

    /// Narrows the bounds so that `sign * self` can be at most `limit`.
    fn at_most(&self, sign: i128, limit: i128, domains: &mut [Domain], changed: &mut Changed) -> Result<(), Conflict> {
        let least = |domain: &Domain, factor: i128| {
            let end = if factor > 0 { domain.hull().low } else { domain.hull().high };
            (end.abs() <= LARGEST).then_some(factor * end)
        };
        let (mut slack, mut unbounded) = (limit - sign * self.constant, 0);
        for (place, factor) in &self.terms {
            least(&domains[*place], sign * factor).map_or_else(|| unbounded += 1, |least| slack -= least);
        }
        if unbounded == 0 && slack < 0 {
            return Err(Conflict);
        }
        for (place, factor) in self.terms.iter().map(|(place, factor)| (*place, sign * factor)) {
            let most = match (least(&domains[place], factor), unbounded) {
                (Some(own), 0) => slack + own,
                (None, 1) => slack,
                _ => continue,
            };
            let end = if factor.abs() == 1 { most } else { most.div_euclid(factor.abs()) };
            let allowed = if factor > 0 { Interval::around(i128::MIN, end) } else { Interval::around(-end, i128::MAX) };
            note(domains[place].restrict(allowed), place, domains, changed)?;
        }
        Ok(())
    }

    /// Takes from its last open variable the value that would make it zero.
    fn not_zero(&self, domains: &mut [Domain], changed: &mut Changed) -> Result<(), Conflict> {
        let (mut rest, mut open) = (self.constant, None);
        for (place, factor) in &self.terms {
            match domains[*place].hull().value() {
                Some(value) => rest += factor * value,
                None if open.replace((*place, *factor)).is_some() => return Ok(()),
                None => {}
            }
        }
        match open {
            None if rest == 0 => Err(Conflict),
            Some((place, factor @ (1 | -1))) => note(domains[place].remove(-rest * factor), place, domains, changed),
            Some((place, factor)) if rest % factor == 0 => {
                note(domains[place].remove(-rest / factor), place, domains, changed)
            }
            _ => Ok(()),
        }
    }
}

#[inline]
fn note(is_changed: bool, place: usize, domains: &[Domain], changed: &mut Changed) -> Result<(), Conflict> {
    if is_changed {
        changed.push(place);
    }
    if domains[place].is_empty() { Err(Conflict) } else { Ok(()) }
}

impl Propagator {
    /// The propagators for `left Comparison right`, which has these variables and nodes.
    pub fn all(
        [left, right]: [Expression; 2],
        comparison: Comparison,
        vars: Vec<usize>,
        nodes: usize,
    ) -> Vec<Propagator> {
        // `abs(X - Y) #\= 3` is common, and is two linear ones.
        if let (Expression::Abs(inner), Comparison::Unequal, Expression::Constant(size @ 0..)) =
            (&left, comparison, &right)
            && let Some(sum) = Sum::of(inner)
        {
            let shifted = |by: i128| {
                Propagator::Linear(Sum { terms: sum.terms.clone(), constant: sum.constant + by }, comparison)
            };
            return vec![shifted(*size), shifted(-size)];
        }
        let expression = Expression::Binary(Operator::Minus, Box::new([left, right]));
        vec![match Sum::of(&expression) {
            Some(sum) => Propagator::Linear(sum, comparison),
            None => Propagator::Other { expression, comparison, vars, nodes },
        }]
    }

    pub fn vars(&self) -> Vec<usize> {
        match self {
            Propagator::Linear(sum, _) => sum.terms.iter().map(|(place, _)| *place).collect(),
            Propagator::Other { vars, .. } | Propagator::Distinct(vars) => vars.clone(),
        }
    }

    /// Whether it has nothing new to say until one of its variables has a value.
    pub fn waits_for_values(&self) -> bool {
        matches!(
            self,
            Propagator::Linear(_, Comparison::Unequal) | Propagator::Other { comparison: Comparison::Unequal, .. }
        )
    }

    pub fn narrow(&self, domains: &mut [Domain], changed: &mut Changed) -> Result<(), Conflict> {
        match self {
            Propagator::Distinct(vars) => super::distinct::narrow(vars, domains, changed),
            Propagator::Linear(sum, Comparison::Unequal) => sum.not_zero(domains, changed),
            Propagator::Linear(sum, comparison) => {
                meter::charge(sum.terms.len());
                let limit = if comparison.admits(std::cmp::Ordering::Equal) { 0 } else { -1 };
                if !comparison.admits(std::cmp::Ordering::Greater) {
                    sum.at_most(1, limit, domains, changed)?;
                }
                if !comparison.admits(std::cmp::Ordering::Less) {
                    sum.at_most(-1, limit, domains, changed)?;
                }
                Ok(())
            }
            Propagator::Other { expression, comparison, vars, nodes } => {
                let may_hold = |domains: &[Domain], own: Option<(usize, Interval)>| {
                    meter::charge(nodes / 4);
                    let hull = |place: usize| {
                        own.filter(|(own, _)| *own == place).map_or_else(|| domains[place].hull(), |(_, part)| part)
                    };
                    expression.range(&hull, domains).is_none_or(|Interval { low, high }| {
                        [low, 0_i128.clamp(low, high), high].into_iter().any(|value| comparison.admits(value.cmp(&0)))
                    })
                };
                if !may_hold(domains, None) {
                    return Err(Conflict);
                }
                let open: Changed =
                    vars.iter().copied().filter(|place| domains[*place].hull().value().is_none()).collect();
                for &place in &open {
                    let admits = |part: Interval| may_hold(domains, Some((place, part)));
                    let is_changed = if open.len() == 1 && domains[place].size() <= MOST_TRIED {
                        let kept: Domain =
                            domains[place].values().map(Interval::point).filter(|value| admits(*value)).collect();
                        std::mem::replace(&mut domains[place], kept) != domains[place]
                    } else {
                        let kept = shaved(domains[place].hull(), admits);
                        domains[place].restrict(kept)
                    };
                    note(is_changed, place, domains, changed)?;
                }
                Ok(())
            }
        }
    }
}

/// An interval without the ends that a test refuses, which are found by bisection.
fn shaved(Interval { low, high }: Interval, admits: impl Fn(Interval) -> bool) -> Interval {
    let lower = refused_up_to(low, high, |end| admits(Interval { low, high: end }));
    let upper = refused_up_to(-high, -low, |end| admits(Interval { low: -end, high }));
    Interval::around(lower.map_or(low, |last| last + 1), upper.map_or(high, |last| -last - 1))
}

/// The last end, between two, at which a test fails. It fails at all before that.
fn refused_up_to(low: i128, high: i128, admits: impl Fn(i128) -> bool) -> Option<i128> {
    let (mut refused, mut limit) = (low.max(-LARGEST), high.min(LARGEST));
    if admits(refused) {
        return None;
    }
    while refused < limit {
        let middle = (refused + limit + 1) >> 1;
        if admits(middle) { limit = middle - 1 } else { refused = middle }
    }
    Some(refused)
}
