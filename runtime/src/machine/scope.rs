//! Scopes: the query, and negation at run time.
//!
//! A ground negation is negation as failure. Any other runs its goal on a copy of the arguments, to
//! the bound, and projects each result on their variables. The complement of the results is then
//! tried piece by piece: a piece outside all of them is an answer, and one that only uncertain results
//! cover goes on with their uncertainty. This is Stuckey's constructive negation, with the frontier of the
//! derivation tree set by the bound of the round.

use std::ops::ControlFlow;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::code::Label;
use super::heap::{Cell, DEFERRED, Tag, WAITING};
use super::{Derivation, Machine, RunResult, VISITS_PER_COPY};
use crate::solver::{
    Advance, Blocked, Complement, Constraint, Labeling, NODE_BYTES, QualifiedRegion, Region, Uncertainty, metered,
};
use crate::term::Terms;

/// What the choice point of a scope with free variables keeps, in its first registers: the record
/// that results are projected on, the caller's variables, and the negation itself, to put off.
const COLUMNS: usize = 0;
const OUTER: usize = 1;
const RETRY: usize = 2;
const KEPT: usize = 3;

/// An estimate of the bytes for a result in a hash set, without its terms.
const SOLUTION_BYTES: usize = 96;

pub(super) struct Scope {
    /// Its choice point, which leads to `FailScope`.
    pub choice: usize,
    /// The greatest uncertainty of its results that hold everywhere.
    pub uncertainty: Uncertainty,
    /// Whether the code around it is skipping code.
    is_outer_skipping: bool,
    /// Its other results, unless it is ground.
    collected: Option<Box<Collected>>,
}

#[derive(Default)]
struct Collected {
    results: IndexSet<QualifiedRegion, FxBuildHasher>,
    nodes: usize,
}

/// Regions that are still to be tried, and the choice point that tries them.
pub(super) struct Enumeration {
    choice: usize,
    regions: Regions,
}

pub(super) enum Regions {
    Complement(Complement),
    /// The values for this many variables.
    Labels(Box<Labeling>, usize),
    /// A table's answers, from this one on.
    Answers(Rc<[QualifiedRegion]>, usize),
}

impl Regions {
    /// The next step's result, the work that it took, and whether it was the last.
    fn advance(&mut self) -> (Advance, usize, bool) {
        match self {
            Regions::Complement(pieces) => (pieces.advance(), std::mem::take(&mut pieces.work), pieces.is_done()),
            Regions::Labels(labeling, width) => (labeling.next_region(*width), 0, labeling.is_done()),
            Regions::Answers(answers, next) => {
                *next += 1;
                (answers.get(*next - 1).cloned().map_or(Advance::Done, Advance::Piece), 0, *next >= answers.len())
            }
        }
    }
}

impl Scope {
    pub fn memory(&self) -> usize {
        self.collected
            .as_ref()
            .map_or(0, |collected| collected.results.capacity() * SOLUTION_BYTES + collected.nodes * NODE_BYTES)
    }
}

impl Machine {
    #[inline(always)]
    fn open_scope(&mut self, kept: usize, collected: Option<Box<Collected>>) {
        self.scopes.push(Scope {
            choice: self.choices.len(),
            uncertainty: Uncertainty::None,
            is_outer_skipping: self.is_skipping,
            collected,
        });
        self.push_choice(Label::FAIL_SCOPE, kept);
        if self.derivation.waiting > 0 {
            self.assign(WAITING, Cell::NIL);
            self.assign(DEFERRED, Cell::NIL);
        }
        self.derivation = Derivation { waiting: 0, uncertainty: Uncertainty::None, ..self.derivation };
        self.continuation = Label::EXIT_SCOPE;
    }

    pub(super) fn open_query(&mut self, args: &[Cell]) {
        self.registers[COLUMNS] = self.heap.record(args);
        self.open_scope(1, None);
    }

    #[inline(always)]
    pub(super) fn negate_ground(&mut self) {
        self.open_scope(0, None);
    }

