//! Running one delta rule for one new row: nested loops over indexes, which can be paused.

use std::task::{Poll, ready};

use super::delta::{Access, DeltaRule, Op, RowSource};
use super::environment::Environment;
use super::registers::Registers;
use super::residue::Premise;
use super::store::Store;
use crate::machine::Resumable;
use crate::relation::{Relation, Shared, Value, Verdict};
use crate::solver::fault::Fault;

/// The answers of a predicate in a lower component.
pub(super) trait LowerTable {
    /// A table that is finished for the bound columns of a row.
    fn demand(&self, environment: &Environment, row: &[Value], fuel: &mut isize) -> Resumable<Shared>;
}

/// Where one of the nested loops stands.
#[derive(Clone, Default)]
struct Level {
    /// For a join: the row to try next, and the lower table that it is in.
    next: Option<u32>,
    table: Option<Shared>,
    premise: Option<Premise>,
}

/// A delta rule in progress.
#[derive(Default)]
pub(super) struct Join {
    registers: Vec<Value>,
    row: Vec<Value>,
    levels: Vec<Level>,
    trigger: Option<Premise>,
    /// The error of a comparison that was skipped, and its op. It counts only if the ops after it hold.
    pending_error: Option<(usize, Fault)>,
    /// The op to run, and whether it is entered from the one before, not backed into. `None` when idle.
    at: Option<(usize, bool)>,
}

impl Join {
    pub fn is_idle(&self) -> bool {
        self.at.is_none()
    }

    /// Starts a rule for a row, if the row fits it.
    #[inline]
    pub fn start(&mut self, rule: &DeltaRule<impl LowerTable>, row: &[Value], atom: Option<u32>) {
        self.registers.clone_from(&rule.registers);
        if self.levels.len() < rule.ops.len() {
            self.levels.resize(rule.ops.len(), Level::default());
        }
        self.pending_error = None;
        self.trigger = atom.filter(|_| rule.is_premise).map(Premise::Atom);
        self.at = rule.trigger.matches(row, &mut self.registers).then_some((0, true));
    }

    /// Runs the rule that was started until it is finished, or the fuel is.
    pub fn run(
        &mut self,
        rule: &DeltaRule<impl LowerTable>,
        store: &mut Store,
        environment: &Environment,
        fuel: &mut isize,
    ) -> Resumable<()> {
        while let Some((index, entering)) = self.at {
            let holds = match &rule.ops[index] {
                Op::Join(source, access) => {
                    *fuel -= 1;
                    if *fuel < 0 {
                        return Poll::Pending;
                    }
                    if entering {
                        ready!(self.open(index, source, access, store, environment, fuel))?;
                    }
                    self.next_match(index, source, access, store)
                }
                _ if !entering => {
                    self.pending_error.take_if(|(at, _)| *at == index);
                    false
                }
                op => ready!(self.step(index, op, store, environment, fuel))?,
            };
            self.at = if holds && index + 1 < rule.ops.len() {
                Some((index + 1, true))
            } else if holds && matches!(rule.ops[index], Op::Join(..)) {
                Some((index, false))
            } else {
                index.checked_sub(1).map(|before| (before, false))
            };
        }
        Poll::Ready(Ok(()))
    }

    /// Finds the first row for the key of a join.
    #[inline]
    fn open(
        &mut self,
        index: usize,
        source: &RowSource<impl LowerTable>,
        access: &Access,
        store: &Store,
        environment: &Environment,
        fuel: &mut isize,
    ) -> Resumable<()> {
        access.fill(&self.registers, &mut self.row);
        let level = &mut self.levels[index];
        level.next = match source {
            RowSource::Facts(facts) => facts.first(access.key, &self.row),
            RowSource::Own(node) => store.nodes[*node].table.borrow().rows.first(access.key, &self.row),
            RowSource::Lower(call_pattern) => level
                .table
                .insert(ready!(call_pattern.demand(environment, &self.row, fuel))?)
                .borrow()
                .rows
                .first(access.key, &self.row),
        };
        Poll::Ready(Ok(()))
    }

    #[inline]
    fn next_match(
        &mut self,
        index: usize,
        source: &RowSource<impl LowerTable>,
        access: &Access,
        store: &Store,
    ) -> bool {
        let Level { next, table, premise } = &mut self.levels[index];
        let mut find = |rows: &Relation, end: u32, accepts: &mut dyn FnMut(u32) -> bool| {
            while let Some(row) = next.filter(|row| *row < end) {
                *next = rows.next(access.key, row);
                if access.matches(rows.row(row), &mut self.registers) && accepts(row) {
                    return Some(row);
                }
            }
            None
        };
        *premise = None;
        match (source, table) {
            (RowSource::Facts(facts), _) => find(facts, u32::MAX, &mut |_| true).is_some(),
            (RowSource::Own(node), _) => {
                let node = &store.nodes[*node];
                let row = find(&node.table.borrow().rows, node.done, &mut |_| true);
                *premise = row.and_then(|row| node.atom(row)).map(Premise::Atom);
                row.is_some()
            }
            (RowSource::Lower(_), Some(table)) => {
                let table = table.borrow();
                let row = find(&table.rows, u32::MAX, &mut |row| table.verdict(row) != Verdict::False);
                *premise = row.filter(|row| table.verdict(*row) == Verdict::Undefined).map(|_| Premise::Undefined);
                row.is_some()
            }
            (RowSource::Lower(_), None) => false,
        }
    }

    /// Runs an op that holds at most once.
    #[inline]
    fn step(
        &mut self,
        index: usize,
        op: &Op<impl LowerTable>,
        store: &mut Store,
        environment: &Environment,
        fuel: &mut isize,
    ) -> Resumable<bool> {
        let constants = &environment.constants;
        let mut premise: Option<Premise> = None;
        let holds = match op {
            Op::Absent(source, access) => {
                ready!(self.open(index, source, access, store, environment, fuel))?;
                let is_there = self.next_match(index, source, access, store);
                premise = self.levels[index].premise;
                !is_there || premise.is_some()
            }
            Op::Unless(node, access) => {
                access.fill(&self.registers, &mut self.row);
                premise = Some(store.absence(*node, &self.row));
                true
            }
            Op::Test(constraint, result) => {
                match Registers(&mut self.registers).test(constraint, *result, &**constants) {
                    Err(fault) if result.is_none() => {
                        self.pending_error.get_or_insert((index, fault));
                        true
                    }
                    outcome => outcome?,
                }
            }
            Op::Demand(..) | Op::Derive(..) if let Some((_, fault)) = &self.pending_error => {
                return Poll::Ready(Err(fault.clone()));
            }
            Op::Equal(result, left, right) => {
                let value = Registers(&mut self.registers).value(right, constants);
                if let Some(register) = result {
                    self.registers[*register] = value;
                }
                Registers(&mut self.registers).value(left, constants) == value
            }
            Op::Undefined => {
                premise = Some(Premise::Undefined);
                true
            }
            Op::Demand(node, access) => {
                access.fill(&self.registers, &mut self.row);
                store.add(*node, &self.row);
                true
            }
            Op::Derive(node, access) => {
                access.fill(&self.registers, &mut self.row);
                store.derive(
                    *node,
                    &self.row,
                    self.levels[..index].iter().filter_map(|level| level.premise).chain(self.trigger),
                );
                true
            }
            Op::Join(..) => false,
        };
        self.levels[index].premise = premise;
        Poll::Ready(Ok(holds))
    }
}
