//! Arithmetic and type tests over cells, and making them wait.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use super::code::IntOp;
use super::consistency::MOST_NODES;
use super::constraints::SuspensionKind;
use super::heap::{Cell, Tag, TermReader, TermWriter};
use super::unify::OccursCheck;
use super::{Machine, RunResult};
use crate::relation::Value;
use crate::solver::arithmetic::{Arithmetic, Comparison, Function, Number};
use crate::solver::fault::{Cause, Fault};
use crate::solver::{Condition, Decision, Test, Type, Uncertainty, standard};
use crate::term::span::Span;
use crate::term::{Functor, Shape, Symbol, Term, Terms};

/// An error shows a term whole only if it has fewer nodes than this, about a line of text.
const LARGEST_SHOWN: usize = 32;

/// Why a condition has no truth value.
enum Undecided {
    Waits(Cell),
    Faults(Cause),
}

impl From<Cause> for Undecided {
    fn from(cause: Cause) -> Undecided {
        Undecided::Faults(cause)
    }
}

fn has_two_watches(test: Test) -> bool {
    matches!(test, Test::Clp(_, Comparison::Equal))
}

/// The result for two integers of 61 bits, unless it is an error or may not fit a word.
#[inline(always)]
pub(super) fn small_integers(op: IntOp, left: i64, right: i64) -> Option<i64> {
    // Dividing in 32 bits takes a third of the time.
    let divide = || match (u32::try_from(left), u32::try_from(right)) {
        (_, Ok(0)) => None,
        (Ok(left), Ok(right)) => Some((i64::from(left / right), i64::from(left % right))),
        _ => Some((left / right, left % right)),
    };
    let rounds_down = |rest: i64| rest != 0 && (rest < 0) != (right < 0);
    match op {
        IntOp::Quotient => divide().map(|(whole, _)| whole),
        IntOp::Remainder => divide().map(|(_, rest)| rest),
        IntOp::FloorQuotient => divide().map(|(whole, rest)| whole - i64::from(rounds_down(rest))),
        IntOp::Modulo => divide().map(|(_, rest)| if rounds_down(rest) { rest + right } else { rest }),
        IntOp::Min => Some(left.min(right)),
        IntOp::Max => Some(left.max(right)),
        IntOp::And => Some(left & right),
        IntOp::Or => Some(left | right),
        IntOp::Xor => Some(left ^ right),
        IntOp::ShiftLeft => (0..62).contains(&right).then(|| left.checked_mul(1 << right))?,
        IntOp::ShiftRight => (0..64).contains(&right).then(|| left >> right),
        IntOp::Abs => Some(left.abs()),
    }
}

impl Machine {
    /// States a condition: decides it now, or leaves it to wait.
    #[inline(never)]
    pub(super) fn test_or_delay(&mut self, test: usize, left: Cell, right: Cell) -> bool {
        match self.decide(self.tests[test].0, left, right) {
            Ok(holds) => self.wake(holds),
            Err(Undecided::Faults(cause)) => self.raise(Fault { cause, span: self.tests[test].1 }),
            Err(Undecided::Waits(var)) => {
                let record = self.suspension(SuspensionKind::Test(test), left, right);
                self.start_waiting(var, record);
                self.watch_second(record, self.tests[test].0, [left, right]);
                self.may_be_consistent(self.tests[test].0)
            }
        }
    }

    /// Looks again at a condition whose variable was bound.
    pub(super) fn retry(&mut self, record: Cell, test: usize, left: Cell, right: Cell) -> bool {
        let holds = match self.decide(self.tests[test].0, left, right) {
            Ok(holds) => holds,
            Err(Undecided::Faults(cause)) => self.raise(Fault { cause, span: self.tests[test].1 }),
            Err(Undecided::Waits(var)) => {
                let kind = self.tests[test].0;
                if !(has_two_watches(kind) && self.is_watched(var, record)) {
                    self.watch(var, record);
                }
                self.watch_second(record, kind, [left, right]);
                return self.may_be_consistent(self.tests[test].0);
            }
        };
        self.stop_waiting(record);
        holds
    }

