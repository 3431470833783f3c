//! From procedures to the machine's instructions.
//!
//! A procedure is compiled once for each *variant* that the query can reach: a mode for each
//! argument, and whether the code is *plain* or *skipping*. Plain code fails at the bound of the search and stops at an
//! error, so after a call it knows which variables are ground. Skipping code goes on with the next goal in both cases,
//! and so can assume nothing of a call.

mod assembler;
mod clause;
mod exclusion;
mod instruction;
mod listing;
mod modes;
mod recursion;
mod routines;
mod select;
mod threading;
mod variants;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use instruction::{BATCH, Charged, FIELDS, Instruction, IntOp, LIST_FUNCTOR, Label, Reg, Slot, Switch};
pub(crate) use instruction::{PrimitiveCall, Template};

use super::heap::Heap;
use crate::ir::{LinkedProgram, Mode, PredId};
use crate::relation::{Constants, Relation};
use crate::solver::fault::Fault;
use crate::solver::{Sort, Test};
use crate::term::span::Span;

/// How the query's own variant is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Style {
    /// As plain code.
    Plain,
    /// As skipping code.
    Skipping,
    /// As skipping code that calls no compiled dual, but negates at run time.
    SkippingWithoutDuals,
    /// As plain code that does the same.
    WithoutDuals,
    /// As plain code that tables whatever may be tabled.
    Tabled,
    /// As plain code that keeps every proof and the order of the source, and has no bound and no tables.
    Sequential,
}

impl Style {
    /// How many styles there are.
    pub(crate) const COUNT: usize = Style::Sequential as usize + 1;

    pub(crate) fn is_skipping(self) -> bool {
        matches!(self, Style::Skipping | Style::SkippingWithoutDuals)
    }

    fn calls_duals(self) -> bool {
        !matches!(self, Style::SkippingWithoutDuals | Style::WithoutDuals | Style::Tabled | Style::Sequential)
    }
}

/// The predicates that some queries may negate while their arguments hold variables. Only these gain
/// from a dual: any other negation is negation as failure.
pub fn open_negations(program: &LinkedProgram, goals: &[(PredId, Vec<Mode>)]) -> Vec<PredId> {
    let variants = variants::Variants::reachable(program, goals, Style::Plain);
    let untabled = variants.all.iter().filter(|(key, _)| !variants.is_tabled(key.pred));
    let steps = untabled.flat_map(|(_, variant)| variant.plans.iter().flatten());
    let negated = |step: &variants::BodyStep| match step.target {
        Some(variants::Target::Negate { open, .. }) => Some(variants.key(open).pred),
        _ => None,
    };
    steps.filter_map(negated).collect()
}

/// The instructions for calls of these predicates in these modes, as text.
pub fn listing(program: &LinkedProgram, goals: &[(PredId, Vec<Mode>)]) -> String {
    let constants = Constants::over(&program.constants);
    listing::Listing(&Code::new(program, &constants, goals, Style::Plain), &constants).to_string()
}

/// The instructions for one query, and the tables that they refer to.
pub(crate) struct Code {
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) entry: Label,
    /// The ground terms of the program. Each machine's heap starts as a copy.
    pub(crate) statics: Heap,
    pub(crate) switches: Vec<Switch>,
    pub(crate) tests: IndexSet<(Test, Span), FxBuildHasher>,
    pub(crate) sorts: IndexSet<Sort, FxBuildHasher>,
    pub(crate) relations: Vec<Arc<Relation>>,
    pub(crate) faults: Vec<Fault>,
    pub(crate) templates: Vec<Template>,
    pub(crate) primitives: Vec<PrimitiveCall>,
    /// For the collector: the argument registers in use at each entry point.
    pub(crate) arities: FxHashMap<Label, usize>,
    /// For the collector: the slots of the frame that are set at each return address.
    pub(crate) live_slots: FxHashMap<Label, usize>,
    /// Where each variant starts, with its predicate if that is recursive, and its description, in ascending order.
    pub(crate) headings: Vec<(Label, Option<PredId>, String)>,
    /// Whether it starts in skipping code.
    pub(crate) is_skipping: bool,
    pub(crate) is_sequential: bool,
    /// Whether it may put off anything but a constructive negation.
    pub(crate) may_defer_calls: bool,
    /// Whether it has a recursive call, or a table that may be infinite.
    pub(crate) may_loop: bool,
    /// Whether it calls a compiled dual.
    pub(crate) calls_dual: bool,
    /// Whether it calls a predicate that may be tabled.
    pub(crate) may_be_tabled: bool,
    /// Whether it finds no answer twice, as long as its tables are tables of rows.
    pub(crate) is_distinct: bool,
}

impl Code {
    /// Compiles what calls of these predicates in these modes need. The code starts at the first.
    pub(crate) fn new(
        program: &LinkedProgram,
        constants: &Constants,
        goals: &[(PredId, Vec<Mode>)],
        style: Style,
    ) -> Code {
        let variants = variants::Variants::reachable(program, goals, style);
        routines::generate(program, constants, &variants, goals.len())
    }

    /// The predicate that an instruction belongs to, if that is recursive or tabled.
    pub(crate) fn recursive_owner(&self, label: Label) -> Option<PredId> {
        let after = self.headings.partition_point(|(start, ..)| *start <= label);
        after.checked_sub(1).and_then(|index| self.headings[index].1)
    }
}
