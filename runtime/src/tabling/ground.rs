//! The engine for ground answers: semi-naive evaluation, one new row at a time.
//!
//! Where negation or an undefined atom is involved, the rows are only those that *may* hold, and each
//! derivation is kept as a ground rule. When no row is new, the residue of those rules is solved.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::task::{Poll, ready};

use smallvec::SmallVec;

use super::Tables;
use super::join::{Join, Piece};
use super::residue::{Premise, Residue};
use crate::machine::Reply;
use crate::relation::{Columns, Derived, Shared, Value};

/// The nodes of demands and of answers for the pattern that an instance was made for.
pub(super) const ROOT: (usize, usize) = (0, 1);

/// One relation of the rewritten rules.
pub(super) struct Node {
    pub table: Shared,
    /// The rows before this one have had their turn.
    pub done: u32,
    /// The rows before this one were there when the instance last had nothing left to do.
    finished: u32,
    /// What a new row sets going.
    pub pieces: Vec<usize>,
    /// The residue's atom for each row, if there is a residue.
    atoms: Vec<u32>,
    is_queued: bool,
}

/// What the pieces write to.
pub(super) struct Store {
    pub nodes: Vec<Node>,
    /// The nodes with rows that have not had their turn.
    queue: VecDeque<usize>,
    residue: Option<Residue>,
    /// The nodes with rows that have no verdict yet.
    unsettled: Vec<usize>,
}

/// A component's rules for a pattern of bound arguments and those that it leads to, and all that they have derived.
pub(super) struct Instance {
    pub is_three_valued: bool,
    store: Store,
    pieces: Vec<Piece>,
    /// The node whose row is having its turn, and how many of its pieces have been started.
    turn: Option<(usize, usize)>,
    join: Join,
    /// The nodes that have had a turn since it last had nothing left to do.
    active: Vec<usize>,
    /// How many of the demands came from outside.
    seeds: usize,
    memory: usize,
}

/// The instances that answer calls of one predicate with some columns bound.
pub(super) struct Entry {
    pub bound: Columns,
    pub plain: Rc<RefCell<Instance>>,
    /// Its nodes of demands and of answers there.
    pub nodes: (usize, usize),
    pub factored: Option<RefCell<Instance>>,
}

impl Node {
    pub fn new(width: usize) -> Node {
        Node {
            table: Derived::shared(width),
            done: 0,
            finished: 0,
            pieces: Vec::new(),
            atoms: Vec::new(),
            is_queued: false,
        }
    }

    pub fn atom(&self, row: u32) -> Option<u32> {
        self.atoms.get(row as usize).copied()
    }

    fn len(&self) -> usize {
        self.table.borrow().rows.len()
    }
}

impl Store {
    /// Adds a row unless it is there, and returns its number.
    #[inline]
    pub fn add(&mut self, index: usize, row: &[Value]) -> u32 {
        let node = &mut self.nodes[index];
        let (number, is_new) = node.table.borrow_mut().rows.insert(row);
        if is_new && !std::mem::replace(&mut node.is_queued, true) {
            self.queue.push_back(index);
        }
        number
    }

    /// Adds a row that holds if the premises do.
    #[inline]
    pub fn derive(&mut self, index: usize, row: &[Value], premises: impl Iterator<Item = Premise>) {
        let number = self.add(index, row) as usize;
        if let Some(residue) = &mut self.residue {
            let node = &mut self.nodes[index];
            if number == node.atoms.len() {
                self.unsettled.extend((number == node.table.borrow().verdicts.len()).then_some(index));
                node.atoms.push(residue.atom());
            }
            residue.rule(node.atoms[number], premises);
        }
    }

    /// The premise that a row of a node does not hold. Whether it is derived at all is not known yet.
    pub fn absence(&mut self, node: usize, row: &[Value]) -> Premise {
        self.residue.as_mut().map_or(Premise::Undefined, |residue| residue.absence(node, row))
    }

    fn settle(&mut self) -> usize {
        let Some(residue) = &mut self.residue else { return 0 };
        let nodes = &self.nodes;
        let work =
            residue.solve(|node, row| nodes[node].table.borrow().rows.find(row).and_then(|row| nodes[node].atom(row)));
        for node in self.unsettled.drain(..).map(|index| &nodes[index]) {
            let verdicts = &mut node.table.borrow_mut().verdicts;
            verdicts.extend(node.atoms[verdicts.len()..].iter().map(|atom| residue.verdict(*atom)));
        }
        work
    }
}

