//! Joining regions whose union is one region, such as two ranges that touch.
//!
//! The *envelope* of two conjunctions has the constraints of each that hold all over the other. Their union is convex
//! exactly if it is the envelope (Bemporad, Fukuda and Torrisi).

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::arithmetic::{Comparison, Numbers};
use super::bounds::implied;
use super::constraint::solve_as_set;
use super::linear::{is_total, keeps_kinds, numeric_type};
use super::numeric::{sort_bounds, with_lost_operands};
use super::{Bindings, Condition, Constraint, Matcher, Region, Test, Type, finite};
use crate::term::{Term, Terms, Var};

impl Region {
    /// Adds this region to some that do not join with each other, and keeps that so.
    pub fn join_into(mut self, regions: &mut Vec<Region>) {
        let mut place = regions.len();
        while let Some((other, union)) =
            regions.iter().enumerate().find_map(|(other, each)| Some((other, each.joined(&self)?)))
        {
            regions.remove(other);
            (self, place) = (union, place.min(other));
        }
        regions.insert(place.min(regions.len()), self);
    }

    /// The same, but only if it joins with one of them. Says whether it does.
    pub fn extend_one_of(&self, regions: &mut Vec<Region>) -> bool {
        let is_joined = regions.iter().any(|each| each.joined(self).is_some());
        if is_joined {
            self.clone().join_into(regions);
        }
        is_joined
    }

    /// The same region with the pattern of another, if that has one more variable, an integer, where this has one.
    fn with_pattern_of(&self, other: &Region) -> Option<Region> {
        let (matcher, span) = (Matcher::of(&other.pattern, &self.pattern)?, other.conditions().next()?.span);
        let values = || (0..other.pattern.var_limit()).map(Var).filter_map(|var| Some((var, matcher.get(var)?)));
        let (var, value) = values().filter(|(_, value)| value.as_var().is_none()).exactly_one().ok()?;
        let renaming: FxHashMap<Var, Var> = values().filter_map(|(own, value)| Some((value.as_var()?, own))).collect();
        let is_renaming =
            renaming.len() + 1 == values().count() && self.constraints.all_vars(|var| renaming.contains_key(&var));
        let says_integer = |each: &&Constraint| match each.condition().and_then(|each| each.test.numbers()) {
            Some(numbers) => numbers == Numbers::Integers && each.mentions(var),
            None => numeric_type(each) == Some((var, Type::Integer)),
        };
        let kind = other.constraints.iter().find(says_integer).filter(|_| is_renaming && Type::Integer.holds(value))?;
        let test = kind.condition().map_or(Test::Is, |each| each.test).comparing(Comparison::Equal);
        let equation = Constraint::Condition(Condition { test, left: Term::Var(var), right: value.clone(), span });
        let mut constraints = self.constraints.substitute(|var| Term::Var(renaming[&var]));
        constraints.extend(numeric_type(kind).map(|_| kind.clone()).into_iter().chain([equation]));
        Some(Region { pattern: other.pattern.clone(), constraints })
    }

    fn joined(&self, other: &Region) -> Option<Region> {
        let shown = self.pattern.var_limit();
        if self.pattern != other.pattern {
            let widened = |point: &Region, range: &Region| range.joined(&point.with_pattern_of(range)?);
            return widened(self, other).or_else(|| widened(other, self));
        } else if self.var_limit().max(other.var_limit()) > shown {
            return None;
        }
        let (mut envelope, own) = self.split_by(other);
        if own.is_empty() {
            return Some(self.clone());
        }
        let (more, theirs) = other.split_by(self);
        if theirs.is_empty() {
            return Some(other.clone());
        }
        envelope.extend(more);
        if let Some(domain) = finite::either(&own, &theirs) {
            return Region::new(&self.pattern, &[envelope, vec![domain]].concat());
        }
        for (one, two) in iproduct!(&own, &theirs) {
            let outside = [one.condition()?.opposite()?, two.condition()?.opposite()?].map(Constraint::Condition);
            // With `mod`, the opposites would leave out all that is not an integer.
            if solve_as_set(&[&envelope[..], &outside].concat(), &mut Bindings::default()).is_some()
                || !keeps_kinds(&outside, &envelope)
            {
                return None;
            }
        }
        // Two comparisons of `sqrt(X)` never cover the numbers that have no root.
        let dropped = [own, theirs].concat();
        if !dropped.iter().all(|each| is_total(each, &envelope)) {
            return None;
        }
        with_lost_operands(&mut envelope, &dropped);
        sort_bounds(&mut envelope);
        Region::new(&self.pattern, &envelope)
    }

    /// Its constraints that hold all over another region, and the rest. An equation is two inequalities.
    fn split_by(&self, other: &Region) -> (Vec<Constraint>, Vec<Constraint>) {
        let halves = |constraint: &Constraint| match constraint.condition() {
            Some(equation)
                if equation.test.comparison() == Some(Comparison::Equal)
                    && !implied(constraint, &other.constraints) =>
            {
                let half = |comparison| {
                    Constraint::Condition(Condition { test: equation.test.comparing(comparison), ..equation.clone() })
                };
                vec![half(Comparison::AtLeast), half(Comparison::AtMost)]
            }
            _ => vec![constraint.clone()],
        };
        let holds = |each: &Constraint| other.constraints.contains(each) || implied(each, &other.constraints);
        self.constraints.iter().flat_map(halves).partition(holds)
    }
}
