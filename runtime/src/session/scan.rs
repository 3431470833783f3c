//! A query that is all of one relation. Its answers are the rows as they are derived, so they need no machine and no
//! second test for repeats.

use std::rc::Rc;
use std::task::Poll;

use crate::ir::PredId;
use crate::machine::TabledCalls;
use crate::relation::{Columns, Shared, Value};
use crate::search::SearchContext;
use crate::search::event::{End, Event, Truth};
use crate::solver::Region;
use crate::tabling::Tables;

/// The steps after which the caller hears from it: a millisecond or so.
const STEPS_PER_EVENT: isize = 1 << 15;

pub(super) struct Scan {
    pub pred: PredId,
    max_memory: usize,
    /// The rows so far, how many of them it has given, and whether there will be no more.
    table: Option<Shared>,
    given: usize,
    is_complete: bool,
    pub steps: usize,
}

impl Scan {
    pub fn new(pred: PredId, max_memory: usize) -> Scan {
        Scan { pred, max_memory, table: None, given: 0, is_complete: false, steps: 0 }
    }

    fn ready(&self) -> usize {
        self.table.as_ref().map_or(0, |table| table.borrow().rows.len() - self.given)
    }

    /// `None` if a search has to take over, since there is an error or another engine has answered.
    pub fn advance(&mut self, tables: &Tables) -> Option<Event> {
        if self.ready() > 0 {
            (self.given, self.steps) = (self.given + 1, self.steps + 1);
            return Some(Event::Answer(self.answer(tables, self.given - 1)?, Truth::True));
        } else if self.is_complete {
            return Some(Event::End(End::Complete));
        } else if tables.memory() > self.max_memory {
            return Some(Event::End(End::Memory));
        }
        let (mut fuel, key) = (STEPS_PER_EVENT, vec![Value::default(); tables.program()[self.pred].functor.arity]);
        let (reply, rows) =
            (tables.rows(self.pred, Columns::default(), &key, &mut fuel)?, tables.whole_rows(self.pred));
        self.steps += (STEPS_PER_EVENT - fuel) as usize;
        let is_same = |table: &Shared| rows.as_ref().is_some_and(|rows| Rc::ptr_eq(rows, table));
        self.is_complete = matches!(&reply, Poll::Ready(Ok(table)) if is_same(table));
        if self.is_complete != reply.is_ready() || !self.table.as_ref().is_none_or(is_same) {
            return None;
        }
        self.table = rows;
        Some(Event::Working)
    }

    fn answer(&self, tables: &Tables, row: usize) -> Option<Region> {
        Some(Region::instances(tables.constants().terms(self.table.as_ref()?.borrow().rows.row(row as u32))))
    }

    /// The answers that it has given.
    pub fn answers(&self, tables: &Tables) -> impl Iterator<Item = Region> {
        (0..self.given).filter_map(|row| self.answer(tables, row))
    }

    /// Passes over at most so many answers, and counts them.
    pub fn skip(&mut self, most: usize) -> usize {
        let count = most.min(self.ready());
        self.given += count;
        count
    }
}
