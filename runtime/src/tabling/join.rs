//! Running one piece of a clause for one new row: nested loops over indexes, which can be paused.

use std::rc::Rc;
use std::sync::Arc;
use std::task::{Poll, ready};

use smallvec::SmallVec;

use super::Tables;
use super::ground::{Entry, Store};
use super::residue::Premise;
use crate::ir::Goal;
use crate::machine::Reply;
use crate::relation::{Columns, Constants, Relation, Shared, Value, Verdict};
use crate::solver::fault::Fault;
use crate::solver::{Bindings, Condition, Constraint, Decision, Solved, Test, solve};
use crate::term::{Term, Terms, VarSet};

/// One column's register, and whether the column gives it its value or is compared with it.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub register: usize,
    pub writes: bool,
}

/// How a row meets the registers.
#[derive(Clone)]
pub(super) struct Access {
    /// The columns that are bound beforehand.
    pub key: Columns,
    pub slots: SmallVec<[Slot; 4]>,
}

#[derive(Clone)]
pub(super) enum Source {
    Facts(Arc<Relation>),
    /// A lower component, which is finished for the key before it is read.
    Lower(Rc<Entry>),
    /// A node of this one. Only the rows that have had their turn are read, so each pair meets once.
    Own(usize),
}

#[derive(Clone)]
pub(super) enum Op {
    Join(Source, Access),
    /// A ground negation of facts or of a lower component.
    Absent(Source, Access),
    /// A ground negation within the component. It is taken to hold, and settled in the residue.
    Unless(usize, Access),
    /// A constraint on bound variables, or an `is` that binds one.
    Test(Constraint, Option<usize>),
    /// An equation: the register that it binds, if any, and the two sides.
    Equal(Option<usize>, Term, Term),
    Undefined,
    Demand(usize, Access),
    Derive(usize, Access),
}

/// What a new row of some node sets going.
pub(super) struct Piece {
    pub trigger: Access,
    /// Whether that row is a premise of what is derived.
    pub is_premise: bool,
    pub ops: Vec<Op>,
    /// The registers at the start, with the constants in theirs.
    pub registers: Vec<Value>,
}

/// Where one of the nested loops stands.
#[derive(Clone, Default)]
struct Level {
    /// For a join: the row to try next, and the lower table that it is in.
    next: Option<u32>,
    table: Option<Shared>,
    premise: Option<Premise>,
}

/// A piece in progress.
#[derive(Default)]
pub(super) struct Join {
    registers: Vec<Value>,
    row: Vec<Value>,
    levels: Vec<Level>,
    trigger: Option<Premise>,
    /// The error of a comparison that was passed over, and its op. It counts only if the ops after it hold.
    doubt: Option<(usize, Fault)>,
    /// The op to run, and whether it is entered from the one before, not backed into. `None` when idle.
    at: Option<(usize, bool)>,
}

impl Op {
    /// The op for a goal that is no atom, where these variables are bound.
    pub fn of_goal(goal: &Goal, known: &VarSet) -> Op {
        let unbound = goal.vars().into_iter().find(|var| !known.contains(var));
        match goal {
            Goal::Constraint(constraint) => Op::Test(constraint.clone(), unbound.map(|var| var.index())),
            Goal::Equal(left, right) if left.as_var() == unbound => {
                Op::Equal(unbound.map(|var| var.index()), left.clone(), right.clone())
            }
            Goal::Equal(left, right) => Op::Equal(unbound.map(|var| var.index()), right.clone(), left.clone()),
            _ => Op::Undefined,
        }
    }
}

impl Access {
    #[inline]
    fn fill(&self, registers: &[Value], row: &mut Vec<Value>) {
        row.clear();
        row.extend(self.slots.iter().map(|slot| registers[slot.register]));
    }

    #[inline]
    fn matches(&self, row: &[Value], registers: &mut [Value]) -> bool {
        self.slots.iter().zip(row).all(|(slot, value)| {
            if slot.writes {
                registers[slot.register] = *value;
            }
            registers[slot.register] == *value
        })
    }
}

impl Join {
    pub fn is_idle(&self) -> bool {
        self.at.is_none()
    }

    /// Starts a piece for a row, if the row fits it.
    #[inline]
    pub fn start(&mut self, piece: &Piece, row: &[Value], atom: Option<u32>) {
        self.registers.clone_from(&piece.registers);
        if self.levels.len() < piece.ops.len() {
            self.levels.resize(piece.ops.len(), Level::default());
        }
        self.doubt = None;
        self.trigger = atom.filter(|_| piece.is_premise).map(Premise::Atom);
        self.at = piece.trigger.matches(row, &mut self.registers).then_some((0, true));
    }