    /// Starts the negation whose instruction is at `here`, and says whether it is ground.
    #[inline(never)]
    pub(super) fn negate(&mut self, here: Label, arity: usize) -> bool {
        let last_chance = std::mem::take(&mut self.last_chance);
        let (outer, work) = self.variables_of(arity);
        self.spend(work);
        if outer.is_empty() {
            self.negate_ground();
            return true;
        }
        if self.code.is_sequential {
            // Its answers would be regions, which cannot be counted.
            if last_chance {
                self.add_uncertainty(Uncertainty::Floundered);
            } else {
                let retry = self.retry_record(here, arity, Some(&outer));
                self.defer(retry);
            }
            return false;
        }

        self.spend(VISITS_PER_COPY * work);

        let inner: Vec<Cell> = outer.iter().map(|_| self.heap.variable()).collect();
        let mut copies: FxHashMap<Cell, Cell> = outer.iter().copied().zip(inner.iter().copied()).collect();
        let args: Vec<Cell> = self.registers[..arity].iter().map(|arg| self.heap.copy(*arg, &mut copies)).collect();
        let retry = if last_chance { Cell::NIL } else { self.retry_record(here, arity, None) };
        self.registers[COLUMNS] = self.heap.record(&inner);
        self.registers[OUTER] = self.heap.record(&outer);
        self.registers[RETRY] = retry;
        self.open_scope(KEPT, Some(Box::default()));
        self.registers[..arity].copy_from_slice(&args);
        self.is_skipping = true;
        if self.tests.iter().any(|(test, _)| test.is_arithmetic()) {
            outer.into_iter().zip(inner).for_each(|(var, copy)| self.inherit_integer(var, copy));
        }
        false
    }

    /// The goal of the innermost scope has a result.
    #[inline(always)]
    pub(super) fn exit_scope(&mut self) -> ControlFlow<RunResult, Label> {
        let is_ground = self.scopes.len() > 1 && self.scopes.last().is_some_and(|scope| scope.collected.is_none());
        if is_ground && self.derivation.waiting == 0 {
            self.holds_everywhere(self.derivation.uncertainty);
            return ControlFlow::Continue(Label::FAIL);
        }
        self.exit_with_region(is_ground)
    }

    #[inline(never)]
    fn exit_with_region(&mut self, is_ground: bool) -> ControlFlow<RunResult, Label> {
        if self.heap[DEFERRED].is(Tag::List) {
            return ControlFlow::Continue(self.resume_deferred());
        } else if self.code.is_sequential && !is_ground {
            return self.exit_in_sequence();
        }
        let kept = self.scopes.last().map_or(0, |scope| self.choices[scope.choice].args as usize);
        let columns = if is_ground { self.heap.record(&[]) } else { self.stack[kept + COLUMNS] };
        let is_hidden = self.bound.hidden_from.is_some_and(|least| self.derivation.bound_left >= least)
            && self.derivation.waiting == 0
            && self.derivation.uncertainty == Uncertainty::None;
        if self.scopes.len() == 1 && (is_hidden || self.keep_as_row(columns)) {
            return ControlFlow::Continue(Label::FAIL);
        }
        let uncertainty = self.derivation.uncertainty;
        let results = self.project(columns).into_iter().map(|region| QualifiedRegion { region, uncertainty });
        if self.scopes.len() == 1 {
            return ControlFlow::Break(RunResult::Results(results.collect()));
        }
        for result in results {
            if result.region.is_everything() {
                self.holds_everywhere(uncertainty);
                break;
            } else if let Some(collected) = self.scopes.last_mut().and_then(|scope| scope.collected.as_mut()) {
                self.floundered =
                    result.region.hardest_condition().cloned().map(Blocked::Condition).or(self.floundered.take());
                collected.nodes += result.region.nodes();
                collected.results.insert(result);
            } else {
                self.floundered = result.region.hardest_condition().cloned().map(Blocked::Condition);
                self.holds_everywhere(uncertainty.max(Uncertainty::Floundered));
            }
        }
        ControlFlow::Continue(Label::FAIL)
    }

    /// The goal of a negation holds for all values of its variables. A proof ends the scope.
    #[inline(always)]
    fn holds_everywhere(&mut self, uncertainty: Uncertainty) {
        if let Some(scope) = self.scopes.pop_if(|_| uncertainty == Uncertainty::None) {
            self.is_skipping = scope.is_outer_skipping;
            self.cut(scope.choice);
        } else if let Some(scope) = self.scopes.last_mut() {
            scope.uncertainty = scope.uncertainty.max(uncertainty);
        }
    }

    /// The goal of the innermost scope has no more results.
    #[inline(always)]
    pub(super) fn fail_scope(&mut self) -> ControlFlow<RunResult, Label> {
        let is_negation = self.scopes.len() > 1;
        let Some(scope) = self.scopes.pop_if(|_| is_negation) else { return ControlFlow::Break(RunResult::Exhausted) };
        self.is_skipping = scope.is_outer_skipping;
        ControlFlow::Continue(match scope.collected {
            Some(collected) => self.complement(*collected, scope.uncertainty),
            None if scope.uncertainty == Uncertainty::None || self.add_uncertainty(scope.uncertainty) => self.proceed(),
            None => Label::FAIL,
        })
    }

