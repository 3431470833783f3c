//! One interface to the two engines.

use std::rc::Rc;

use crate::bcn::{Bcn, Schemes};
use crate::event::{End, Event};
use crate::machine::Oracle;
use crate::program::{Mode, PredId};
use crate::search::Portfolio;
use crate::solver::Region;
use crate::tabling::Tables;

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
        let portfolio = Portfolio::new(&*tables, goal, Mode::Fresh, call, Some(max_memory.min(24 << 30)));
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
                portfolio.restart(&**tables, call);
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
        let event = portfolio.advance(&**tables);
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

    /// Whether it ended for memory because one result is too large as a tree, whatever the limit.
    pub fn has_overflowed(&self) -> bool {
        matches!(&self.0, Engine::Compiled(portfolio, _) if portfolio.has_overflowed)
    }

    /// The predicate that the search was last seen in.
    pub fn current(&self) -> Option<PredId> {
        match &self.0 {
            Engine::Compiled(portfolio, _) => portfolio.current,
            Engine::Bcn(_) => None,
        }
    }
}
