//! Joining regions whose union is one region, such as two ranges that touch.
//!
//! The *envelope* of two conjunctions has the constraints of each that hold all over the other. Their union is convex
//! exactly if it is the envelope (Bemporad, Fukuda and Torrisi).

use itertools::iproduct;

use super::arithmetic::Comparison;
use super::bounds::implied;
use super::linear::{is_total, keeps_kinds};
use super::numeric::with_lost_operands;
use super::{Bindings, Condition, Constraint, Region, Test, solve};
use crate::term::Terms;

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

    fn joined(&self, other: &Region) -> Option<Region> {
        let shown = self.pattern.var_limit();
        if self.pattern != other.pattern || self.var_limit().max(other.var_limit()) > shown {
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
        for (one, two) in iproduct!(&own, &theirs) {
            let outside = [one.condition()?.opposite()?, two.condition()?.opposite()?].map(Constraint::Condition);
            // With `mod`, the opposites would leave out all that is not an integer.
            if solve(&[&envelope[..], &outside].concat(), &mut Bindings::default()).is_some()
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
        Region::new(&self.pattern, &envelope)
    }

    /// Its constraints that hold all over another region, and the rest. An equation is two inequalities.
    fn split_by(&self, other: &Region) -> (Vec<Constraint>, Vec<Constraint>) {
        let halves = |constraint: &Constraint| match constraint.condition() {
            Some(equation)
                if equation.test == Test::Compare(Comparison::Equal) && !implied(constraint, &other.constraints) =>
            {
                let half = |comparison| {
                    Constraint::Condition(Condition { test: Test::Compare(comparison), ..equation.clone() })
                };
                vec![half(Comparison::AtLeast), half(Comparison::AtMost)]
            }
            _ => vec![constraint.clone()],
        };
        let holds = |each: &Constraint| other.constraints.contains(each) || implied(each, &other.constraints);
        self.constraints.iter().flat_map(halves).partition(holds)
    }
}
