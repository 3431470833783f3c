//! The delta rules of semi-naive evaluation, as operations on registers.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::ir::Goal;
use crate::relation::{Columns, Relation, Value};
use crate::solver::Constraint;
use crate::term::{Term, Terms, VarSet};

/// One column's register, and whether the column gives it its value or is compared with it.
#[derive(Clone, Copy)]
pub(super) struct ColumnUse {
    pub register: usize,
    pub writes: bool,
}

/// How a row meets the registers.
#[derive(Clone)]
pub(super) struct Access {
    /// The columns that are bound beforehand.
    pub key: Columns,
    pub slots: SmallVec<[ColumnUse; 4]>,
}

#[derive(Clone)]
pub(super) enum RowSource<Lower> {
    Facts(Arc<Relation>),
    /// A lower component, which is finished for the key before it is read.
    Lower(Lower),
    /// A node of this one. Only the rows that have had their turn are read, so each pair meets once.
    Own(usize),
}

#[derive(Clone)]
pub(super) enum Op<Lower> {
    Join(RowSource<Lower>, Access),
    /// A ground negation of facts or of a lower component.
    Absent(RowSource<Lower>, Access),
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

/// A part of a clause that runs for each new row of some node. `Lower` stands for a table of a lower component.
pub(super) struct DeltaRule<Lower> {
    pub trigger: Access,
    /// Whether that row is a premise of what is derived.
    pub is_premise: bool,
    pub ops: Vec<Op<Lower>>,
    /// The registers at the start, with the constants in theirs.
    pub registers: Vec<Value>,
}

impl<Lower> Op<Lower> {
    /// The op for a goal that is no atom, where these variables are bound.
    pub fn of_goal(goal: &Goal, known: &VarSet) -> Self {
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
    pub fn fill(&self, registers: &[Value], row: &mut Vec<Value>) {
        row.clear();
        row.extend(self.slots.iter().map(|slot| registers[slot.register]));
    }

    #[inline]
    pub fn matches(&self, row: &[Value], registers: &mut [Value]) -> bool {
        self.slots.iter().zip(row).all(|(slot, value)| {
            if slot.writes {
                registers[slot.register] = *value;
            }
            registers[slot.register] == *value
        })
    }
}
