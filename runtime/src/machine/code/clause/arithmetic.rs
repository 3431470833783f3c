//! Code for conditions. Small integers are computed in registers; anything else, and any operand
//! that is not known yet, jumps to code that builds the goal and states it in the general way.

use super::ClauseCompiler;
use crate::ir::Mode;
use crate::machine::code::instruction::{Instruction, IntOp, Label, Reg};
use crate::machine::heap::Cell;
use crate::solver::arithmetic::Comparison;
use crate::solver::{Condition, Test};
use crate::term::Term;

/// The nodes of the largest expression that is computed in registers. Compiling one recurses, and takes a register for
/// each node.
const LARGEST_EXPRESSION: usize = 64;

fn int_op(name: &str, arity: usize) -> Option<IntOp> {
    Some(match (name, arity) {
        ("//", 2) => IntOp::Quotient,
        ("rem", 2) => IntOp::Remainder,
        ("div", 2) => IntOp::FloorQuotient,
        ("mod", 2) => IntOp::Modulo,
        ("min", 2) => IntOp::Min,
        ("max", 2) => IntOp::Max,
        ("/\\", 2) => IntOp::And,
        ("\\/", 2) => IntOp::Or,
        ("xor", 2) => IntOp::Xor,
        ("<<", 2) => IntOp::ShiftLeft,
        (">>", 2) => IntOp::ShiftRight,
        ("abs", 1) => IntOp::Abs,
        _ => return None,
    })
}

fn immediate(term: &Term) -> Option<i32> {
    match term {
        Term::Int(value) => i32::try_from(*value).ok().filter(|value| *value != i32::MIN),
        _ => None,
    }
}

impl ClauseCompiler<'_, '_> {
    pub fn condition(&mut self, condition: &Condition) {
        let (Condition { left, right, .. }, fail) = (condition, self.fail);
        // On integers, an equation of CLP that has a new variable for one side is an `is`.
        let is_new = |side: &Term| side.as_var().is_some_and(|var| self.known.mode(var) == Mode::Fresh);
        let (test, left, right) = match condition.test {
            Test::Clp(_, Comparison::Equal) if is_new(left) => (Test::Is, left, right),
            Test::Clp(_, Comparison::Equal) if is_new(right) => (Test::Is, right, left),
            test => (test, left, right),
        };
        match test {
            Test::Compare(comparison) | Test::Clp(_, comparison) if self.is_quick(left) && self.is_quick(right) => {
                let slow = self.assembler.label();
                let left = self.compute(left, slow);
                let instruction = match immediate(right) {
                    Some(right) => Instruction::CompareInt { comparison, left, right, slow, fail },
                    None => Instruction::Compare { comparison, left, right: self.compute(right, slow), slow, fail },
                };
                self.emit(instruction);
                self.test_in_cold(condition, slow);
            }
            Test::Is if self.is_quick(right) && left.args().is_empty() => {
                let slow = self.assembler.label();
                // Adding zero checks that a bare variable holds an integer.
                let checked = Term::apply("+", [right.clone(), Term::Int(0)]);
                let value = self.compute(if right.as_var().is_some() { &checked } else { right }, slow);
                let new = self.as_new(left);
                match left
                    .as_var()
                    .filter(|var| self.known.mode(*var) == Mode::Fresh)
                    .and_then(|var| self.register(var))
                {
                    Some(var) => self.emit(Instruction::Bind { var, value }),
                    None => self.unify(value, Mode::Ground, left),
                }
                if let Some(var) = new {
                    self.locations[var.index()].defined = false;
                }
                self.test_in_cold(condition, slow);
            }
            _ => self.test_or_delay(condition),
        }
    }

    /// Whether the instructions for small integers cover an expression.
    fn is_quick(&self, expression: &Term) -> bool {
        match (expression, expression.parts()) {
            _ if expression.size() > LARGEST_EXPRESSION => false,
            (Term::Var(var), _) => self.register(*var).is_some(),
            (Term::Int(value), _) => Cell::try_int(*value).is_some(),
            (_, Some((name, args))) => {
                let known =
                    matches!((name, args.len()), ("+" | "-" | "*", 2) | ("-", 1)) || int_op(name, args.len()).is_some();
                known && args.iter().all(|arg| self.is_quick(arg))
            }
            _ => false,
        }
    }

    fn compute(&mut self, expression: &Term, slow: Label) -> Reg {
        let Some((name, args @ ([first] | [first, _]))) = expression.parts() else { return self.build(expression) };
        let (left, into) = (self.compute(first, slow), self.temporary());
        let instruction = match (name, args.get(1).and_then(immediate), args.get(1)) {
            ("+", Some(right), _) => Instruction::AddInt { left, right, into, slow },
            ("-", Some(right), _) => Instruction::AddInt { left, right: -right, into, slow },
            ("-", _, None) => Instruction::Subtract { left: self.build(&Term::Int(0)), right: left, into, slow },
            (_, _, second) => {
                let right = second.map_or(left, |second| self.compute(second, slow));
                match (name, int_op(name, args.len())) {
                    (_, Some(op)) => Instruction::Integer { op, left, right, into, slow },
                    ("+", _) => Instruction::Add { left, right, into, slow },
                    ("-", _) => Instruction::Subtract { left, right, into, slow },
                    _ => Instruction::Multiply { left, right, into, slow },
                }
            }
        };
        self.emit(instruction);
        into
    }

    fn test_in_cold(&mut self, condition: &Condition, slow: Label) {
        self.assembler.begin_cold(slow);
        self.test_or_delay(condition);
        self.assembler.end_cold();
    }

    fn test_or_delay(&mut self, condition: &Condition) {
        let test = self.assembler.code.tests.insert_full((condition.test, condition.span)).0 as u32;
        let (left, right) = (self.build(&condition.left), self.build(&condition.right));
        self.emit(Instruction::TestOrDelay { test, left, right, fail: self.fail });
    }
}
