//! Constraints as domains and propagators. Those that have none are left out, which only makes it weaker.

use std::collections::VecDeque;

use super::distinct;
use super::domain::{Domain, Interval};
use super::expression::Expression;
use super::propagator::{Changed, Conflict, Propagator};
use super::ranges::Ranges;
use crate::solver::arithmetic::Comparison;
use crate::solver::linear::Kinds;
use crate::solver::{Condition, Constraint, Disequation, Test, meter};
use crate::term::{Term, Terms, Var, VarSet};

/// Bounds can creep for ever, as those of `X #> Y, Y #> X` do. So each propagator runs this often on average, and a few
/// more times are allowed in all.
const RUNS_PER_PROPAGATOR: usize = 16;
const EXTRA_RUNS: usize = 1000;

pub struct Problem {
    /// The variables that are integers. A domain has the place of its variable.
    pub vars: VarSet,
    /// What they start from.
    pub domains: Vec<Domain>,
    propagators: Vec<Propagator>,
    /// For each variable, the propagators that read its bounds, and those that wait for its value.
    readers: Vec<[Vec<usize>; 2]>,
    is_queued: Vec<bool>,
    queue: VecDeque<usize>,
}

impl Problem {
    pub fn of(constraints: &[Constraint]) -> Problem {
        let kinds = Kinds::of(constraints).unwrap_or_default();
        let vars: VarSet =
            constraints.iter().flat_map(Terms::vars).filter(|var| kinds.is_integer(&Term::Var(*var))).collect();
        let (domains, readers) = (vec![Domain::from(Interval::ALL); vars.len()], vec![Default::default(); vars.len()]);
        let (propagators, is_queued, queue) = Default::default();
        let mut problem = Problem { vars, domains, propagators, readers, is_queued, queue };
        for constraint in constraints {
            match constraint {
                Constraint::Condition(condition) => problem.condition(condition),
                Constraint::Differ(Disequation { left, right }) if left.is_flat() && right.args().is_empty() => {
                    problem.compare([left.clone(), right.clone()], Comparison::Unequal);
                }
                _ => {}
            }
        }
        let place = |term: &Term| problem.vars.get_index_of(&term.as_var()?);
        let pair = |each: &Condition| {
            place(&each.left).zip(place(&each.right)).filter(|_| each.test.comparison() == Some(Comparison::Unequal))
        };
        let binary = constraints
            .iter()
            .filter_map(Constraint::condition)
            .filter(|each| !each.left.is_ground() && !each.right.is_ground() || !each.left.is_flat());
        for vars in distinct::cliques(&binary.map(pair).collect::<Vec<_>>()) {
            problem.add(Propagator::Distinct(vars));
        }
        problem
    }

    fn condition(&mut self, condition @ Condition { test, left, right, .. }: &Condition) {
        match (*test, left.as_var().and_then(|var| self.vars.get_index_of(&var))) {
            (Test::In(wanted), Some(place)) if let Some(domain) = Domain::of(right) => {
                let allowed = if wanted { domain } else { domain.complement() };
                self.domains[place] = self.domains[place].intersection(&allowed);
            }
            (Test::In(true), _)
                if let Ok(Some(Ranges(ranges))) = Ranges::of(right)
                    && let [[low, high]] = &ranges[..] =>
            {
                for (bound, comparison) in [(low, Comparison::AtLeast), (high, Comparison::AtMost)] {
                    if let Some(bound) = bound {
                        self.compare([left.clone(), bound.clone()], comparison);
                    }
                }
            }
            _ if condition.has_fractions() => {}
            (Test::Is, _) => self.compare(condition.sides(), Comparison::Equal),
            // Prolog rounds a negative power, but no range is claimed for that.
            (Test::Compare(comparison) | Test::Clp(_, comparison), _) => self.compare(condition.sides(), comparison),
            _ => {}
        }
    }

    fn compare(&mut self, sides: [Term; 2], comparison: Comparison) {
        // A quotient that is equal to an integer is whole.
        if let Some(place) = sides.iter().position(|side| matches!(side.parts(), Some(("/", [_, _]))))
            && comparison == Comparison::Equal
        {
            let whole = Term::apply("//", sides[place].args().iter().cloned());
            if !matches!(sides[1 - place].parts(), Some(("/", [_, _]))) {
                self.compare([whole, sides[1 - place].clone()], comparison);
            }
            return;
        }
        let place = |var: Var| self.vars.get_index_of(&var);
        let [Some(left), Some(right)] = [&sides[0], &sides[1]].map(|side| Expression::of(side, &place)) else { return };
        let sides = sides.to_vec();
        let vars: Vec<usize> = sides.vars().into_iter().filter_map(place).collect();
        meter::charge(sides.nodes());
        for propagator in Propagator::all([left, right], comparison, vars, sides.nodes()) {
            self.add(propagator);
        }
    }

    fn add(&mut self, propagator: Propagator) {
        for place in propagator.vars() {
            self.readers[place][usize::from(propagator.waits_for_values())].push(self.propagators.len());
        }
        self.propagators.push(propagator);
        self.is_queued.push(false);
    }

    /// How many constraints a variable is in.
    pub fn degree(&self, place: usize) -> usize {
        self.readers[place].iter().map(Vec::len).sum()
    }

    /// Narrows the domains after that of one variable has changed, or else from the start.
    pub fn propagate(&mut self, domains: &mut [Domain], cause: Option<usize>) -> Result<(), Conflict> {
        match cause {
            Some(place) => self.wake(place, domains),
            None if domains.iter().any(Domain::is_empty) => return Err(Conflict),
            None => {
                self.queue.extend(0..self.propagators.len());
                self.is_queued.fill(true);
            }
        }
        let (mut changed, mut outcome, mut runs) = (Changed::new(), Ok(()), 0);
        while let Some(next) = self.queue.pop_front() {
            self.is_queued[next] = false;
            if outcome.is_ok() && runs < EXTRA_RUNS + RUNS_PER_PROPAGATOR * self.propagators.len() {
                runs += 1;
                outcome = self.propagators[next].narrow(domains, &mut changed);
                changed.drain(..).for_each(|place| self.wake(place, domains));
            }
        }
        meter::charge(1 + runs);
        outcome
    }

    fn wake(&mut self, place: usize, domains: &[Domain]) {
        let kinds = 1 + usize::from(domains[place].hull().value().is_some());
        for &reader in self.readers[place][..kinds].iter().flatten() {
            if !std::mem::replace(&mut self.is_queued[reader], true) {
                self.queue.push_back(reader);
            }
        }
    }
}