    /// Runs the piece that was started until it is finished, or the fuel is.
    pub fn run(&mut self, piece: &Piece, store: &mut Store, tables: &Tables, fuel: &mut isize) -> Reply<()> {
        while let Some((index, entering)) = self.at {
            let holds = match &piece.ops[index] {
                Op::Join(source, access) => {
                    *fuel -= 1;
                    if *fuel < 0 {
                        return Poll::Pending;
                    }
                    if entering {
                        ready!(self.open(index, source, access, store, tables, fuel))?;
                    }
                    self.next_match(index, source, access, store)
                }
                _ if !entering => {
                    self.doubt.take_if(|(at, _)| *at == index);
                    false
                }
                op => ready!(self.step(index, op, store, tables, fuel))?,
            };
            self.at = if holds && index + 1 < piece.ops.len() {
                Some((index + 1, true))
            } else if holds && matches!(piece.ops[index], Op::Join(..)) {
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
        source: &Source,
        access: &Access,
        store: &Store,
        tables: &Tables,
        fuel: &mut isize,
    ) -> Reply<()> {
        access.fill(&self.registers, &mut self.row);
        let level = &mut self.levels[index];
        level.next = match source {
            Source::Facts(facts) => facts.first(access.key, &self.row),
            Source::Own(node) => store.nodes[*node].table.borrow().rows.first(access.key, &self.row),
            Source::Lower(entry) => level
                .table
                .insert(ready!(entry.demand(tables, &self.row, fuel))?)
                .borrow()
                .rows
                .first(access.key, &self.row),
        };
        Poll::Ready(Ok(()))
    }

    #[inline]
    fn next_match(&mut self, index: usize, source: &Source, access: &Access, store: &Store) -> bool {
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
            (Source::Facts(facts), _) => find(facts, u32::MAX, &mut |_| true).is_some(),
            (Source::Own(node), _) => {
                let node = &store.nodes[*node];
                let row = find(&node.table.borrow().rows, node.done, &mut |_| true);
                *premise = row.and_then(|row| node.atom(row)).map(Premise::Atom);
                row.is_some()
            }
            (Source::Lower(_), Some(table)) => {
                let table = table.borrow();
                let row = find(&table.rows, u32::MAX, &mut |row| table.verdict(row) != Verdict::False);
                *premise = row.filter(|row| table.verdict(*row) == Verdict::Undefined).map(|_| Premise::Undefined);
                row.is_some()
            }
            (Source::Lower(_), None) => false,
        }
    }

    /// Runs an op that holds at most once.
    #[inline]
    fn step(&mut self, index: usize, op: &Op, store: &mut Store, tables: &Tables, fuel: &mut isize) -> Reply<bool> {
        let constants = &tables.constants;
        let mut premise: Option<Premise> = None;
        let holds = match op {
            Op::Absent(source, access) => {
                ready!(self.open(index, source, access, store, tables, fuel))?;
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
                    self.doubt.get_or_insert((index, fault));
                    true
                }
                outcome => outcome?,
            },
            Op::Demand(..) | Op::Derive(..) if let Some((_, fault)) = &self.doubt => {
                return Poll::Ready(Err(fault.clone()));
            }
            Op::Equal(result, left, right) => {
                let value = self.value(right, constants);
                result.iter().for_each(|register| self.registers[*register] = value);
                self.value(left, constants) == value
            }
            Op::Undefined => premise.replace(Premise::Undefined).is_none(),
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

    /// The value of an expression of small integers, if it is one that needs no care.
    fn small(&self, expression: &Term) -> Option<i64> {
        match (expression, expression.args()) {
            (Term::Var(var), _) => self.registers[var.index()].as_small(),
            (Term::Int(value), _) => Some(*value),
            (_, [left, right]) if expression.size() < 32 => match expression.name()?.as_str() {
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
            (Test::Compare(comparison), Some(right)) if let Some(left) = self.small(left) => {
                Decision::Known(comparison.admits(left.cmp(&right)))
            }
            (Test::Is, Some(value)) if result.is_some() => Decision::Assigns(Term::Int(value)),
            _ => condition
                .map_terms(&mut |term| instance(term))
                .decide()
                .map_err(|cause| Fault { cause, span: *span })?,
        };
        if let (Decision::Assigns(value), Some(register)) = (&decision, result) {
            self.registers[register] = constants.value(value);
        }
        Ok(decision != Decision::Known(false))
    }
}
