//! Searches that the table engine makes, for the predicates below a component.

use std::rc::Rc;
use std::task::Poll;

use rustc_hash::FxHashMap;

use super::Portfolio;
use super::event::{End, Event, Truth};
use crate::ir::PredId;
use crate::machine::{Oracle, Reply};
use crate::solver::{Doubt, Layer, Region};
use crate::term::Terms;

/// One predicate's search, and the answers of the calls that it has finished.
pub(crate) struct Subroutine {
    portfolio: Portfolio,
    /// The answers so far of the call in progress.
    found: Option<Vec<Layer>>,
    finished: FxHashMap<Region, Rc<[Layer]>>,
    nodes: usize,
}

impl Subroutine {
    pub fn new(tables: &dyn Oracle, pred: PredId) -> Subroutine {
        let portfolio = Portfolio::new(tables, pred, Vec::new(), Region::everything(0), None);
        Subroutine { portfolio, found: None, finished: FxHashMap::default(), nodes: 0 }
    }

    pub fn memory(&self) -> usize {
        self.portfolio.memory() + 128 * self.finished.len() + 48 * self.nodes
    }

    /// All the answers of a call.
    pub fn answers(&mut self, tables: &dyn Oracle, call: &Region, fuel: &mut isize) -> Reply<Rc<[Layer]>> {
        if let Some(answers) = self.finished.get(call) {
            return Poll::Ready(Ok(answers.clone()));
        }
        if self.portfolio.call != *call || self.found.is_none() {
            self.portfolio.restart(tables, call);
            self.found = None;
        }
        let found = self.found.get_or_insert_default();
        loop {
            let before = self.portfolio.steps;
            let event = self.portfolio.advance(tables);
            *fuel -= (self.portfolio.steps - before) as isize;
            match event {
                Event::Answer(region, truth) => {
                    self.nodes += region.nodes().min(32);
                    found.push(Layer {
                        region,
                        doubt: if truth == Truth::True { Doubt::None } else { Doubt::Undefined },
                    });
                }
                Event::Working => {}
                Event::End(End::Error(fault)) => return Poll::Ready(Err(fault)),
                Event::End(end) => {
                    found.extend((end != End::Complete).then(|| Layer { region: call.clone(), doubt: Doubt::Unknown }));
                    let answers: Rc<[Layer]> = self.found.take().unwrap_or_default().into();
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
