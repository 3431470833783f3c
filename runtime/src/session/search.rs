//! A search by either engine, and the one loop that drives it.

use std::rc::Rc;
use std::task::Poll;

use super::scan::Scan;
use super::{Budget, Stop};
use crate::bcn::{Bcn, Schemes};
use crate::ir::{Mode, PredId};
use crate::search::event::{End, Event, Truth};
use crate::search::{Portfolio, SearchContext, SortExpansion, open};
use crate::solver::{Blocked, Region};
use crate::tabling::Tables;
use crate::term::Term;

/// A query in progress.
pub struct Search {
    engine: Engine,
    /// What gives the answers in its place, if anything does.
    scan: Option<Scan>,
    /// For a query with sorts.
    answers: Option<SortExpansion>,
    /// The steps that those two have taken.
    answer_steps: usize,
    /// The steps that a budget has been charged with.
    charged: usize,
    /// Whether it has said all that it has to, and how it ended if it did so by itself.
    is_over: bool,
    end: Option<End>,
}

/// An answer, or why there is no more though there might be.
pub type Outcome = Result<(Region, Truth), Stop>;

/// The next search of the session can use the machine, and the tables that are finished.
impl Drop for Search {
    fn drop(&mut self) {
        let Engine::Compiled(portfolio, tables) = &mut self.engine else { return };
        if let Some(machine) = portfolio.take_machine() {
            tables.keep(machine);
        }
        if !self.is_over && Rc::strong_count(tables) == 2 {
            tables.end_query();
        }
    }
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
    fn by(engine: Engine) -> Search {
        Search { engine, scan: None, answers: None, answer_steps: 0, charged: 0, is_over: false, end: None }
    }

    pub(super) fn new(tables: Rc<Tables>, goal: PredId, modes: Vec<Mode>, call: Region, max_memory: usize) -> Search {
        // The machine's addresses have 32 bits, and its cells 8 bytes. A search may overshoot its limit a little.
        const MOST_MEMORY: u64 = 24 << 30;
        let max_memory = max_memory.min(usize::try_from(MOST_MEMORY).unwrap_or(usize::MAX));
        tables.begin_query();
        Search::by(Engine::Compiled(Box::new(Portfolio::new(&*tables, goal, modes, call, Some(max_memory))), tables))
    }

    /// The same search, as that of a query whose arguments have these sorts.
    pub(super) fn opened(mut self, goal: PredId, domain: Option<Region>, max_memory: usize) -> Search {
        if let Engine::Compiled(portfolio, tables) = &mut self.engine {
            portfolio.domain = domain.clone().filter(|domain| !domain.constraints.is_empty());
            let is_open = domain.is_none() && !portfolio.call.pattern.is_empty() && portfolio.call.is_everything();
            self.scan = is_open.then(|| tables.whole_relation(goal)).flatten().map(|pred| Scan::new(pred, max_memory));
            if self.scan.is_none() {
                open(portfolio, &**tables);
            }
        }
        self.answers = domain.map(SortExpansion::new);
        self
    }

    /// A search by the BCN engine, for the arguments in `domain`. It computes the completion semantics.
    pub fn bottom_up(schemes: &Schemes, goal: PredId, domain: Region, max_memory: usize) -> Search {
        let mut search = Search::by(Engine::Bcn(Box::new(Bcn::new(schemes, goal, domain.clone(), max_memory))));
        search.answers = Some(SortExpansion::new(domain));
        search
    }

    /// Works for a millisecond or so, or until there is something to report. `None` says that the answers so far are
    /// all; it also follows a [`Stop`].
    #[inline]
    pub fn poll(&mut self, budget: &mut Budget) -> Poll<Option<Outcome>> {
        if self.is_over {
            return Poll::Ready(None);
        }
        let event = budget.spend(0).map(|()| self.advance());
        // Even an answer that was waiting takes a step to pass on. The next call looks at what this comes to.
        let steps = self.steps();
        let _ = budget.spend((steps - std::mem::replace(&mut self.charged, steps)).max(1));
        let stop = match event {
            Ok(Event::Working) => return Poll::Pending,
            Ok(Event::Answer(region, truth)) => return Poll::Ready(Some(Ok((region, truth)))),
            Ok(Event::End(end)) => match self.end.insert(end) {
                End::Complete => None,
                End::Unknown(..) => Some(Stop::Unknown),
                End::Error(fault) => Some(fault.clone().into()),
                End::Memory => Some(Stop::Memory),
            },
            Err(stop) => Some(stop),
        };
        self.is_over = true;
        Poll::Ready(stop.map(Err))
    }

