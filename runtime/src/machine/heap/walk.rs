//! Searching a term for variables, and copying it with new ones.

use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Cell, Heap, Tag};

impl Heap {
    /// Visits the unbound variables of a term until `visit` breaks. Adds the nodes seen to `work`.
    pub fn visit_vars(
        &self,
        term: Cell,
        work: &mut usize,
        mut visit: impl FnMut(Cell) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut open: SmallVec<[Cell; 16]> = SmallVec::new();
        // A walk longer than the heap has met shared subterms, and from then on remembers them.
        let (mut seen, remember_after): (FxHashSet<Cell>, usize) = (FxHashSet::default(), *work + self.top());
        let mut next = Some(term);
        while let Some(cell) = next.take().or_else(|| open.pop()).map(|cell| self.deref(cell)) {
            *work += 1;
            if cell.is_var() {
                visit(cell)?;
            } else if *work <= remember_after || seen.insert(cell) {
                for arg in self.args(cell).rev().map(|address| self[address]).filter(|arg| arg.is_pointer()) {
                    open.extend(next.replace(arg));
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Whether an unbound variable occurs in a term.
    pub fn occurs(&self, var: Cell, term: Cell, work: &mut usize) -> bool {
        // Most terms that a variable is bound to have no compound argument.
        let mut args = self.args(term).map(|address| self.deref(self[address]));
        if !term.is_var() && args.all(|arg| arg != var && !matches!(arg.tag(), Tag::List | Tag::Struct)) {
            return false;
        }
        self.visit_vars(
            term,
            work,
            |other| if other == var { ControlFlow::Break(()) } else { ControlFlow::Continue(()) },
        )
        .is_break()
    }

    /// Whether a term holds no unbound variable.
    pub fn is_ground(&self, term: Cell, work: &mut usize) -> bool {
        self.visit_vars(term, work, |_| ControlFlow::Break(())).is_continue()
    }

    /// A copy of a term in which the variables in `copies` are replaced. Ground parts are shared,
    /// and so are those that were.
    pub fn copy(&mut self, term: Cell, copies: &mut FxHashMap<Cell, Cell>) -> Cell {
        let mut open: Vec<(Cell, bool)> = vec![(self.deref(term), false)];
        let mut done: Vec<Cell> = Vec::new();
        while let Some((cell, entered)) = open.pop() {
            let args = self.args(cell);
            if entered {
                let first = done.len() - args.len();
                let mut copy = cell;
                if !args.map(|address| self.deref(self[address])).eq(done[first..].iter().copied()) {
                    copy = Cell::pointer(cell.tag(), self.top());
                    let header = cell.is(Tag::Struct).then(|| self[cell.address()]);
                    self.cells.extend(header.iter().chain(&done[first..]));
                }
                copies.insert(cell, copy);
                done.truncate(first);
                done.push(copy);
            } else if let Some(copy) = copies.get(&cell).or(args.is_empty().then_some(&cell)) {
                done.push(*copy);
            } else {
                open.push((cell, true));
                open.extend(args.rev().map(|address| (self.deref(self[address]), false)));
            }
        }
        done.pop().unwrap_or(term)
    }
}
