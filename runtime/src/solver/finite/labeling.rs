//! Depth-first search for values, with propagation at each node.
//!
//! To order solutions by an objective, its domain is bisected, and a half is only entered once a *probe* has found some
//! solution in it. So the best value takes a logarithmic number of searches.

use super::domain::{Domain, Interval};
use super::options::{Branching, Direction, Options, Selection};
use super::problem::Problem;
use crate::solver::arithmetic::{Comparison, Numbers};
use crate::solver::fault::Cause;
use crate::solver::{Advance, Condition, Constraint, QualifiedRegion, Region, Test, meter};
use crate::term::span::Span;
use crate::term::{Term, Terms, Var};

/// Domains that are still to be searched, and the variable that was cut to make them.
type Node = (Vec<Domain>, Option<usize>);

/// The values that propagation leaves to some variables, one assignment at a time. A variable with infinitely many
/// gets none. Each solution of the constraints extends exactly one assignment.
pub struct Labeling {
    problem: Problem,
    options: Options,
    /// The places of the variables to give values to, and of the objectives.
    wanted: Vec<usize>,
    objectives: Vec<(usize, Direction)>,
    open: Vec<Node>,
    /// While a probe runs: how many nodes were open before it, and the domains that it is for.
    probe: Option<(usize, Vec<Domain>)>,
}

/// One step's result.
pub(super) enum Step {
    /// The variables that have one value left.
    Values(Vec<(Var, Term)>),
    Working,
    Done,
}

impl Labeling {
    /// The search that `labeling(Options, List)` makes under some constraints.
    pub fn new(constraints: &[Constraint], list: &Term, options: &Term) -> Result<Labeling, Cause> {
        let unused = constraints.iter().map(Terms::var_limit).fold(list.var_limit().max(options.var_limit()), u32::max);
        let (options, mut constraints) = (Options::of(options)?, constraints.to_vec());
        let values = || (unused..).map(Var).zip(&options.objectives);
        constraints.extend(values().map(|(var, (expression, _))| {
            let test = Test::Clp(Numbers::Integers, Comparison::Equal);
            Constraint::Condition(Condition {
                test,
                left: Term::Var(var),
                right: expression.clone(),
                span: Span::default(),
            })
        }));
        let mut problem = Problem::of(&constraints);
        let objectives: Vec<(usize, Direction)> =
            values().filter_map(|(var, (_, direction))| Some((problem.vars.get_index_of(&var)?, *direction))).collect();
        let mut domains = problem.domains.clone();
        if !objectives.is_empty() && problem.propagate(&mut domains, None).is_ok() {
            let is_bounded = |place: &usize| domains[*place].hull().is_finite();
            if !objectives.iter().map(|(place, _)| place).all(is_bounded) {
                return Err(Cause::UnboundedObjective);
            }
        }
        Ok(Labeling { objectives, ..Labeling::of(problem, list.vars(), options) })
    }

    pub(super) fn of(problem: Problem, wanted: impl IntoIterator<Item = Var>, options: Options) -> Labeling {
        let wanted = wanted.into_iter().filter_map(|var| problem.vars.get_index_of(&var)).collect();
        let open = vec![(problem.domains.clone(), None)];
        Labeling { problem, options, wanted, objectives: Vec::new(), open, probe: None }
    }

    pub fn is_done(&self) -> bool {
        self.open.is_empty()
    }

    /// Takes one step. An assignment is a region of the first few variables.
    pub fn next_region(&mut self, width: usize) -> Advance {
        match self.advance() {
            Step::Values(values) => {
                let mut region = Region::everything(width);
                for (var, value) in values.into_iter().filter(|(var, _)| var.index() < width) {
                    region.pattern[var.index()] = value;
                }
                Advance::Piece(QualifiedRegion::proved(region))
            }
            Step::Working => Advance::Working,
            Step::Done => Advance::Done,
        }
    }

    pub(super) fn advance(&mut self) -> Step {
        self.probe.take_if(|(before, _)| self.open.len() <= *before);
        let Some((mut domains, cause)) = self.open.pop() else { return Step::Done };
        meter::charge(domains.len() / 4);
        if self.problem.propagate(&mut domains, cause).is_err() {
            return Step::Working;
        }
        if self.probe.is_none() && self.objective(&domains).is_some() {
            self.probe = Some((self.open.len(), domains.clone()));
        }
        if let Some(place) = self.select(&domains) {
            self.cut(domains, place, self.options.branching, self.options.direction);
        } else if let Some((before, domains)) = self.probe.take() {
            self.open.truncate(before);
            if let Some((place, direction)) = self.objective(&domains) {
                self.cut(domains, place, Branching::Bisect, direction);
            }
        } else {
            let value = |(var, domain): (&Var, &Domain)| Some((*var, Term::Int(domain.hull().value()? as i64)));
            return Step::Values(self.problem.vars.iter().zip(&domains).filter_map(value).collect());
        }
        Step::Working
    }

    fn objective(&self, domains: &[Domain]) -> Option<(usize, Direction)> {
        self.objectives.iter().copied().find(|(place, _)| is_open(&domains[*place]))
    }

    fn select(&self, domains: &[Domain]) -> Option<usize> {
        let mut open = self.wanted.iter().copied().filter(|place| is_open(&domains[*place]));
        match self.options.selection {
            Selection::Leftmost => open.next(),
            Selection::FewestValues => open.min_by_key(|place| domains[*place].size()),
            Selection::MostConstrained => {
                open.min_by_key(|place| (domains[*place].size(), !self.problem.degree(*place)))
            }
            Selection::LeastBound => open.min_by_key(|place| domains[*place].hull().low),
            Selection::GreatestBound => open.min_by_key(|place| -domains[*place].hull().high),
        }
    }

    fn cut(&mut self, domains: Vec<Domain>, place: usize, branching: Branching, direction: Direction) {
        let Interval { low, high } = domains[place].hull();
        let last = match (branching, direction) {
            (Branching::Bisect, _) => (low + high) >> 1,
            (Branching::Step, Direction::Up) => low,
            (Branching::Step, Direction::Down) => high - 1,
        };
        let mut parts = [Interval { low: last + 1, high }, Interval { low, high: last }];
        if direction == Direction::Down {
            parts.reverse();
        }
        for (mut domains, part) in [domains.clone(), domains].into_iter().zip(parts) {
            domains[place].restrict(part);
            self.open.push((domains, Some(place)));
        }
    }
}

/// Whether it has several values, and not infinitely many.
fn is_open(domain: &Domain) -> bool {
    domain.hull().is_finite() && domain.hull().value().is_none()
}
