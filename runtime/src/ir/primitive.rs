//! The predicates that the runtime evaluates by itself, and the control of clauses that run in Prolog's order.

use std::cmp::Ordering;

use super::PredId;
use crate::builtin::Builtin;

/// What a predicate does in place of its clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// It is one of those on text or on the structure of terms.
    Builtin(Builtin),
    /// It is a function of all the answers to a goal.
    Aggregate(Aggregate),
    /// It has each answer of a tabled predicate once. They must be ground.
    Distinct {
        /// That predicate.
        tabled: PredId,
        /// A sequential one with the same answers, which gives their order. Without one it is the standard order.
        order: Option<PredId>,
    },
    /// It gives its argument the choices that a cut would keep.
    Level,
    /// It drops the choices since that level.
    Cut,
}

/// The least or the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    /// The least.
    Min,
    /// The greatest.
    Max,
}

impl Extreme {
    /// `min` or `max`.
    pub fn name(self) -> &'static str {
        if self == Extreme::Min { "min" } else { "max" }
    }

    /// The one of that name.
    pub fn named(name: &str) -> Option<Extreme> {
        [Extreme::Min, Extreme::Max].into_iter().find(|each| each.name() == name)
    }

    /// Whether a value that compares so with another is better than it.
    pub(crate) fn prefers(self, order: Ordering) -> bool {
        order == if self == Extreme::Min { Ordering::Less } else { Ordering::Greater }
    }
}

/// Which of the answers that differ in one column a table keeps, in the standard order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Best {
    /// That column.
    pub column: usize,
    /// Which.
    pub extreme: Extreme,
}

/// What is made of the answers to a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    /// How many there are.
    Count,
    /// The sum of a value.
    Sum,
    /// The least or the greatest value.
    Extreme(Extreme),
    /// The same with the first witness of it, as in `max(Value, Witness)`.
    Witnessed(Extreme),
    /// The list of the values.
    Bag,
    /// That list in the standard order, without repeats.
    Set,
    /// The values in the first answer, each in an argument of its own.
    First,
    /// A list of the goal's other arguments for each answer. They need not be ground, and the answers share
    /// the variables that they leave.
    Answers,
}

/// A predicate whose arguments are the inputs of a goal, and then the result.
///
/// The goal's arguments are the same inputs, the key if there is one, the values, and its other variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aggregate {
    /// What is made of the answers.
    pub fold: Fold,
    /// A sequential predicate with one clause.
    pub goal: PredId,
    /// How many inputs there are.
    pub inputs: usize,
    /// How many values the fold reads of each answer.
    pub values: usize,
    /// Whether answers with the same key and values count once.
    pub has_key: bool,
    /// Whether it is false where the goal has no answer, as `bagof/3` is.
    pub needs_answer: bool,
    /// Whether inputs that stay unbound are taken group by group. If not, they leave it without a verdict.
    pub is_grouped: bool,
    /// Whether an answer that counts twice is reported.
    pub is_watched: bool,
}

impl Aggregate {
    /// Whether each proof counts.
    pub fn counts_proofs(self) -> bool {
        !self.has_key && matches!(self.fold, Fold::Count | Fold::Sum | Fold::Bag)
    }

    /// Whether it has a result where the goal has no answer.
    pub fn is_total(self) -> bool {
        !self.needs_answer && !matches!(self.fold, Fold::Extreme(_) | Fold::Witnessed(_) | Fold::First)
    }
}

/// A part of the control of a sequential clause. `( A -> B ; C )` is `Open, A, Then, B, Else, C, Close`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    /// `(`
    Open,
    /// `->`
    Then,
    /// `;`
    Else,
    /// `)`
    Close,
    /// `!`
    Cut,
    /// `fail`
    Fail,
}
