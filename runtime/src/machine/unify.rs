//! Unification over cells.

use rustc_hash::FxHashSet;

use super::Machine;
use super::heap::{Cell, Tag};

/// Whether a unification must keep a variable out of its own value. It need not where one side is ground.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OccursCheck {
    Off,
    On,
}

impl OccursCheck {
    #[inline(always)]
    pub fn when(is_needed: bool) -> OccursCheck {
        if is_needed { OccursCheck::On } else { OccursCheck::Off }
    }
}

impl Machine {
    /// Binds an unbound variable that nothing waits on.
    #[inline(always)]
    pub(super) fn bind(&mut self, var: Cell, value: Cell) {
        self.heap[var.address()] = value;
        if var.address() < self.old_heap {
            self.trail.push((var.address(), var));
        }
    }

    /// Unifies two terms, and looks again at the constraints that this wakes.
    #[inline(always)]
    pub(super) fn unify(&mut self, left: Cell, right: Cell, occurs_check: OccursCheck) -> bool {
        let (left, right) = (self.heap.deref(left), self.heap.deref(right));
        let is_safe = |value: Cell| !value.is_pointer() || (occurs_check == OccursCheck::Off && !value.is_var());
        if left == right {
            true
        } else if !left.is_pointer() && !right.is_pointer() {
            false
        } else if left.is(Tag::Ref) && is_safe(right) {
            self.bind(left, right);
            true
        } else if right.is(Tag::Ref) && is_safe(left) {
            self.bind(right, left);
            true
        } else {
            self.unify_and_wake(left, right, occurs_check)
        }
    }

    #[inline(never)]
    fn unify_and_wake(&mut self, left: Cell, right: Cell, occurs_check: OccursCheck) -> bool {
        let unified = self.equate(left, right, occurs_check);
        if self.woken.is_empty() { unified } else { self.wake(unified) }
    }

    /// Unifies two terms, and only notes the watched variables that it binds.
    pub(super) fn equate(&mut self, left: Cell, right: Cell, occurs_check: OccursCheck) -> bool {
        let (left, right) = (self.heap.deref(left), self.heap.deref(right));
        if left.is_var() || right.is_var() {
            return left == right || self.bind_either(left, right, occurs_check);
        }
        self.pairs.clear();
        self.equate_outermost(left, right, occurs_check) && (self.pairs.is_empty() || self.equate_pairs(occurs_check))
    }

    /// Unifies the pairs of compound arguments that are still to be visited.
    #[inline(never)]
    fn equate_pairs(&mut self, occurs_check: OccursCheck) -> bool {
        // More pairs than the heap has cells means shared subterms, and then each pair is visited once.
        let (mut visits, mut seen): (usize, Option<FxHashSet<(Cell, Cell)>>) = (0, None);
        while let Some((left, right)) = self.pairs.pop() {
            visits += 1;
            let is_new = visits <= self.heap.top() || seen.get_or_insert_default().insert((left, right));
            if is_new && !self.equate_outermost(left, right, occurs_check) {
                return false;
            }
        }
        self.spend(visits);
        true
    }

    /// Unifies two terms that are not variables, but leaves their compound arguments for later.
    #[inline(always)]
    fn equate_outermost(&mut self, left: Cell, right: Cell, occurs_check: OccursCheck) -> bool {
        let (lefts, rights) = (left.address(), right.address());
        let args = match (left.tag(), right.tag()) {
            (Tag::List, Tag::List) => 0..2,
            (Tag::Struct, Tag::Struct) if self.heap[lefts] == self.heap[rights] => 1..1 + self.heap[lefts].length(),
            (Tag::Boxed, Tag::Boxed) => return self.heap.words(left) == self.heap.words(right),
            _ => return left == right,
        };
        for arg in args {
            let (left, right) = (self.heap.deref(self.heap[lefts + arg]), self.heap.deref(self.heap[rights + arg]));
            if left == right {
            } else if left.is(Tag::Ref) && !right.is_pointer() {
                self.bind(left, right);
            } else if right.is(Tag::Ref) && !left.is_pointer() {
                self.bind(right, left);
            } else if left.is_var() || right.is_var() {
                if !self.bind_either(left, right, occurs_check) {
                    return false;
                }
            } else if left.is_pointer() {
                self.pairs.push((left, right));
            } else {
                return false;
            }
        }
        true
    }

    /// Binds one of two different terms, of which one at least is an unbound variable.
    ///
    /// Of two variables, a universal one is bound first, then one that nothing waits on, then the
    /// younger: that keeps the trail short, and shows older terms to be unconstrained.
    #[inline(always)]
    fn bind_either(&mut self, left: Cell, right: Cell, occurs_check: OccursCheck) -> bool {
        let rank = |var: Cell| (self.heap.is_universal(var), var.is(Tag::Ref), var.address());
        let bind_left = left.is_var() && (!right.is_var() || rank(left) > rank(right));
        let (var, value) = if bind_left { (left, right) } else { (right, left) };
        if occurs_check == OccursCheck::On && matches!(value.tag(), Tag::List | Tag::Struct) && self.occurs(var, value)
        {
            return false;
        }
        if var.is(Tag::Watched) {
            self.woken.push(var.address());
        }
        self.bind(var, value);
        true
    }

    #[inline(never)]
    fn occurs(&mut self, var: Cell, term: Cell) -> bool {
        let mut work = 0;
        let occurs = self.heap.occurs(var, term, &mut work);
        self.spend(work);
        occurs
    }
}
