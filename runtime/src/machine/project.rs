//! Between the machine's state and regions.

use super::constraints::{Suspension, SuspensionKind};
use super::heap::{Cell, Tag, TermReader, TermWriter, WAITING};
use super::unify::OccursCheck;
use super::{Machine, RunResult, VISITS_PER_COPY};
use crate::solver::{Condition, Constraint, Region, Uncertainty, metered};
use crate::term::{Term, Terms};

/// A truncated result only needs some region that holds it. With more conditions than this, which take cubic time to
/// simplify, it gets none.
const MOST_OPEN_CONDITIONS: u32 = 32;
/// Sharing lets a small heap stand for a huge tree. A result may have this many nodes, and a few for each
/// cell of the heap, since work on one cannot be paused.
const MOST_SHARED: usize = 1 << 21;
const NODES_PER_CELL: usize = 4;

impl Machine {
    /// What the current derivation says of the fields of a record. Nothing, if it is unsatisfiable.
    pub(super) fn project(&mut self, columns: Cell) -> Vec<Region> {
        let mut reader = TermReader::new(&self.heap, &self.constants);
        let pattern: Vec<Term> = self.heap.args(columns).map(|address| reader.read(self.heap[address])).collect();
        let is_brief =
            self.derivation.uncertainty == Uncertainty::Truncated && self.derivation.waiting > MOST_OPEN_CONDITIONS;
        let mut constraints = self.waiting(if is_brief { Cell::NIL } else { self.heap[WAITING] }, &mut reader);
        constraints.extend(self.disequations(&mut reader));
        let (region, read) = (Region { pattern, constraints }, reader.work);
        if region.nodes() > MOST_SHARED + NODES_PER_CELL * self.heap.top() {
            (self.halt, self.fuel) = (Some(RunResult::Overflowed), 0);
            return Vec::new();
        }
        let copied = if region.pattern.iter().all(Term::is_ground) { 0 } else { region.nodes() };
        self.spend_on_region(read.max(copied));
        if region.constraints.is_empty() {
            return vec![region];
        }
        let (regions, steps) = metered(|| Region::all(&region.pattern, &region.constraints));
        self.fuel -= steps as isize;
        regions
    }

    /// The disequations on the variables that have been read. One that waits on any other variable can be met by
    /// choosing that variable.
    pub(super) fn disequations(&self, reader: &mut TermReader) -> Vec<Constraint> {
        let mut found: Vec<Constraint> = Vec::new();
        for index in 0..reader.vars.len() {
            let var = reader.vars[index];
            let list = if var.is(Tag::Watched) { self.heap[var.address() + 1] } else { Cell::NIL };
            for each in self.oldest_first(list).filter(|each| each.kind == SuspensionKind::Disequation) {
                found.push(Constraint::Differ(reader.disequation(each.left, each.right)));
            }
        }
        found
    }

    fn oldest_first(&self, list: Cell) -> impl Iterator<Item = Suspension> {
        self.heap.items(list).filter_map(|record| self.pending(record)).collect::<Vec<_>>().into_iter().rev()
    }

    /// The conditions and the sorts in a list of suspensions.
    pub(super) fn waiting(&self, list: Cell, reader: &mut TermReader) -> Vec<Constraint> {
        let constraint = |Suspension { kind, left, right }: Suspension| {
            let (left, right) = (reader.read(left), reader.read(right));
            match kind {
                SuspensionKind::Test(test) => Some(Constraint::Condition(Condition {
                    test: self.tests[test].0,
                    left,
                    right,
                    span: self.tests[test].1,
                })),
                SuspensionKind::Sort(sort) => Some(Constraint::Sorted(left, self.sorts[sort])),
                SuspensionKind::Disequation => None,
            }
        };
        self.oldest_first(list).filter_map(constraint).collect()
    }

    /// Keeps a result of the query as a row, if it is proved and its values are small. Says whether it did.
    pub(super) fn keep_as_row(&mut self, columns: Cell) -> bool {
        let (fields, start) = (self.heap.args(columns), self.rows.len());
        if fields.is_empty()
            || self.derivation.waiting > 0
            || self.derivation.uncertainty != Uncertainty::None
            || self.halt.is_some()
        {
            return false;
        }
        self.rows.extend(fields.clone().map_while(|address| self.heap.deref(self.heap[address]).to_value()));
        let is_whole = self.rows.len() - start == fields.len();
        if !is_whole {
            self.rows.truncate(start);
        }
        is_whole
    }

    /// Confines the fields of a record to a region.
    pub(super) fn confine(&mut self, columns: Cell, region: &Region) -> bool {
        let constants = self.constants.clone();
        let mut writer = TermWriter::new(&constants);
        self.spend(VISITS_PER_COPY * region.nodes());
        for (address, term) in self.heap.args(columns).zip(&region.pattern) {
            let column = self.heap[address];
            if !term.as_var().is_some_and(|var| writer.assume(var, column)) {
                let value = writer.write(&mut self.heap, term);
                if !self.unify(column, value, OccursCheck::when(!term.is_ground())) {
                    return false;
                }
            }
        }
        region.constraints.iter().all(|constraint| {
            let mut sides: Vec<Cell> = Vec::with_capacity(2);
            constraint.for_each_term(&mut |term| sides.push(writer.write(&mut self.heap, term)));
            writer.forget_universals();
            match constraint {
                Constraint::Differ(_) => self.differ(sides[0], sides[1]),
                Constraint::Sorted(_, sort) => self.restrict(sides[0], *sort),
                Constraint::Condition(condition) => {
                    let (test, _) = self.tests.insert_full((condition.test, condition.span));
                    self.test_or_delay(test, sides[0], sides[1])
                }
            }
        })
    }
}
