//! The garbage collector: it marks cells, then slides them down, which keeps them in order of age.

use fixedbitset::{Block, FixedBitSet};

use super::Machine;
use super::choice::unpack_link;
use super::heap::{Cell, ROOTS, Tag};

/// The least growth between collections, in cells: half a megabyte, to stay within the processor's cache.
pub(super) const NURSERY: usize = 1 << 16;

/// Where each live cell goes. The statics, below `base`, stay.
struct Forwarding {
    base: usize,
    live: FixedBitSet,
    before_word: Vec<usize>,
}

impl Forwarding {
    fn new(base: usize, live: FixedBitSet) -> Forwarding {
        let count =
            |total: &mut usize, word: &Block| Some(std::mem::replace(total, *total + word.count_ones() as usize));
        Forwarding { base, before_word: live.as_slice().iter().scan(base, count).collect(), live }
    }

    #[inline]
    fn address(&self, old: usize) -> usize {
        let Some(offset) = old.checked_sub(self.base) else { return old };
        let (word, bit) = (offset / Block::BITS as usize, offset % Block::BITS as usize);
        self.before_word[word] + (self.live.as_slice()[word] & ((1 << bit) - 1)).count_ones() as usize
    }

    #[inline]
    fn cell(&self, cell: Cell) -> Cell {
        if cell.is_pointer() { Cell::pointer(cell.tag(), self.address(cell.address())) } else { cell }
    }
}

impl Machine {
    /// Collects the heap on entry to a procedure with this many arguments.
    #[cold]
    pub(super) fn collect(&mut self, arity: usize) {
        self.tidy_trail();
        let base = self.code.statics.top();
        let slots = self.live_stack();
        let trailed = self.trail.iter().flat_map(|(address, old)| [Cell::pointer(Tag::Ref, *address), *old]);
        let direct = self.registers[..arity].iter().chain(&self.heap.cells[..ROOTS]).copied();
        let forwarding = Forwarding::new(
            base,
            self.mark_from(direct.chain(slots.ones().map(|slot| self.stack[slot])).chain(trailed)),
        );

        let (mut top, mut raw) = (base, 0);
        for offset in forwarding.live.ones() {
            let cell = self.heap[base + offset];
            self.heap[top] = if raw > 0 { cell } else { forwarding.cell(cell) };
            raw = if raw > 0 {
                raw - 1
            } else if cell.heads_box() {
                cell.length()
            } else {
                0
            };
            top += 1;
        }
        self.heap.cells.truncate(top);
        for cell in self.registers[..arity].iter_mut().chain(&mut self.heap.cells[..ROOTS]) {
            *cell = forwarding.cell(*cell);
        }
        slots.ones().for_each(|slot| self.stack[slot] = forwarding.cell(self.stack[slot]));
        self.trail.iter_mut().for_each(|entry| *entry = (forwarding.address(entry.0), forwarding.cell(entry.1)));
        self.choices.iter_mut().for_each(|choice| choice.heap = forwarding.address(choice.heap as usize) as u32);
        self.old_heap = self.newest().heap as usize;

        // The next collection costs about as much as this one, so the heap first grows by more than that.
        self.collect_at = top + NURSERY + 2 * (top - base + self.stack_top + self.choices.len() + self.trail.len());
    }

    /// Drops the entries for cells that backtracking would discard anyway.
    fn tidy_trail(&mut self) {
        let mut kept = 0;
        for index in 0..self.choices.len() {
            let end = self.choices.get(index + 1).map_or(self.trail.len(), |next| next.trail as usize);
            let choice = &mut self.choices[index];
            for entry in std::mem::replace(&mut choice.trail, kept as u32) as usize..end {
                if self.trail[entry].0 < choice.heap as usize {
                    self.trail[kept] = self.trail[entry];
                    kept += 1;
                }
            }
        }
        self.trail.truncate(kept);
    }

    /// The cells of the stack that hold terms.
    fn live_stack(&self) -> FixedBitSet {
        let (mut slots, mut walked) =
            (FixedBitSet::with_capacity(self.stack.len() + 1), FixedBitSet::with_capacity(self.stack.len() + 1));
        let chains = self.choices.iter().map(|choice| (choice.frame as usize, choice.continuation));
        for (mut frame, mut continuation) in chains.chain([(self.frame, self.continuation)]) {
            while frame != 0 {
                let live = self.code.live_slots.get(&continuation).copied().unwrap_or(0);
                slots.extend(frame + 1..=frame + live);
                if walked.put(frame) {
                    break;
                }
                (frame, continuation) = unpack_link(self.stack[frame]);
            }
        }
        slots.extend(self.choices.iter().flat_map(|choice| choice.args as usize..choice.stack_top as usize));
        slots
    }

    /// The cells above the statics that the roots reach.
    fn mark_from(&self, roots: impl Iterator<Item = Cell>) -> FixedBitSet {
        let base = self.code.statics.top();
        let mut live = FixedBitSet::with_capacity(self.heap.top() - base + 1);
        let mut open: Vec<Cell> = Vec::new();
        for root in roots {
            open.push(root);
            while let Some(cell) = open.pop() {
                let address = cell.address();
                let length = match cell.tag() {
                    _ if !cell.is_pointer() || address < base => continue,
                    Tag::Ref => 1,
                    Tag::Watched | Tag::List => 2,
                    _ => 1 + self.heap[address].length(),
                };
                for address in (address..address + length).rev() {
                    if !live.put(address - base) && !cell.is(Tag::Boxed) && self.heap[address].is_pointer() {
                        open.push(self.heap[address]);
                    }
                }
            }
        }
        live
    }
}
