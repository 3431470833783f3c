//! Running one delta rule for one new row: nested loops over indexes, which can be paused.

use std::task::{Poll, ready};

use super::delta::{Access, DeltaRule, Op, RowSource};
use super::environment::Environment;
use super::residue::Premise;
use super::store::Store;
use crate::machine::Resumable;
use crate::relation::{Constants, Relation, Shared, Value, Verdict};
use crate::solver::fault::Fault;
use crate::solver::{Bindings, Condition, Constraint, Decision, Solved, Test, solve};
use crate::term::{Term, Terms};

/// `small` recurses, so it takes only expressions of fewer nodes than this. The general evaluator takes the others.
const SMALL_EXPRESSION: usize = 32;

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
            Op::Test(constraint, result) => match self.test(constraint, *result, constants) {
                Err(fault) if result.is_none() => {
                    self.pending_error.get_or_insert((index, fault));
                    true
                }
                outcome => outcome?,
            },
            Op::Demand(..) | Op::Derive(..) if let Some((_, fault)) = &self.pending_error => {
                return Poll::Ready(Err(fault.clone()));
            }
            Op::Equal(result, left, right) => {
                let value = self.value(right, constants);
                if let Some(register) = result {
                    self.registers[*register] = value;
                }
                self.value(left, constants) == value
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

    fn value(&self, flat: &Term, constants: &Constants) -> Value {
        flat.as_var().map_or_else(|| constants.value(flat), |var| self.registers[var.index()])
    }

    /// The value of an expression of small integers, if it has only `+`, `-` and `*` and does not overflow.
    fn small(&self, expression: &Term) -> Option<i64> {
        match (expression, expression.args()) {
            (Term::Var(var), _) => self.registers[var.index()].as_small(),
            (Term::Int(value), _) => Some(*value),
            (_, [left, right]) if expression.size() < SMALL_EXPRESSION => match expression.name()?.as_str() {
                "+" => self.small(left)?.checked_add(self.small(right)?),
                "-" => self.small(left)?.checked_sub(self.small(right)?),
                "*" => self.small(left)?.checked_mul(self.small(right)?),
                _ => None,
            },
            _ => None,
        }
    }

    fn test(&mut self, constraint: &Constraint, result: Option<usize>, constants: &Constants) -> Result<bool, Fault> {
        let instance = |term: &Term| {
            term.substitute(|var| {
                if Some(var.index()) == result { Term::Var(var) } else { constants.term(self.registers[var.index()]) }
            })
        };
        let condition = match constraint {
            Constraint::Differ(differ) => {
                let is_plain = |side: &Term| side.is_ground() || side.as_var().is_some_and(|var| !var.is_universal());
                return Ok(if is_plain(&differ.left) && is_plain(&differ.right) {
                    self.value(&differ.left, constants) != self.value(&differ.right, constants)
                } else {
                    differ.map_terms(&mut |term| instance(term)).solve() == Solved::True
                });
            }
            Constraint::Sorted(term, sort) => {
                return Ok(sort.is_assured()
                    || solve(&[Constraint::Sorted(instance(term), *sort)], &mut Bindings::default()).is_some());
            }
            Constraint::Condition(condition) => condition,
        };
        let Condition { test, left, right, span } = condition;
        let decision = match (test, self.small(right)) {
            (Test::Compare(comparison) | Test::Clp(_, comparison), Some(right))
                if result.is_none()
                    && let Some(left) = self.small(left) =>
            {
                Decision::Known(comparison.admits(left.cmp(&right)))
            }
            (Test::Is, Some(value)) if let Some(var) = left.as_var().filter(|_| result.is_some()) => {
                Decision::Assigns(var, Term::Int(value))
            }
            _ => condition
                .map_terms(&mut |term| instance(term))
                .decide()
                .map_err(|cause| Fault { cause, span: *span })?,
        };
        if let (Decision::Assigns(_, value), Some(register)) = (&decision, result) {
            self.registers[register] = constants.value(value);
        }
        Ok(decision != Decision::Known(false))
    }
}