    #[inline(never)]
    fn complement(&mut self, collected: Collected, everywhere: Uncertainty) -> Label {
        let outer = self.heap.args(self.registers[OUTER]);
        let mut base = Region::everything(outer.len());
        let whole = (everywhere != Uncertainty::None)
            .then(|| QualifiedRegion { region: base.clone(), uncertainty: everywhere });
        // The caller's sorts rule out most of what lies outside the sorts of the results.
        let has_sort = |result: &QualifiedRegion| {
            result.region.constraints.iter().any(|each| each.sorted().is_some() && !each.is_assured())
        };
        if collected.results.iter().any(has_sort) {
            for (address, var) in outer.zip(&base.pattern) {
                let sorts = self.sorts_of(self.heap.deref(self.heap[address]));
                base.constraints.extend(sorts.map(|sort| Constraint::Sorted(var.clone(), sort)));
            }
        }
        self.try_each(Regions::Complement(Complement::new(&base, whole.into_iter().chain(collected.results))))
    }

    /// Returns from a call with each of a table's answers in turn.
    pub(super) fn enumerate(&mut self, arity: usize, answers: Rc<[QualifiedRegion]>) -> Label {
        let args = self.heap.record(&self.registers[..arity]);
        self.try_each_for(args, Regions::Answers(answers, 0))
    }

    /// Returns from a call with the fields of a record in each region in turn.
    pub(super) fn try_each_for(&mut self, record: Cell, regions: Regions) -> Label {
        self.try_each_or_retry(record, Cell::NIL, regions)
    }

    /// The same, but in a floundered region the call is put off, by this record.
    pub(super) fn try_each_or_retry(&mut self, record: Cell, retry: Cell, regions: Regions) -> Label {
        (self.registers[COLUMNS], self.registers[OUTER], self.registers[RETRY]) = (Cell::NIL, record, retry);
        self.try_each(regions)
    }

    fn try_each(&mut self, regions: Regions) -> Label {
        let choice = self.choices.len();
        self.has_enumerated = true;
        while self.enumerations.pop_if(|stale| stale.choice >= choice).is_some() {}
        self.enumerations.push(Enumeration { choice, regions });
        Label::RETRY_REGION
    }

    /// Takes one step of the newest enumeration, and goes on in the region that it gives, if any.
    #[inline(never)]
    pub(super) fn retry_region(&mut self) -> Label {
        let choice = self.choices.len();
        while self.enumerations.pop_if(|stale| stale.choice > choice).is_some() {}
        let Some(Enumeration { regions, .. }) = self.enumerations.last_mut() else { return Label::FAIL };
        let ((advance, work, is_done), steps) = metered(|| regions.advance());
        self.spend_on_region(work);
        self.fuel -= steps as isize;
        if is_done {
            self.enumerations.pop();
        } else if matches!(advance, Advance::Piece(_)) {
            self.push_choice(Label::RETRY_REGION, KEPT);
        }
        let Advance::Piece(QualifiedRegion { region, uncertainty }) = advance else {
            return if is_done { Label::FAIL } else { Label::RETRY_REGION };
        };
        if !self.confine(self.registers[OUTER], &region) {
            return Label::FAIL;
        }
        // Later goals may give the arithmetic its operands, so the question is asked again after them.
        if uncertainty == Uncertainty::Floundered && self.registers[RETRY] != Cell::NIL {
            self.defer(self.registers[RETRY]);
        } else if !self.add_uncertainty(uncertainty) {
            return Label::FAIL;
        }
        self.proceed()
    }

    /// Adds an uncertainty to the derivation, and says whether it is worth going on with.
    #[inline(never)]
    pub(super) fn add_uncertainty(&mut self, uncertainty: Uncertainty) -> bool {
        self.has_truncated_negation |= uncertainty == Uncertainty::Truncated && self.scopes.len() > 1;
        match (uncertainty, self.scopes.last_mut()) {
            // Once a scope is truncated everywhere, further truncated results would add nothing.
            (Uncertainty::Truncated, Some(scope))
                if !self.is_skipping || scope.uncertainty == Uncertainty::Truncated =>
            {
                scope.uncertainty = Uncertainty::Truncated;
                return false;
            }
            (Uncertainty::Faulty, _) if let Some(fault) = self.fault.clone() => return self.raise(fault),
            _ => self.derivation.uncertainty = self.derivation.uncertainty.max(uncertainty),
        }
        true
    }
}
