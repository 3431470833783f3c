//! Calls that are answered from tables: of facts, or of a tabled predicate's answers.

use std::rc::Rc;
use std::task::Poll;

use smallvec::{SmallVec, smallvec};

use super::code::Label;
use super::heap::{Cell, TermReader, TermWriter};
use super::unify::OccursCheck;
use super::{Machine, RunResult};
use crate::ir::PredId;
use crate::relation::{Columns, Relation, Shared, Value, Verdict};
use crate::solver::fault::Fault;
use crate::solver::{QualifiedRegion, Uncertainty};
use crate::term::Term;

/// An answer that may need more steps than it was given. Asking again goes on with the work.
pub(crate) type Resumable<T> = Poll<Result<T, Fault>>;

/// How much work a call is worth whose inputs hold variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Patience {
    /// Some, since a later goal may yet bind them.
    Limited,
    Unlimited,
}

/// What evaluates tabled predicates. Each call uses up some of `fuel`.
pub(crate) trait TabledCalls {
    /// Rows that hold all answers for the bound columns of `key`; `None` if those may not be ground.
    fn rows(&self, pred: PredId, bound: Columns, key: &[Value], fuel: &mut isize) -> Option<Resumable<Shared>>;

    /// All the answers of any call, and perhaps of others.
    fn regions(&self, pred: PredId, call: &[Term], fuel: &mut isize) -> Resumable<Rc<[QualifiedRegion]>>;

    /// The answers of an aggregate or of a distinct predicate: values for the variables of its inputs, and then its
    /// results. One that is floundered says that the call is to be made again.
    fn evaluate(
        &self,
        pred: PredId,
        inputs: &[Term],
        patience: Patience,
        fuel: &mut isize,
    ) -> Resumable<Rc<[QualifiedRegion]>>;
}

type Key = SmallVec<[Value; 8]>;

/// Where a lookup stands. A choice point keeps this in the registers after the arguments.
#[derive(Clone, Copy)]
struct Cursor {
    columns: Columns,
    row: u32,
    /// For a tabled predicate, which of the machine's tables it reads.
    table: usize,
}

impl Machine {
    /// The values of the ground arguments, and their columns. `None` if `number` has none for one.
    #[inline(always)]
    fn key(&self, width: usize, number: impl Fn(&Term) -> Option<Value>) -> Option<(Columns, Key)> {
        let (mut columns, mut key): (Columns, Key) = (Columns::default(), smallvec![Value::default(); width]);
        for (column, value) in key.iter_mut().enumerate().take(Columns::WIDTH) {
            let cell = self.heap.deref(self.registers[column]);
            *value = match cell.to_value() {
                Some(value) => value,
                None if cell.is_var() || !self.heap.is_ground(cell, &mut 0) => continue,
                None => number(&self.term(cell))?,
            };
            columns.0 |= 1 << column;
        }
        Some((columns, key))
    }

    /// Finds the facts that agree with the ground arguments, and returns with the first.
    #[inline(never)]
    pub(super) fn call_facts(&mut self, facts: &Relation, again: Label) -> Label {
        let key = self.key(facts.width(), |term| self.constants.find(term));
        let cursor =
            key.and_then(|(columns, key)| Some(Cursor { columns, row: facts.first(columns, &key)?, table: 0 }));
        cursor.map_or(Label::FAIL, |cursor| self.take_row(facts, cursor, Verdict::True, again))
    }

    /// Returns with the next fact.
    #[inline(never)]
    pub(super) fn retry_facts(&mut self, facts: &Relation, again: Label) -> Label {
        self.take_row(facts, self.cursor(facts.width()), Verdict::True, again)
    }

    /// Has the call at `here` evaluated, and returns with its first answer. Until then it stays at `here`.
    #[inline(never)]
    pub(super) fn call_tabled(&mut self, tabled: &dyn TabledCalls, pred: PredId, arity: usize, here: Label) -> Label {
        let Some((columns, key)) = self.key(arity, |term| Some(self.constants.value(term))) else {
            return Label::FAIL;
        };
        let Some(reply) = tabled.rows(pred, columns, &key, &mut self.fuel) else {
            let mut reader = TermReader::new(&self.heap, &self.constants);
            let call: Vec<Term> = self.registers[..arity].iter().map(|arg| reader.read(*arg)).collect();
            let reply = tabled.regions(pred, &call, &mut self.fuel);
            return self.when_ready(reply, here, |machine, answers| machine.enumerate(arity, answers));
        };
        self.when_ready(reply, here, |machine, shared| {
            let Some(row) = shared.borrow().rows.first(columns, &key) else { return Label::FAIL };
            let known = machine.tables.iter().rposition(|table| Rc::ptr_eq(table, &shared));
            if known.is_none() {
                machine.tables.push(shared.clone());
            }
            let table = shared.borrow();
            let cursor = Cursor { columns, row, table: known.unwrap_or(machine.tables.len() - 1) };
            machine.take_row(&table.rows, cursor, table.verdict(row), here.next())
        })
    }

    /// Returns with the next row of a tabled predicate.
    #[inline(never)]
    pub(super) fn retry_tabled(&mut self, arity: usize, again: Label) -> Label {
        let cursor = self.cursor(arity);
        let shared = self.tables[cursor.table].clone();
        let table = shared.borrow();
        self.take_row(&table.rows, cursor, table.verdict(cursor.row), again)
    }

    #[inline(always)]
    fn when_ready<T>(
        &mut self,
        reply: Resumable<T>,
        here: Label,
        go_on: impl FnOnce(&mut Machine, T) -> Label,
    ) -> Label {
        match reply {
            Poll::Ready(Ok(answers)) => return go_on(self, answers),
            Poll::Ready(Err(fault)) => self.halt = Some(RunResult::Aborted(fault)),
            Poll::Pending => {}
        }
        self.fuel = self.fuel.min(0);
        here
    }

    #[inline(always)]
    fn cursor(&self, width: usize) -> Cursor {
        let [place, row] = [0, 1].map(|index| self.registers[width + index].as_int());
        Cursor { columns: Columns(place as u32), row: row as u32, table: (place >> 32) as usize }
    }

    #[inline(always)]
    fn take_row(
        &mut self,
        relation: &Relation,
        Cursor { columns, row, table }: Cursor,
        verdict: Verdict,
        again: Label,
    ) -> Label {
        let width = relation.width();
        if let Some(next) = relation.next(columns, row) {
            self.registers[width] = Cell::int((table as i64) << 32 | i64::from(columns.0));
            self.registers[width + 1] = Cell::int(next.into());
            self.push_choice(again, width + 2);
        }
        if verdict == Verdict::False || (verdict == Verdict::Undefined && !self.add_uncertainty(Uncertainty::Undefined))
        {
            return Label::FAIL;
        }
        for (column, value) in relation.row(row).iter().enumerate().filter(|(column, _)| !columns.has(*column)) {
            let constants = &self.constants;
            let cell = Cell::of_value(*value)
                .unwrap_or_else(|| TermWriter::new(constants).write(&mut self.heap, &constants.term(*value)));
            if !self.unify(self.registers[column], cell, OccursCheck::Off) {
                return Label::FAIL;
            }
        }
        self.proceed()
    }
}