    /// Passes over at most so many of the true answers that are ready, for a caller that only counts them.
    pub fn skip(&mut self, most: usize) -> usize {
        match &mut self.engine {
            _ if let Some(scan) = self.scan.as_mut().filter(|_| !self.is_over) => scan.skip(most),
            Engine::Compiled(portfolio, _) if self.answers.is_none() && !self.is_over => portfolio.skip(most),
            _ => 0,
        }
    }

    /// Its answers, and then a [`Stop`] unless they are all.
    pub fn answers<'a>(&'a mut self, budget: &'a mut Budget) -> impl Iterator<Item = Outcome> + 'a {
        std::iter::from_fn(|| {
            loop {
                if let Poll::Ready(outcome) = self.poll(budget) {
                    return outcome;
                }
            }
        })
    }

    /// Where the verdict is open and which condition waits, after a [`Stop::Unknown`].
    pub fn unknown(&self) -> Option<(&Region, Option<&Blocked>)> {
        if let Some(End::Unknown(region, inner)) = &self.end { Some((region, inner.as_ref())) } else { None }
    }

    /// The aggregates that have counted an answer twice since this was last asked, each with the arguments of its goal.
    pub fn take_repeats(&self) -> Vec<(PredId, Vec<Term>)> {
        match &self.engine {
            Engine::Compiled(_, tables) => tables.evaluations.take_repeats(),
            Engine::Bcn(_) => Vec::new(),
        }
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
        self.scan = None;
        (self.charged, self.is_over, self.end) = (self.steps(), false, None);
    }

    /// The same, for a call that gets only about so many steps.
    pub fn restart_briefly(&mut self, call: &Region, steps: usize) {
        self.restart(call);
        if let Some(portfolio) = self.portfolio() {
            portfolio.steps_per_event = portfolio.steps_per_event.min(steps as u64);
        }
    }

    /// Has a search that is yet to start go depth first, which is quickest where that ends.
    pub fn go_depth_first(&mut self) {
        if let Some(portfolio) = self.portfolio() {
            portfolio.is_unbounded = true;
        }
    }

    fn portfolio(&mut self) -> Option<&mut Portfolio> {
        if let Engine::Compiled(portfolio, _) = &mut self.engine { Some(portfolio) } else { None }
    }

    /// Whether it has had to bound its depth, so that it may well have no end.
    pub fn is_open_ended(&self) -> bool {
        matches!(&self.engine, Engine::Compiled(portfolio, _) if portfolio.is_open_ended())
    }

    /// Whether it has found a true answer.
    pub fn has_answer(&self) -> bool {
        matches!(&self.engine, Engine::Compiled(portfolio, _) if portfolio.has_answer())
    }

    /// The instances of its call that no answer covers, unless it has more answers than this.
    pub fn rest(&mut self, most_answers: usize) -> Option<Vec<Region>> {
        self.portfolio()?.rest(most_answers)
    }

    /// Gives it a region where its goal is true, which it reports unless it has done so.
    pub fn offer(&mut self, answer: Region) {
        if let Some(portfolio) = self.portfolio() {
            portfolio.offer(answer);
        }
    }

    /// Tells it that its goal is false of all of its [`rest`](Search::rest).
    pub fn conclude(&mut self) {
        if let Some(portfolio) = self.portfolio() {
            portfolio.conclude();
        }
    }

    /// Works until there is something to report. After the end, it reports the end again.
    pub fn advance(&mut self) -> Event {
        if let (Some(scan), Engine::Compiled(portfolio, tables)) = (&mut self.scan, &mut self.engine) {
            let event = scan.advance(tables);
            self.answer_steps += std::mem::take(&mut scan.steps);
            match event {
                Some(Event::End(End::Complete)) => tables.end_query(),
                Some(_) => {}
                None => {
                    portfolio.exclude(scan.answers(tables));
                    self.scan = None;
                }
            }
            return event.unwrap_or(Event::Working);
        }
        match &mut self.answers {
            Some(answers) => answers.advance(&mut self.answer_steps, || self.engine.advance()),
            None => self.engine.advance(),
        }
    }

    /// The steps taken so far: calls, and other work counted at about the same cost.
    pub fn steps(&self) -> usize {
        self.answer_steps
            + match &self.engine {
                Engine::Compiled(portfolio, _) => portfolio.steps(),
                Engine::Bcn(bcn) => bcn.steps(),
            }
    }

    /// An estimate of the bytes in use.
    pub fn memory(&self) -> usize {
        self.answers.as_ref().map_or(0, SortExpansion::memory)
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
            Engine::Compiled(portfolio, _) => self.scan.as_ref().map(|scan| scan.pred).or(portfolio.current),
            Engine::Bcn(_) => None,
        }
    }
}
