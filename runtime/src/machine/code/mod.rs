//! From procedures to the machine's instructions.
//!
//! A procedure is compiled once for each *variant* that the query can reach: a mode for each
//! argument, and whether the code is *wary*. Trusting code relies on every call having run, so it
//! knows which variables are ground afterwards. Wary code does not, so its calls can be skipped.

mod arithmetic;
mod assembler;
mod calls;
mod clause;
mod exclusion;
mod flow;
mod instruction;
mod listing;
mod recursion;
mod select;
mod template;
mod terms;
mod variants;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use instruction::{BATCH, Charged, Instruction, IntOp, LIST_FUNCTOR, Label, Reg, Slot, Switch};
pub(crate) use template::Template;

use super::heap::Heap;
use crate::ir::{Mode, PredId, Program};
use crate::relation::{Constants, Relation};
use crate::solver::fault::Fault;
use crate::solver::{Sort, Test};
use crate::term::span::Span;

/// How the query's own variant is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Style {
    /// As trusting code.
    Trusting,
    /// As wary code.
    Wary,
    /// As wary code that calls no compiled dual, but negates at run time.
    Literal,
    /// As trusting code that does the same.
    Direct,
    /// As trusting code that tables whatever may be tabled.
    Tabled,
}

impl Style {
    pub(crate) fn is_wary(self) -> bool {
        matches!(self, Style::Wary | Style::Literal)
    }

    fn calls_duals(self) -> bool {
        !matches!(self, Style::Literal | Style::Direct | Style::Tabled)
    }
}

/// The predicates that some queries may negate while their arguments hold variables. Only these gain
/// from a dual: any other negation is negation as failure.
pub fn open_negations(program: &Program, goals: &[(PredId, Vec<Mode>)]) -> Vec<PredId> {
    let variants = variants::Variants::reachable(program, goals, Style::Trusting);
    let untabled = variants.all.iter().filter(|(key, _)| !variants.is_tabled(key.pred));
    let steps = untabled.flat_map(|(_, variant)| variant.plans.iter().flatten());
    let negated = |step: &variants::Step| match step.target {
        Some(variants::Target::Negate { open, .. }) => Some(variants.key(open).pred),
        _ => None,
    };
    steps.filter_map(negated).collect()
}

/// The instructions for calls of these predicates in these modes, as text.
pub fn listing(program: &Program, goals: &[(PredId, Vec<Mode>)]) -> String {
    let constants = Constants::over(&program.constants);
    listing::Listing(&Code::new(program, &constants, goals, Style::Trusting), &constants).to_string()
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
    /// For the collector: the argument registers in use at each entry point.
    pub(crate) arities: FxHashMap<Label, usize>,
    /// For the collector: the slots of the frame that are set at each return address.
    pub(crate) live_slots: FxHashMap<Label, usize>,
    /// Where each variant starts, with its predicate if that is recursive, and its description, in ascending order.
    pub(crate) headings: Vec<(Label, Option<PredId>, String)>,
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
    pub(crate) fn new(program: &Program, constants: &Constants, goals: &[(PredId, Vec<Mode>)], style: Style) -> Code {
        let variants = variants::Variants::reachable(program, goals, style);
        assembler::assemble(program, constants, &variants, goals.len())
    }

    /// The predicate that an instruction belongs to, if that is recursive or tabled.
    pub(crate) fn recursive_owner(&self, label: Label) -> Option<PredId> {
        let after = self.headings.partition_point(|(start, ..)| *start <= label);
        after.checked_sub(1).and_then(|index| self.headings[index].1)
    }
}
