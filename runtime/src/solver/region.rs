//! Sets of ground tuples, each given by a pattern and constraints. An answer is one.

use smallvec::SmallVec;
use std::cell::LazyCell;

use super::fault::Fault;
use super::linear::is_linear;
use super::{Condition, Constraint, Decision, Disequation, DisequationSet, Matcher, Solved, Test, bounds};
use crate::term::{Term, Terms, Var};

/// An estimate of the bytes for one node of a term, with its part of an allocation.
pub const NODE_BYTES: usize = 48;

/// The instances of `pattern` that satisfy `constraints`.
///
/// Variables are numbered in order of first occurrence and the constraints are solved. A variable
/// that the pattern does not hold is *hidden*, and existential; only arithmetic or a closed sort keeps one alive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    /// One term for each place of the tuple.
    pub pattern: Vec<Term>,
    /// What must hold of its variables.
    pub constraints: Vec<Constraint>,
}

impl Region {
    /// Every tuple of this length.
    pub fn everything(width: usize) -> Region {
        Region::instances((0..width as u32).map(Term::var).collect())
    }

    /// Every instance of a pattern.
    pub fn instances(pattern: Vec<Term>) -> Region {
        Region { pattern, constraints: Vec::new() }
    }

    /// The region without the sorts that whoever reads it is assured of.
    pub fn without_assured_sorts(mut self) -> Region {
        self.constraints.retain(|constraint| !constraint.is_assured());
        self
    }

    /// Whether it is a single tuple.
    pub fn is_point(&self) -> bool {
        self.constraints.is_empty() && self.pattern.iter().all(Term::is_ground)
    }

    /// Whether it is every tuple of the right sorts.
    pub fn is_everything(&self) -> bool {
        self.constraints.iter().all(Constraint::is_assured)
            && self.pattern.iter().zip(0..).all(|(term, place)| *term == Term::var(place))
    }

    /// Its arithmetic and type tests.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.constraints.iter().filter_map(Constraint::condition)
    }

    /// The one to blame if they are not decided: the first that is not linear, or else the first.
    pub(crate) fn hardest_condition(&self) -> Option<&Condition> {
        self.conditions().find(|each| !is_linear(each)).or_else(|| self.conditions().next())
    }

    /// The error that one of those raises, if any does.
    pub(crate) fn fault(&self) -> Option<Fault> {
        self.conditions().find_map(|condition| Some(Fault { cause: condition.decide().err()?, span: condition.span }))
    }

    /// Whether all of `other` lies in it. Exact without conditions; with them, `false` may be wrong.
    pub fn covers(&self, other: &Region) -> bool {
        let Some(matcher) = Matcher::of(&self.pattern, &other.pattern) else { return false };
        self.allows(&(0..).map_while(|var| matcher.get(Var(var))).collect::<Vec<&Term>>(), other)
    }

    /// Whether its constraints hold all over `other`, where its first variables have these values.
    pub(super) fn allows(&self, values: &[&Term], other: &Region) -> bool {
        if other.conditions().nth(1).is_some() && self.is_plainly_apart(values, other) {
            return false;
        }
        // Most disequations are settled by a look at the values, which builds no term.
        let mut open: SmallVec<[&Constraint; 8]> = SmallVec::new();
        for constraint in self.constraints.iter().filter(|constraint| !constraint.is_assured()) {
            match constraint.disequation().and_then(|each| each.truth_for(values)) {
                Some(true) => {}
                Some(false) => return self == other,
                None => open.push(constraint),
            }
        }
        let given = LazyCell::new(|| DisequationSet::new(other.constraints.iter().filter_map(Constraint::disequation)));
        open.into_iter().all(|constraint| {
            if constraint.var_limit() as usize > values.len() {
                return self == other;
            }
            let demand = constraint.substitute(|var| values[var.index()].clone());
            let is_evident = match demand.disequation().map(Disequation::solve) {
                Some(Solved::False) => return false,
                Some(Solved::True) => true,
                Some(Solved::Depends(solved)) => !other.constraints.is_empty() && given.entails(&solved, |_| true),
                None => demand.condition().is_some_and(|condition| condition.decide() == Ok(Decision::Known(true))),
            };
            let may_follow = demand.disequation().is_none() || other.conditions().next().is_some();
            is_evident || (may_follow && bounds::implied(&demand, &other.constraints))
        })
    }

    /// Whether one of its comparisons contradicts one of `other`'s on the same expression. The answers of one
    /// negation mostly differ so, and this saves asking the solver.
    fn is_plainly_apart(&self, values: &[&Term], other: &Region) -> bool {
        let is_renamed = |condition: &&Condition| {
            condition.all_vars(|var| values.get(var.index()).is_some_and(|value| value.as_var() == Some(var)))
        };
        self.conditions().filter(is_renamed).any(|own| other.conditions().any(|theirs| bounds::exclude(own, theirs)))
    }

    /// The same region with each hidden variable computed by an `is` before any other use, which is
    /// what complementing it takes. `None` if some hidden variable is not a function of the pattern.
    pub(crate) fn with_functional_order(&self) -> Option<Region> {
        let mut known = self.pattern.vars();
        let (mut ordered, mut rest) = (Vec::new(), self.constraints.clone());
        while !rest.is_empty() {
            let before = rest.len();
            rest.retain(|constraint| {
                let ready = match constraint.condition() {
                    Some(Condition { test: Test::Is, right, .. }) => right.all_vars(|var| known.contains(&var)),
                    _ => constraint.all_vars(|var| known.contains(&var)),
                };
                if ready {
                    known.extend(constraint.vars());
                    ordered.push(constraint.clone());
                }
                !ready
            });
            if rest.len() == before {
                return None;
            }
        }
        Some(Region { pattern: self.pattern.clone(), constraints: ordered })
    }

    /// A region that holds this one, and has no hidden variable.
    pub(crate) fn widened(&self) -> Region {
        let shown = self.pattern.var_limit();
        let visible = self.constraints.iter().filter(|constraint| constraint.var_limit() <= shown);
        Region { pattern: self.pattern.clone(), constraints: visible.cloned().collect() }
    }
}

impl Terms for Region {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.pattern.for_each_term(visit);
        self.constraints.for_each_term(visit);
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Region {
        Region { pattern: self.pattern.map_terms(replace), constraints: self.constraints.map_terms(replace) }
    }
}
