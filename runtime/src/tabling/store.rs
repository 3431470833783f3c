//! The relations of a component's rewritten rules, and which of their rows are new.

use std::collections::VecDeque;

use super::residue::{Premise, Residue};
use crate::relation::{Derived, Shared, Value, Verdict};

/// One relation of the rewritten rules.
pub(super) struct Node {
    pub table: Shared,
    /// The rows before this one have had their turn.
    pub done: u32,
    /// The rows before this one were there when evaluation last had nothing left to do.
    pub finished: u32,
    /// The delta rules that run for each new row.
    pub rules: Vec<usize>,
    /// The residue's atom for each row, if there is a residue.
    atoms: Vec<u32>,
    pub is_queued: bool,
}

/// The relations that the delta rules read and write.
pub(super) struct Store {
    pub nodes: Vec<Node>,
    /// The nodes with rows that have not had their turn.
    pub queue: VecDeque<usize>,
    residue: Option<Residue>,
    /// The nodes with rows that have no verdict yet.
    unsettled: Vec<usize>,
}

impl Node {
    pub fn new(width: usize) -> Node {
        Node {
            table: Derived::shared(width),
            done: 0,
            finished: 0,
            rules: Vec::new(),
            atoms: Vec::new(),
            is_queued: false,
        }
    }

    pub fn atom(&self, row: u32) -> Option<u32> {
        self.atoms.get(row as usize).copied()
    }

    pub fn len(&self) -> usize {
        self.table.borrow().rows.len()
    }
}

impl Store {
    /// Only a three-valued program needs a residue.
    pub fn new(nodes: Vec<Node>, residue: Option<Residue>) -> Store {
        Store { nodes, queue: VecDeque::new(), residue, unsettled: Vec::new() }
    }

    /// An estimate of the bytes that it holds.
    pub fn memory(&self) -> usize {
        const ATOM_BYTES: usize = size_of::<u32>() + size_of::<Verdict>();
        let nodes =
            self.nodes.iter().map(|node| node.table.borrow().rows.memory() + ATOM_BYTES * node.atoms.capacity());
        nodes.sum::<usize>() + self.residue.as_ref().map_or(0, Residue::memory)
    }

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
                if number == node.table.borrow().verdicts.len() {
                    self.unsettled.push(index);
                }
                node.atoms.push(residue.atom());
            }
            residue.rule(node.atoms[number], premises);
        }
    }

    /// The premise that a row of a node does not hold. Whether it is derived at all is not known yet.
    pub fn absence(&mut self, node: usize, row: &[Value]) -> Premise {
        self.residue.as_mut().map_or(Premise::Undefined, |residue| residue.absence(node, row))
    }

    /// Gives the new rows their truth values. Returns the work done.
    pub fn settle(&mut self) -> usize {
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
