//! Frames, choice points and the trail.

use super::code::{Label, Slot};
use super::heap::{Cell, WAITING};
use super::{Derivation, Machine};
use crate::solver::Uncertainty;

/// A level is a small integer of 61 bits. From the top: a sign, 32 bits for the number of choice points, and then the
/// number of waiting goals and the uncertainty.
const DERIVATION_BITS: u32 = 28;
const DERIVATION_MASK: i64 = (1 << DERIVATION_BITS) - 1;
const UNCERTAINTY_BITS: u32 = 3;

/// A state to come back to.
#[derive(Clone, Copy, Debug)]
pub(super) struct ChoicePoint {
    pub next: Label,
    pub continuation: Label,
    pub frame: u32,
    /// The registers that it keeps lie on the stack, from `args` up to `stack_top`.
    pub args: u32,
    pub stack_top: u32,
    pub heap: u32,
    pub trail: u32,
    pub derivation: Derivation,
}

/// The first cell of a frame: the frame and the address to return to.
#[inline(always)]
pub(super) fn unpack_link(link: Cell) -> (usize, Label) {
    ((link.0 >> 32) as usize, Label(link.0 as u32))
}

/// The stack has this many cells beyond its top, so that `copy_few` can always copy as many.
const SPARE: usize = 4;

/// Copies at least `count` cells. Most calls have few arguments, and moving a fixed number needs no loop.
/// What lies after them, on the stack's top or in the registers, is not in use.
#[inline(always)]
fn copy_few(from: &[Cell], to: &mut [Cell], count: usize) {
    if count <= SPARE {
        to[..SPARE].copy_from_slice(&from[..SPARE]);
    } else {
        to[..count].copy_from_slice(&from[..count]);
    }
}

impl Derivation {
    /// Whether nothing has begun to wait, and no uncertainty has arisen, between two states.
    #[inline(always)]
    fn is_as_sure_as(self, earlier: Derivation) -> bool {
        self.waiting == earlier.waiting && self.uncertainty == earlier.uncertainty
    }
}

impl Machine {
    #[inline(always)]
    fn reserve_stack(&mut self, cells: usize) -> usize {
        let start = self.stack_top;
        self.stack_top += cells;
        if self.stack_top + SPARE > self.stack.len() {
            self.grow_stack();
        }
        start
    }

    #[cold]
    fn grow_stack(&mut self) {
        let length = self.stack_top + self.stack_top / 4 + SPARE;
        self.stack.reserve_exact(length - self.stack.len());
        self.stack.resize(length, Cell::default());
    }

    #[inline(always)]
    pub(super) fn allocate(&mut self, slots: usize) {
        let frame = self.reserve_stack(1 + slots);
        self.stack[frame] = Cell((self.frame as u64) << 32 | u64::from(self.continuation.0));
        self.frame = frame;
    }

    #[inline(always)]
    pub(super) fn deallocate(&mut self) {
        self.stack_top = self.frame.max(self.old_stack);
        (self.frame, self.continuation) = unpack_link(self.stack[self.frame]);
    }

    #[inline(always)]
    pub(super) fn slot(&mut self, slot: Slot) -> &mut Cell {
        &mut self.stack[self.frame + 1 + usize::from(slot.0)]
    }

    /// Keeps a way back to `next`, with the first `arity` registers.
    #[inline(always)]
    pub(super) fn push_choice(&mut self, next: Label, arity: usize) {
        let args = self.reserve_stack(arity);
        copy_few(&self.registers[..], &mut self.stack[args..], arity);
        (self.old_heap, self.old_stack) = (self.heap.top(), self.stack_top);
        self.choices.push(ChoicePoint {
            next,
            continuation: self.continuation,
            frame: self.frame as u32,
            args: args as u32,
            stack_top: self.stack_top as u32,
            heap: self.old_heap as u32,
            trail: self.trail.len() as u32,
            derivation: self.derivation,
        });
    }

    /// A choice point with no alternative. It only makes bindings show on the trail.
    pub(super) fn push_marker(&mut self) {
        let continuation = std::mem::replace(&mut self.continuation, Label::FAIL);
        self.push_choice(Label::FAIL, 0);
        self.continuation = continuation;
    }

    /// The newest choice point. The marker that a round starts with is never dropped.
    #[inline(always)]
    pub(super) fn newest(&self) -> &ChoicePoint {
        &self.choices[self.choices.len() - 1]
    }

