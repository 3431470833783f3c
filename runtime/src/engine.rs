//! One interface to the two engines.

use std::rc::Rc;

use crate::bcn::{Bcn, Schemes};
use crate::event::{End, Event};
use crate::machine::Oracle;
use crate::program::{Mode, PredId};
use crate::search::{Answers, Portfolio, open};
use crate::solver::Region;
use crate::tabling::Tables;

/// A query in progress.
pub struct Search {
    engine: Engine,
    /// For a query with sorts.
    answers: Option<Answers>,
    /// The steps that those have taken.
    answer_steps: usize,
}

enum Engine {
    Compiled(Box<Portfolio>, Rc<Tables>),
    Bcn(Box<Bcn>),
}

impl Engine {
    fn advance(&mut self) -> Event {
        let (portfolio, tables) = match self {
            Engine::Compiled(portfolio, tables) => (portfolio, tables),
            Engine::Bcn(bcn) => return bcn.advance(),
        };
        let event = portfolio.advance(&**tables);
        if matches!(event, Event::End(End::Complete)) {
            tables.end_query();
        }
        event
    }
}

impl Search {
    /// A search for the arguments that `goal` holds of, in about `max_memory` bytes. It starts from
    /// what the last search left in the tables, if that one was complete.
    pub fn new(tables: Rc<Tables>, goal: PredId, max_memory: usize) -> Search {
        let portfolio = Search::portfolio(&tables, goal, max_memory);
        Search { engine: Engine::Compiled(Box::new(portfolio), tables), answers: None, answer_steps: 0 }
    }

    /// The same for a query, whose variables have the sorts in `domain`, if the program has any.
    pub fn of_query(tables: Rc<Tables>, goal: PredId, domain: Option<Region>, max_memory: usize) -> Search {
        let mut portfolio = Search::portfolio(&tables, goal, max_memory);
        portfolio.domain = domain.clone().unwrap_or(portfolio.domain);
        let engine = Engine::Compiled(Box::new(open(portfolio, &*tables)), tables);
        Search { engine, answers: domain.map(Answers::new), answer_steps: 0 }
    }

    fn portfolio(tables: &Tables, goal: PredId, max_memory: usize) -> Portfolio {
        tables.begin_query();
        let call = Region::everything(tables.program[goal].functor.arity);
        // The machine's addresses have 32 bits.
        Portfolio::new(
            tables,
            goal,
            Mode::Fresh,
            call,
            Some(max_memory.min(usize::try_from(24_u64 << 30).unwrap_or(usize::MAX))),
        )
    }

    /// The same by the BCN engine, for the arguments in `domain`. It computes the completion semantics.
    pub fn bottom_up(schemes: &Schemes, goal: PredId, domain: Region, max_memory: usize) -> Search {
        let answers = Some(Answers::new(domain.clone()));
        Search { engine: Engine::Bcn(Box::new(Bcn::new(schemes, goal, domain, max_memory))), answers, answer_steps: 0 }
    }

    /// Starts again, for the instances of a pattern. Its constraints are not looked at.
    pub fn restart(&mut self, call: &Region) {
        match &mut self.engine {
            Engine::Compiled(portfolio, tables) => {
                tables.begin_query();
                portfolio.restart(&**tables, call);
            }
            Engine::Bcn(bcn) => bcn.restart(call),
        }
    }

    /// Works until there is something to report. After the end, it reports the end again.
    pub fn advance(&mut self) -> Event {
        match &mut self.answers {
            Some(answers) => answers.advance(&mut self.answer_steps, || self.engine.advance()),
            None => self.engine.advance(),
        }
    }

    /// The steps taken so far: calls, and other work counted at about the same cost.
    pub fn steps(&self) -> usize {
        self.answer_steps
            + match &self.engine {
                Engine::Compiled(portfolio, _) => portfolio.steps,
                Engine::Bcn(bcn) => bcn.steps(),
            }
    }

    /// An estimate of the bytes in use.
    pub fn memory(&self) -> usize {
        self.answers.as_ref().map_or(0, Answers::memory)
            + match &self.engine {
                Engine::Compiled(portfolio, tables) => portfolio.memory() + tables.memory(),
                Engine::Bcn(bcn) => bcn.memory(),
            }
    }

    /// Whether it ended for memory because one result is too large as a tree, whatever the limit.
    pub fn has_overflowed(&self) -> bool {
        matches!(&self.engine, Engine::Compiled(portfolio, _) if portfolio.has_overflowed)
    }

    /// The predicate that the search was last seen in.
    pub fn current(&self) -> Option<PredId> {
        match &self.engine {
            Engine::Compiled(portfolio, _) => portfolio.current,
            Engine::Bcn(_) => None,
        }
    }
}
