//! Takes the sorts out of a query's answers.
//!
//! Whoever asked knows the sorts of the query's variables, so an answer does not repeat those. Any other sort in it is
//! spelled out, constructor by constructor: in a partly typed program, a variable can get one that the query did not
//! give it.

use std::collections::VecDeque;

use super::event::{End, Event, Truth};
use crate::solver::{Bindings, Constraint, NODE_BYTES, Region, RegionSet, has_witness, solve};
use crate::term::Terms;

/// The steps that splitting an answer counts as, and those for each of its nodes. They are rough weights.
const STEPS_PER_SPLIT: usize = 64;
const STEPS_PER_NODE: usize = 8;
/// An estimate of the bytes for an answer in the queue, without its terms.
const QUEUED_BYTES: usize = 128;

pub(crate) struct SortExpansion {
    /// The query's variables, with their sorts.
    domain: Region,
    /// The answers that still hold a sort. They are split breadth first, since a sort may be infinite.
    open: VecDeque<(Region, Truth)>,
    /// The parts of those that were given.
    given: RegionSet,
    /// A part that may be empty, for all that is known.
    unsure: Option<Region>,
    /// Whether the search had the last turn.
    has_searched: bool,
}

impl SortExpansion {
    pub fn new(domain: Region) -> SortExpansion {
        SortExpansion { domain, open: VecDeque::new(), given: RegionSet::default(), unsure: None, has_searched: false }
    }

    /// The next event. The search and the splitting of its answers take turns, and `steps` counts the second.
    pub fn advance(&mut self, steps: &mut usize, search: impl FnOnce() -> Event) -> Event {
        self.has_searched = self.open.is_empty() || !self.has_searched;
        if !self.has_searched
            && let Some((region, truth)) = self.open.pop_front()
        {
            *steps += STEPS_PER_SPLIT + STEPS_PER_NODE * region.nodes();
            return self.part(region, truth);
        }
        match search() {
            Event::Answer(region, truth) if self.split(&region, truth) => Event::Working,
            Event::Answer(region, truth) => Event::Answer(without_sorts(region), truth),
            Event::End(End::Complete | End::Unknown(..)) if !self.open.is_empty() => Event::Working,
            Event::End(End::Complete) if let Some(region) = &self.unsure => {
                Event::End(End::Unknown(region.clone(), None))
            }
            Event::End(End::Unknown(region, inner)) => Event::End(End::Unknown(without_sorts(region), inner)),
            event => event,
        }
    }

    pub fn memory(&self) -> usize {
        self.given.memory()
            + self.open.len() * self.open.back().map_or(0, |(region, _)| QUEUED_BYTES + NODE_BYTES * region.nodes())
    }

    fn part(&mut self, region: Region, truth: Truth) -> Event {
        if self.split(&region, truth) {
            return Event::Working;
        }
        let is_sure = has_witness(&region.constraints);
        let region = without_sorts(region);
        if !is_sure {
            self.unsure.get_or_insert(region);
        } else if self.given.insert(&region) {
            return Event::Answer(region, truth);
        }
        Event::Working
    }

    /// Puts the parts of an answer in the queue, and says whether it has a sort to be split by.
    fn split(&mut self, region: &Region, truth: Truth) -> bool {
        if region.constraints.iter().all(|constraint| constraint.disequation().is_some()) {
            return false;
        }
        let stated: Vec<Constraint> = self.domain.constraints.substitute(|var| region.pattern[var.index()].clone());
        let known = solve(&stated, &mut Bindings::default()).unwrap_or_default();
        let Some(parts) = region.by_constructors(&known) else { return false };
        self.open.extend(parts.into_iter().map(|part| (part, truth)));
        true
    }
}

fn without_sorts(mut region: Region) -> Region {
    region.constraints.retain(|constraint| constraint.sorted().is_none());
    region
}