impl Instance {
    pub fn new(nodes: Vec<Node>, pieces: Vec<Piece>, is_three_valued: bool) -> Instance {
        let store = Store {
            nodes,
            queue: VecDeque::new(),
            residue: is_three_valued.then(Residue::default),
            unsettled: Vec::new(),
        };
        Instance {
            is_three_valued,
            store,
            pieces,
            turn: None,
            join: Join::default(),
            active: Vec::new(),
            seeds: 0,
            memory: 0,
        }
    }

    #[inline]
    fn has_finished(&self, demands: usize, demand: &[Value]) -> bool {
        let node = &self.store.nodes[demands];
        node.table.borrow().rows.find(demand).is_some_and(|row| row < node.finished)
    }

    #[inline]
    fn demand(
        &mut self,
        tables: &Tables,
        (demands, answers): (usize, usize),
        demand: &[Value],
        fuel: &mut isize,
    ) -> Reply<Shared> {
        if !self.has_finished(demands, demand) {
            let before = self.store.nodes[demands].len();
            self.seeds += usize::from(self.store.add(demands, demand) as usize == before);
            let (budget, outcome) = (*fuel, crate::term::deep(|| self.saturate(tables, fuel)));
            if outcome.is_pending() || budget - *fuel > 64 || self.seeds.is_multiple_of(64) {
                let nodes: usize = self
                    .store
                    .nodes
                    .iter()
                    .map(|node| node.table.borrow().rows.memory() + 5 * node.atoms.capacity())
                    .sum();
                tables.resize(&mut self.memory, nodes + self.store.residue.as_ref().map_or(0, Residue::memory));
            }
            ready!(outcome)?;
        }
        Poll::Ready(Ok(self.store.nodes[answers].table.clone()))
    }

    /// Gives each new row its turn, until none is left.
    fn saturate(&mut self, tables: &Tables, fuel: &mut isize) -> Reply<()> {
        while let Some((index, started)) = self.turn.or_else(|| Some((self.store.queue.pop_front()?, 0))) {
            self.turn = Some((index, started));
            if !self.join.is_idle() {
                let piece = &self.pieces[self.store.nodes[index].pieces[started - 1]];
                ready!(self.join.run(piece, &mut self.store, tables, fuel))?;
            }
            let node = &mut self.store.nodes[index];
            if let Some(piece) = node.pieces.get(started) {
                self.join.start(&self.pieces[*piece], node.table.borrow().rows.row(node.done), node.atom(node.done));
                self.turn = Some((index, started + 1));
                continue;
            }
            if node.done == node.finished {
                self.active.push(index);
            }
            node.done = if node.pieces.is_empty() { node.len() as u32 } else { node.done + 1 };
            node.is_queued = (node.done as usize) < node.len();
            self.turn = node.is_queued.then_some((index, 0));
            *fuel -= 1;
            if *fuel < 0 && (self.turn.is_some() || !self.store.queue.is_empty()) {
                return Poll::Pending;
            }
        }
        *fuel -= self.store.settle() as isize;
        for index in self.active.drain(..) {
            self.store.nodes[index].finished = self.store.nodes[index].done;
        }
        Poll::Ready(Ok(()))
    }
}

impl Entry {
    pub fn is_finished(&self) -> bool {
        let is_idle =
            |instance: &RefCell<Instance>| instance.borrow().turn.is_none() && instance.borrow().store.queue.is_empty();
        is_idle(&self.plain) && self.factored.as_ref().is_none_or(is_idle)
    }

    /// A table that is finished for the bound columns of a row.
    #[inline]
    pub fn demand(&self, tables: &Tables, row: &[Value], fuel: &mut isize) -> Reply<Shared> {
        let mut demand: SmallVec<[Value; 8]> = self.bound.pick(row).copied().collect();
        if let Some(mut factored) = self.factored.as_ref().map(RefCell::borrow_mut) {
            // Each seed walks the graph by itself there, which pays only while it finds answers as it goes.
            let [demands, answers] = [ROOT.0, ROOT.1].map(|node| factored.store.nodes[node].len());
            let width = demand.len();
            demand.extend(self.bound.pick(row).copied());
            if factored.seeds <= 4 || demands <= 8 * answers || factored.has_finished(ROOT.0, &demand) {
                return factored.demand(tables, ROOT, &demand, fuel);
            }
            demand.truncate(width);
        }
        self.plain.borrow_mut().demand(tables, self.nodes, &demand, fuel)
    }
}
