//! Searches that the table engine makes, for the predicates below a component.

use std::rc::Rc;
use std::task::Poll;

use rustc_hash::FxHashMap;

use super::context::SearchContext;
use super::event::{End, Event, Truth};
use super::portfolio::Portfolio;
use crate::ir::PredId;
use crate::machine::Resumable;
use crate::solver::{NODE_BYTES, QualifiedRegion, Region, Uncertainty};
use crate::term::Terms;

/// An estimate of the bytes for a finished call, without its answers.
const CALL_BYTES: usize = 128;
/// The nodes of one answer that count as memory. Its size is that of a tree, though it may share its subterms.
const MOST_COUNTED_NODES: usize = 32;

/// One predicate's search, and the answers of the calls that it has finished.
pub(crate) struct Subquery {
    portfolio: Portfolio,
    /// The answers so far of the call in progress.
    found: Option<Vec<QualifiedRegion>>,
    finished: FxHashMap<Region, Rc<[QualifiedRegion]>>,
    nodes: usize,
}

impl Subquery {
    pub fn new(context: &dyn SearchContext, pred: PredId) -> Subquery {
        let portfolio = Portfolio::new(context, pred, Vec::new(), Region::everything(0), None);
        Subquery { portfolio, found: None, finished: FxHashMap::default(), nodes: 0 }
    }

    pub fn memory(&self) -> usize {
        self.portfolio.memory() + CALL_BYTES * self.finished.len() + NODE_BYTES * self.nodes
    }

    /// All the answers of a call.
    pub fn answers(
        &mut self,
        context: &dyn SearchContext,
        call: &Region,
        fuel: &mut isize,
    ) -> Resumable<Rc<[QualifiedRegion]>> {
        if let Some(answers) = self.finished.get(call) {
            return Poll::Ready(Ok(answers.clone()));
        }
        if self.portfolio.call != *call || self.found.is_none() {
            self.portfolio.restart(context, call);
            self.found = None;
        }
        let found = self.found.get_or_insert_default();
        loop {
            let before = self.portfolio.steps;
            let event = self.portfolio.advance(context);
            *fuel -= (self.portfolio.steps - before) as isize;
            match event {
                Event::Answer(region, truth) => {
                    self.nodes += region.nodes().min(MOST_COUNTED_NODES);
                    found.push(QualifiedRegion {
                        region,
                        uncertainty: if truth == Truth::True { Uncertainty::None } else { Uncertainty::Undefined },
                    });
                }
                Event::Working => {}
                Event::End(End::Error(fault)) => return Poll::Ready(Err(fault)),
                Event::End(end) => {
                    if end != End::Complete {
                        found.push(QualifiedRegion { region: call.clone(), uncertainty: Uncertainty::Floundered });
                    }
                    let answers: Rc<[QualifiedRegion]> = self.found.take().unwrap_or_default().into();
                    self.finished.insert(call.clone(), answers.clone());
                    return Poll::Ready(Ok(answers));
                }
            }
            if *fuel < 0 {
                return Poll::Pending;
            }
        }
    }
}
