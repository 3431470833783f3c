//! Between [`Term`]s and cells.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::{Cell, Heap, Tag, kind};
use crate::relation::{Constants, Value};
use crate::solver::Disequation;
use crate::solver::arithmetic::Number;
use crate::term::{Symbol, Term, Var};

/// Puts terms on a heap. A variable is the same in all the terms of one writer.
pub struct TermWriter<'a> {
    constants: &'a Constants,
    vars: FxHashMap<Var, Cell>,
}

impl<'a> TermWriter<'a> {
    pub fn new(constants: &'a Constants) -> TermWriter<'a> {
        TermWriter { constants, vars: FxHashMap::default() }
    }

    /// Makes a variable stand for a cell, unless it already stands for one. Says whether it did.
    pub fn assume(&mut self, var: Var, cell: Cell) -> bool {
        !self.vars.contains_key(&var) && self.vars.insert(var, cell).is_none()
    }

    /// Ends a disequation: its universal variables are its own.
    pub fn forget_universals(&mut self) {
        self.vars.retain(|var, _| !var.is_universal());
    }

    pub fn write(&mut self, heap: &mut Heap, term: &Term) -> Cell {
        let mut holes: Vec<(usize, &Term)> = Vec::new();
        let root = self.outermost(heap, term, &mut holes);
        while let Some((address, term)) = holes.pop() {
            heap[address] = self.outermost(heap, term, &mut holes);
        }
        root
    }

    /// Writes the outermost symbol, and leaves a hole for each argument.
    fn outermost<'t>(&mut self, heap: &mut Heap, term: &'t Term, holes: &mut Vec<(usize, &'t Term)>) -> Cell {
        if let Some(number) = Number::of(term) {
            return heap.put_number(&number);
        }
        match (term, term.functor()) {
            (Term::Var(var), _) => *self
                .vars
                .entry(*var)
                .or_insert_with(|| if var.is_universal() { heap.universal() } else { heap.variable() }),
            (Term::Compound(_), Some(functor)) => {
                let cell = match term.as_cons() {
                    Some(_) => Cell::pointer(Tag::List, heap.top()),
                    None => {
                        heap.push(Tag::Struct, [Cell::header(self.constants.functor_number(functor), functor.arity)])
                    }
                };
                holes.extend(term.args().iter().enumerate().rev().map(|(index, arg)| (heap.top() + index, arg)));
                heap.cells.resize(heap.top() + functor.arity, Cell::NIL);
                cell
            }
            _ => Cell::symbol(self.constants.value(term)),
        }
    }
}

/// Reads terms off a heap, numbering their variables as it meets them.
pub struct TermReader<'a> {
    heap: &'a Heap,
    constants: &'a Constants,
    /// The variables met so far.
    pub vars: IndexSet<Cell, FxBuildHasher>,
    /// The universal ones of the current disequation.
    universals: IndexSet<Cell, FxBuildHasher>,
    /// The nodes read so far.
    pub work: usize,
    shared: FxHashMap<Cell, Term>,
}

impl<'a> TermReader<'a> {
    pub fn new(heap: &'a Heap, constants: &'a Constants) -> TermReader<'a> {
        TermReader {
            heap,
            constants,
            vars: IndexSet::default(),
            universals: IndexSet::default(),
            work: 0,
            shared: FxHashMap::default(),
        }
    }

    pub fn read(&mut self, cell: Cell) -> Term {
        let cell = self.heap.deref(cell);
        if self.heap.args(cell).is_empty() {
            return self.leaf(cell);
        }
        let mut open: SmallVec<[(Cell, bool); 16]> = smallvec![(cell, false)];
        let mut done: SmallVec<[Term; 8]> = SmallVec::new();
        while let Some((cell, entered)) = open.pop() {
            let args = self.heap.args(cell);
            if entered {
                let term = Term::apply(self.name(cell), done.drain(done.len() - args.len()..));
                // A walk longer than the heap has met shared subterms, and from then on remembers them.
                if self.work > self.heap.top() {
                    self.shared.insert(cell, term.clone());
                }
                done.push(term);
            } else if args.is_empty() {
                done.push(self.leaf(cell));
            } else if let Some(term) = self.shared.get(&cell) {
                done.push(term.clone());
            } else {
                self.work += 1;
                open.push((cell, true));
                open.extend(args.rev().map(|address| (self.heap.deref(self.heap[address]), false)));
            }
        }
        done.pop().unwrap_or_else(Term::nil)
    }

    /// Reads a disequation. Its universal variables are numbered from zero.
    pub fn disequation(&mut self, left: Cell, right: Cell) -> Disequation {
        if !self.universals.is_empty() {
            self.universals.clear();
            self.shared.clear();
        }
        Disequation { left: self.read(left), right: self.read(right) }
    }

    fn name(&self, compound: Cell) -> Symbol {
        match (compound.tag(), self.heap[compound.address()].functor()) {
            (Tag::List, _) => Symbol::cons(),
            (_, kind::RECORD) => Symbol::nil(),
            (_, number) => self.constants.functor(number).0.name,
        }
    }

    fn leaf(&mut self, cell: Cell) -> Term {
        self.work += 1;
        if cell.is_var() {
            let is_universal = self.heap.is_universal(cell);
            let number = if is_universal { &mut self.universals } else { &mut self.vars }.insert_full(cell).0 as u32;
            return Term::Var(if is_universal { Var::universal(number) } else { Var(number) });
        }
        match self.heap.number(cell) {
            Some(number) => number.into_term().unwrap_or_else(|_| Term::atom("inf")),
            None => self.constants.term(Value(cell.address() as u32)),
        }
    }
}
