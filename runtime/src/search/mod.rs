//! Fair search: several strategies take turns on one query, and pool what they find.
//!
//! Turns are counted in steps and never in time, so a query gives the same answers in the same
//! order on every run.

mod portfolio;
mod rounds;
mod strategy;
mod subroutine;
mod tally;

use std::rc::Rc;

use crate::bcn::{Bcn, Schemes};
use crate::code::Mode;
use crate::fault::Fault;
use crate::program::PredId;
use crate::solver::{Condition, Region};
use crate::tabling::Tables;
use portfolio::Portfolio;
pub(crate) use subroutine::Subroutine;

/// The truth value of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    /// Every instance of the answer is true.
    True,
    /// Every instance is undefined.
    Undefined,
}

/// Why a search has no more answers to give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// Every instance that no answer covers is false.
    Complete,
    /// The same, but for some that depend on a condition that waits for good: such a region, and the
    /// latest such condition inside a negation.
    Unknown(Region, Option<Condition>),
    /// A goal raised an error.
    Error(Fault),
    /// It needs more memory than it may have.
    Memory,
}

/// What a search has to report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// Values of the query's arguments. No earlier answer covers them all.
    Answer(Region, Truth),
    /// Nothing yet. This comes every millisecond or so, for the caller to look at its clock.
    Working,
    /// There is no more.
    End(End),
}

/// A query in progress.
pub struct Search(Engine);

enum Engine {
    Compiled(Box<Portfolio>, Rc<Tables>),
    Bcn(Box<Bcn>),
}

impl Search {
    /// A search for the arguments that `goal` holds of, in about `max_memory` bytes. It starts from
    /// what the last search left in the tables, if that one was complete.
    pub fn new(tables: Rc<Tables>, goal: PredId, max_memory: usize) -> Search {
        tables.begin_query();
        let call = Region::everything(tables.program[goal].functor.arity);
        // The machine's addresses have 32 bits.
        let portfolio = Portfolio::new(&tables, goal, Mode::Fresh, call, Some(max_memory.min(24 << 30)));
        Search(Engine::Compiled(Box::new(portfolio), tables))
    }

    /// The same by the BCN engine, for the arguments in `domain`. It computes the completion semantics.
    pub fn bottom_up(schemes: &Schemes, goal: PredId, domain: Region, max_memory: usize) -> Search {
        Search(Engine::Bcn(Box::new(Bcn::new(schemes, goal, domain, max_memory))))
    }

    /// Starts again, for the instances of a pattern. Its constraints are not looked at.
    pub fn restart(&mut self, call: &Region) {
        match &mut self.0 {
            Engine::Compiled(portfolio, tables) => {
                tables.begin_query();
                portfolio.restart(tables, call);
            }
            Engine::Bcn(bcn) => bcn.restart(call),
        }
    }

    /// Works until there is something to report. After the end, it reports the end again.
    pub fn advance(&mut self) -> Event {
        let (portfolio, tables) = match &mut self.0 {
            Engine::Compiled(portfolio, tables) => (portfolio, tables),
            Engine::Bcn(bcn) => return bcn.advance(),
        };
        let event = portfolio.advance(tables);
        if matches!(event, Event::End(End::Complete)) {
            tables.end_query();
        }
        event
    }

    /// The steps taken so far: calls, and other work counted at about the same cost.
    pub fn steps(&self) -> usize {
        match &self.0 {
            Engine::Compiled(portfolio, _) => portfolio.steps,
            Engine::Bcn(bcn) => bcn.steps(),
        }
    }

    /// An estimate of the bytes in use.
    pub fn memory(&self) -> usize {
        match &self.0 {
            Engine::Compiled(portfolio, tables) => portfolio.memory() + tables.memory(),
            Engine::Bcn(bcn) => bcn.memory(),
        }
    }

    /// The predicate that the search was last seen in.
    pub fn current(&self) -> Option<PredId> {
        match &self.0 {
            Engine::Compiled(portfolio, _) => portfolio.current,
            Engine::Bcn(_) => None,
        }
    }
}
