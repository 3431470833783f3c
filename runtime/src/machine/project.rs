//! Between the machine's state and regions.

use super::constraints::{Kind, Suspension};
use super::heap::{Cell, Loader, Tag, Unloader, WAITING};
use super::{Machine, Outcome};
use crate::solver::{Condition, Constraint, Doubt, Region, metered};
use crate::term::{Term, Terms};

/// An open result only needs a region that holds it, and is not worth more conditions than this.
const MOST_OPEN_CONDITIONS: u32 = 32;
/// Sharing lets a small heap stand for a huge tree. A result may have this many more nodes than the
/// heap has cells, since work on one cannot be paused.
const MOST_SHARED: usize = 1 << 21;

impl Machine {
    /// What the current derivation says of the fields of a record. Nothing, if it is unsatisfiable.
    pub(super) fn project(&mut self, columns: Cell) -> Vec<Region> {
        let mut unloader = Unloader::new(&self.heap, &self.constants);
        let pattern: Vec<Term> = self.heap.args(columns).map(|address| unloader.unload(self.heap[address])).collect();
        let oldest_first =
            |list: Cell| self.heap.items(list).filter_map(|r| self.pending(r)).collect::<Vec<_>>().into_iter().rev();

        let mut constraints: Vec<Constraint> = Vec::new();
        let is_brief = self.status.doubt == Doubt::Open && self.status.waiting > MOST_OPEN_CONDITIONS;
        for Suspension { kind, left, right } in oldest_first(if is_brief { Cell::NIL } else { self.heap[WAITING] }) {
            let (left, right) = (unloader.unload(left), unloader.unload(right));
            constraints.extend(match kind {
                Kind::Test(test) => Some(Constraint::Condition(Condition {
                    test: self.tests[test].0,
                    left,
                    right,
                    span: self.tests[test].1,
                })),
                Kind::Sort(sort) => Some(Constraint::Sorted(left, self.sorts[sort])),
                Kind::Disequation => None,
            });
        }
        // A disequation that waits on any other variable can be met by choosing that variable.
        for index in 0..unloader.vars.len() {
            let var = unloader.vars[index];
            let list = if var.is(Tag::Watched) { self.heap[var.address() + 1] } else { Cell::NIL };
            for suspension in oldest_first(list).filter(|suspension| suspension.kind == Kind::Disequation) {
                constraints.push(Constraint::Differ(unloader.disequation(suspension.left, suspension.right)));
            }
        }
        let region = Region { pattern, constraints };
        self.fuel -=
            8 + 2 * unloader.work.max(if region.pattern.iter().all(Term::is_ground) { 0 } else { region.nodes() })
                as isize;
        if region.nodes() > MOST_SHARED + 4 * self.heap.top() {
            (self.halt, self.fuel) = (Some(Outcome::Overflowed), 0);
            return Vec::new();
        }
        if region.constraints.is_empty() {
            return vec![region];
        }
        let (regions, steps) = metered(|| Region::all(&region.pattern, &region.constraints));
        self.spend(steps);
        regions
    }

    /// Keeps a result of the query as a row, if it is proved and its values are small. Says whether it did.
    pub(super) fn keep_as_row(&mut self, columns: Cell) -> bool {
        let (fields, start) = (self.heap.args(columns), self.rows.len());
        if fields.is_empty() || self.status.waiting > 0 || self.status.doubt != Doubt::None || self.halt.is_some() {
            return false;
        }
        self.rows.extend(fields.clone().map_while(|address| self.heap.deref(self.heap[address]).to_value()));
        let is_whole = self.rows.len() - start == fields.len();
        self.rows.truncate(if is_whole { usize::MAX } else { start });
        is_whole
    }

    /// Confines the fields of a record to a region.
    pub(super) fn confine(&mut self, columns: Cell, region: &Region) -> bool {
        let constants = self.constants.clone();
        let mut loader = Loader::new(&constants);
        self.spend(4 * region.nodes());
        for (address, term) in self.heap.args(columns).zip(&region.pattern) {
            let column = self.heap[address];
            if !term.as_var().is_some_and(|var| loader.assume(var, column)) {
                let value = loader.load(&mut self.heap, term);
                if !self.unify(column, value, !term.is_ground()) {
                    return false;
                }
            }
        }
        region.constraints.iter().all(|constraint| {
            let mut sides: Vec<Cell> = Vec::with_capacity(2);
            constraint.for_each_term(&mut |term| sides.push(loader.load(&mut self.heap, term)));
            loader.forget_universals();
            match constraint {
                Constraint::Differ(_) => self.differ(sides[0], sides[1]),
                Constraint::Sorted(_, sort) => self.restrict(sides[0], *sort),
                Constraint::Condition(condition) => {
                    let (test, _) = self.tests.insert_full((condition.test, condition.span));
                    self.require(test, sides[0], sides[1])
                }
            }
        })
    }
}