    /// Drops all but the oldest `keep` choice points, once the goal that made them has returned.
    #[inline(always)]
    pub(super) fn cut(&mut self, keep: usize) {
        if let Some(oldest_dropped) = self.choices.get(keep) {
            self.stack_top = oldest_dropped.args as usize;
            self.choices.truncate(keep);
            (self.old_heap, self.old_stack) = (self.newest().heap as usize, self.newest().stack_top as usize);
        }
    }

    /// The same before that goal has returned. The frame moves down over what the choice points kept, if no other frame
    /// lies between, or a loop would leak that.
    pub(super) fn cut_within_clause(&mut self, keep: usize) {
        let top = self.stack_top;
        self.cut(keep);
        if self.frame >= self.stack_top {
            if unpack_link(self.stack[self.frame]).0 < self.stack_top {
                self.stack.copy_within(self.frame..top, self.stack_top);
                (self.frame, self.stack_top) = (self.stack_top, self.stack_top + top - self.frame);
            } else {
                self.stack_top = top;
            }
        }
    }

    /// Goes back to the newest choice point, and drops it.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Label {
        let choice = *self.newest();
        self.undo(choice.trail as usize);
        self.heap.cells.truncate(choice.heap as usize);
        copy_few(
            &self.stack[choice.args as usize..],
            &mut self.registers[..],
            (choice.stack_top - choice.args) as usize,
        );
        (self.frame, self.continuation, self.derivation) =
            (choice.frame as usize, choice.continuation, choice.derivation);
        self.cut(self.choices.len() - 1);
        choice.next
    }

    #[inline(always)]
    pub(super) fn undo(&mut self, keep: usize) {
        while self.trail.len() > keep
            && let Some((address, old)) = self.trail.pop()
        {
            self.heap[address] = old;
        }
    }

    /// Changes a cell so that backtracking changes it back.
    #[inline(always)]
    pub(super) fn assign(&mut self, address: usize, value: Cell) {
        let old = std::mem::replace(&mut self.heap[address], value);
        if address < self.old_heap {
            self.trail.push((address, old));
        }
    }

    /// Whether everything that was there at a choice point is as it was then. If so, no other way on
    /// from that point can give a more general result.
    #[inline(always)]
    fn is_unconstrained_since(&self, choice: &ChoicePoint) -> bool {
        let is_old = |(address, _): &(usize, Cell)| *address < choice.heap as usize && *address != WAITING;
        !self.trail[choice.trail as usize..].iter().any(is_old) && self.derivation.is_as_sure_as(choice.derivation)
    }

    /// Drops a choice point and all newer ones, if nothing has been constrained since it.
    #[inline(always)]
    pub(super) fn cut_if_unconstrained(&mut self, index: usize) -> bool {
        let is_unconstrained = self.choices.get(index).is_some_and(|choice| self.is_unconstrained_since(choice));
        if is_unconstrained {
            self.cut(index);
        }
        is_unconstrained
    }

    /// Takes the alternative off a clause's choice point, if the goals since were proved. Their choice points stay.
    pub(super) fn soft_cut(&mut self, slot: Slot) {
        let index = self.slot(slot).as_int() as usize;
        let is_newest = index + 1 == self.choices.len();
        if self.derivation.uncertainty == Uncertainty::None
            && self.derivation.is_as_sure_as(self.choices[index].derivation)
        {
            self.choices[index].next = Label::FAIL;
            if is_newest {
                self.cut_within_clause(index);
            }
        }
    }

    /// Returns from a call, and from the calls that it was the last goal of. A choice point with the
    /// same continuation belongs to one of those.
    #[inline(always)]
    pub(super) fn proceed(&mut self) -> Label {
        while self.newest().continuation == self.continuation
            && self.newest().frame as usize == self.frame
            && self.newest().next != Label::FAIL_SCOPE
            && !self.code.is_sequential
            && self.cut_if_unconstrained(self.choices.len() - 1)
        {}
        self.continuation
    }

    /// What [`Machine::cut_to_level`] needs to know of the present, as an integer.
    #[inline(always)]
    pub(super) fn level(&self) -> Cell {
        let Derivation { waiting, uncertainty, .. } = self.derivation;
        let derivation = (i64::from(waiting) << UNCERTAINTY_BITS | uncertainty as i64) & DERIVATION_MASK;
        Cell::int((self.choices.len() as i64) << DERIVATION_BITS | derivation)
    }

    /// After a ground call: drops its choice points, if it was proved.
    #[inline(always)]
    pub(super) fn cut_to_level(&mut self, level: Cell) {
        if (level.as_int() ^ self.level().as_int()) & DERIVATION_MASK == 0 {
            self.cut((level.as_int() >> DERIVATION_BITS) as usize);
        }
    }
}