    /// Makes an equation of CLP wait on a second variable, so that it wakes when only one is left.
    fn watch_second(&mut self, record: Cell, test: Test, sides: [Cell; 2]) {
        if has_two_watches(test)
            && let [_, second] = self.first_two_vars(sides)[..]
            && !self.is_watched(second, record)
        {
            self.watch(second, record);
        }
    }

    fn is_watched(&self, var: Cell, record: Cell) -> bool {
        var.is(Tag::Watched) && self.heap.items(self.heap[var.address() + 1]).contains(&record)
    }

    fn first_two_vars(&mut self, sides: [Cell; 2]) -> SmallVec<[Cell; 2]> {
        let (mut found, mut work): (SmallVec<[Cell; 2]>, usize) = (SmallVec::new(), 0);
        let mut note = |var: Cell| {
            found.extend((!found.contains(&var)).then_some(var));
            if found.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let _ = sides.into_iter().try_for_each(|side| self.heap.visit_vars(side, &mut work, &mut note));
        self.spend(work);
        found
    }

    /// Meets an error. Skipping code goes on: if a later goal fails, the error does not count.
    #[cold]
    pub(super) fn raise(&mut self, fault: Fault) -> bool {
        if !self.is_skipping {
            self.halt.get_or_insert(RunResult::Aborted(fault));
            self.fuel = 0;
        } else if self.derivation.uncertainty < Uncertainty::Faulty {
            (self.derivation.uncertainty, self.fault) = (Uncertainty::Faulty, Some(fault));
        }
        self.is_skipping
    }

    fn decide(&mut self, test: Test, left: Cell, right: Cell) -> Result<bool, Undecided> {
        match test {
            Test::Compare(comparison) | Test::Clp(_, comparison) => {
                match self.compare(test.arithmetic(), left, right) {
                    Err(Undecided::Waits(_)) if has_two_watches(test) => match self.first_two_vars([left, right])[..] {
                        [first, _] => Err(Undecided::Waits(first)),
                        _ => self.decide_as_terms(test, left, right),
                    },
                    order => Ok(comparison.admits(order?)),
                }
            }
            Test::Order(comparison) => Ok(comparison.admits(self.standard_order(left, right)?)),
            Test::In(_) | Test::Affix(..) => self.decide_as_terms(test, left, right),
            Test::Is => {
                let value = match self.evaluate(Arithmetic::Prolog, right)? {
                    Number::Float(value) => Number::float(value)?,
                    exact => exact,
                };
                let value = self.heap.put_number(&value);
                Ok(self.equate(left, value, OccursCheck::Off))
            }
            Test::Sort(sort, wanted) => {
                self.belongs(left, sort).map(|belongs| belongs == wanted).map_err(Undecided::Waits)
            }
            Test::Type(kind, wanted) => {
                let cell = self.heap.deref(left);
                if cell.is_var() {
                    Err(Undecided::Waits(cell))
                } else {
                    Ok(kind.holds(&self.shape(cell).filled(Term::var)) == wanted)
                }
            }
        }
    }

    #[inline]
    fn compare(&mut self, arithmetic: Arithmetic, left: Cell, right: Cell) -> Result<Ordering, Undecided> {
        Ok(self.evaluate(arithmetic, left)?.compare(&self.evaluate(arithmetic, right)?))
    }

    /// [`standard::compare`] on cells. It reads no more of them than it has to.
    fn standard_order(&mut self, left: Cell, right: Cell) -> Result<Ordering, Undecided> {
        let mut open: SmallVec<[(Cell, Cell); 8]> = smallvec![(left, right)];
        while let Some((left, right)) = open.pop() {
            let (left, right) = (self.heap.deref(left), self.heap.deref(right));
            self.fuel -= 1;
            if left == right {
                continue;
            } else if let Some(var) = [left, right].into_iter().find(|cell| cell.is_var()) {
                return Err(Undecided::Waits(var));
            }
            let order = standard::compare_shapes(&self.shape(left), &self.shape(right));
            if order.is_ne() {
                return Ok(order);
            }
            open.extend(
                self.heap
                    .args(left)
                    .zip(self.heap.args(right))
                    .rev()
                    .map(|(one, other)| (self.heap[one], self.heap[other])),
            );
        }
        Ok(Ordering::Equal)
    }

    /// Has the solver decide a condition, and binds the variable that it solves for.
    fn decide_as_terms(&mut self, test: Test, left: Cell, right: Cell) -> Result<bool, Undecided> {
        let mut reader = TermReader::new(&self.heap, &self.constants);
        let condition = Condition { test, left: reader.read(left), right: reader.read(right), span: Span::default() };
        let (vars, nodes) = (reader.vars, condition.nodes());
        self.fuel -= nodes as isize;
        match if nodes > MOST_NODES && !vars.is_empty() { Decision::Waits } else { condition.decide()? } {
            Decision::Known(holds) => Ok(holds),
            // A float is only compared with the root.
            Decision::Assigns(var, _)
                if self.sorts_of(vars[var.index()]).any(|sort| sort.constants() == Some(Type::Float)) =>
            {
                Err(Undecided::Waits(vars[var.index()]))
            }
            Decision::Assigns(var, value) => {
                let value = TermWriter::new(&self.constants).write(&mut self.heap, &value);
                Ok(self.equate(vars[var.index()], value, OccursCheck::Off))
            }
            Decision::Waits => Err(vars.first().map_or(Cause::NoResult.into(), |var| Undecided::Waits(*var))),
        }
    }

    pub(super) fn term(&self, cell: Cell) -> Term {
        TermReader::new(&self.heap, &self.constants).read(cell)
    }

    /// A term for an error to show. Of a large one that is only its outermost symbol.
    fn outline(&self, cell: Cell) -> Term {
        let mut open: Vec<Cell> = vec![cell];
        for _ in 0..LARGEST_SHOWN {
            let Some(next) = open.pop() else { return self.term(cell) };
            open.extend(self.heap.args(self.heap.deref(next)).take(LARGEST_SHOWN).map(|address| self.heap[address]));
        }
        self.shape(cell).filled(Term::var)
    }

    /// The shape of a dereferenced cell that is not a variable.
    pub(super) fn shape(&self, cell: Cell) -> Shape {
        match cell.tag() {
            Tag::List => Shape::Compound(Functor::new(Symbol::cons(), 2)),
            Tag::Struct => Shape::Compound(self.constants.functor(self.heap[cell.address()].functor()).0),
            _ => Shape::Constant(self.term(cell)),
        }
    }

    fn evaluate(&mut self, arithmetic: Arithmetic, expression: Cell) -> Result<Number, Undecided> {
        let mut open: SmallVec<[(Cell, Option<Function>); 8]> = smallvec![(expression, None)];
        let mut values: SmallVec<[Number; 4]> = SmallVec::new();
        while let Some((cell, function)) = open.pop() {
            let cell = self.heap.deref(cell);
            let operands = self.heap.args(cell);
            if let Some(function) = function {
                let first = values.len() - operands.len();
                let value = arithmetic.apply(function, &values[first..])?;
                // A step for each word of the result.
                self.fuel -= (value.bits() as isize / 64).max(1);
                values.truncate(first);
                values.push(value);
            } else if let Some(number) = self.heap.number(cell) {
                values.push(arithmetic.operand(number)?);
            } else if cell.is_var() {
                return Err(Undecided::Waits(cell));
            } else {
                let function = self.function(cell);
                open.push((cell, Some(function.ok_or_else(|| Cause::NotANumber(self.outline(cell)))?)));
                open.extend(operands.rev().map(|address| (self.heap[address], None)));
            }
        }
        values.pop().ok_or(Undecided::Faults(Cause::NoResult))
    }

    fn function(&self, cell: Cell) -> Option<Function> {
        match cell.tag() {
            Tag::Struct => self.constants.functor(self.heap[cell.address()].functor()).1,
            Tag::Symbol => Function::of(self.constants.term(Value(cell.address() as u32)).functor()?),
            _ => None,
        }
    }
}
