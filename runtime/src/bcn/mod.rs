//! Bottom-up constructive negation, after Alvez, Lucio, Orejas, Pasarella and Pino, "The BCN Prototype: An
//! Implementation of Constructive Negation" (2004), sections 3 and 4.
//!
//! Each predicate has a table of the answers of Shepherdson's operator T, where it is true, and one for F,
//! where it is false. Together their iterations give all that follows from the three-valued completion.
//! A query ends when the failure rule leaves none of its instances, or else at a fixpoint of both
//! operators, where those that are left are undefined.
//!
//! Departure: their method goes through the iterations in step. The operators are monotonic, so any fair order
//! has the same limit; here each disjunct of a scheme is a task that runs while its answers are wanted.
//! The query reads all that it is given, so every task that it depends on is wanted again and again, and
//! if no task can go on, that is the fixpoint.

mod agenda;
mod answer_table;
mod conjunction;
mod demand;
mod disjunct;
mod network;
mod query;
mod remainder;
mod scheme;
mod universal;

pub use scheme::{Disjunct, Factor, Schemes};

use crate::ir::PredId;
use crate::search::event::{End, Event};
use crate::solver::Region;
use crate::solver::fault::Fault;
use agenda::Agenda;
use answer_table::{AnswerStore, AnswerTable};
use conjunction::meet;
use demand::Demand;
use network::Task;
use query::QueryState;

/// The work in one turn of a task, in nodes of terms: that of a few regions, so that the agenda costs little beside it.
const TURN: usize = 512;
/// The work after which the caller hears from the engine, so that it can look at its clock.
const SLICE: usize = 8192;
/// Measuring memory visits every task, so the work between two measurements grows by this much for each.
const WORK_PER_MEASURED_TASK: usize = 16;
/// While answers keep coming, the failure rule's work counts this many times over. It cannot end such a query soon.
const FAILURE_RULE_WEIGHT: usize = 32;

/// A query in progress.
pub(crate) struct Bcn {
    store: AnswerStore,
    tasks: Vec<Task>,
    /// It numbers the tasks, and then the query.
    agenda: Agenda,
    /// For each table, who reads it.
    readers: Vec<Vec<usize>>,
    demand: Demand,
    query: QueryState,
    /// The values that the query's arguments can have.
    domain: Region,
    /// The tables of its successes and failures.
    roots: [usize; 2],
    impurity: Option<Fault>,
    max_memory: usize,
    /// The work at which memory is next measured.
    next_measure: usize,
    /// The work at which the last answer came.
    last_answer: usize,
}

impl Bcn {
    pub fn new(schemes: &Schemes, goal: PredId, domain: Region, max_memory: usize) -> Bcn {
        let (mut store, tasks) = network::build(schemes);
        let roots = network::tables_of(schemes, goal).unwrap_or_else(|| [store.add_table(), store.add_table()]);
        let mut readers = vec![Vec::new(); store.tables.len()];
        for (task, inputs) in tasks.iter().map(|task| &task.inputs[..]).chain([&roots[..]]).enumerate() {
            inputs.iter().for_each(|table| readers[*table].push(task));
        }
        Bcn {
            agenda: Agenda::new(tasks.len() + 1),
            demand: Demand::new(store.tables.len(), &tasks, roots),
            query: QueryState::new(domain.clone(), roots),
            impurity: schemes.impurity.clone(),
            next_measure: 0,
            last_answer: 0,
            store,
            tasks,
            readers,
            domain,
            roots,
            max_memory,
        }
    }

    /// Starts again for the instances of a pattern. The tables do not depend on it, so they stay.
    pub fn restart(&mut self, call: &Region) {
        match meet(&self.domain, &Region::instances(call.pattern.clone())) {
            Some(whole) => self.query = QueryState::new(whole, self.roots),
            None => {
                self.query = QueryState::default();
                self.query.close(End::Complete);
            }
        }
        self.agenda.wake(self.tasks.len());
    }

    pub fn advance(&mut self) -> Event {
        let until = self.store.work + SLICE;
        while self.store.work < until {
            if let Some(event) = self.query.report(&mut self.store) {
                if matches!(event, Event::Answer(..)) {
                    self.last_answer = self.store.work;
                }
                return event;
            }
            self.release(self.roots[0]);
            if self.is_out_of_memory() {
                self.query.close(End::Memory);
            } else if let Some(task) = self.agenda.take() {
                self.turn(task);
            } else {
                self.query.close_at_fixpoint(self.store.is_inexact, self.impurity.as_ref());
            }
        }
        Event::Working
    }

    pub fn steps(&self) -> usize {
        self.store.work
    }

    pub fn memory(&self) -> usize {
        let tables = self.store.tables.iter().map(AnswerTable::memory);
        tables.chain(self.tasks.iter().map(Task::memory)).sum::<usize>() + self.query.memory()
    }

    fn is_out_of_memory(&mut self) -> bool {
        let is_due = self.store.work >= self.next_measure;
        if is_due {
            self.next_measure = self.store.work + SLICE + WORK_PER_MEASURED_TASK * self.tasks.len();
        }
        is_due && self.memory() > self.max_memory
    }

    fn turn(&mut self, number: usize) {
        let output = self.tasks.get(number).map(|task| task.output);
        if let Some(table) = output.filter(|table| !self.demand.is_wanted(*table, &self.store)) {
            return self.demand.park(table, number);
        }
        let inputs = self.tasks.get(number).map_or(self.roots.to_vec(), |task| task.inputs.clone());
        inputs.iter().for_each(|table| self.store.tables[*table].position = 0);
        let length = |store: &AnswerStore| output.map(|table| store.tables[table].regions.len());
        let (started, before) = (self.store.work, length(&self.store));
        let mut is_busy = true;
        while is_busy && self.store.work < started + TURN {
            self.store.work += 1;
            is_busy = match self.tasks.get_mut(number) {
                Some(task) => task.step(&mut self.store),
                None => self.query.step(&mut self.store),
            };
        }
        let rate = if output.is_none() && started / 2 < self.last_answer { FAILURE_RULE_WEIGHT } else { 1 };
        self.agenda.charge(number, rate * (self.store.work - started));
        if is_busy {
            self.agenda.wake(number);
        }
        if let Some(table) = output.filter(|_| length(&self.store) != before) {
            self.readers[table].iter().for_each(|reader| self.agenda.wake(*reader));
        }
        for input in inputs {
            if output.is_none_or(|output| self.demand.is_outside(input, output)) {
                self.release(input);
            }
        }
    }

    fn release(&mut self, table: usize) {
        self.demand.release(table, &mut self.store).into_iter().for_each(|task| self.agenda.wake(task));
    }
}
