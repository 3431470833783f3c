//! Failing as soon as the arithmetic that waits has no solution, which is what ends a recursion over unknown numbers.

use super::Machine;
use super::constraints::{Suspension, SuspensionKind};
use super::heap::{Cell, Tag, TermReader, WAITING};
use crate::solver::{Condition, Test, Type, is_refuted, metered};
use crate::term::Terms;
use crate::term::span::Span;

/// Most arithmetic that waits is soon ground, and then a check is wasted. So the checks that find nothing may take this
/// many steps, and one more for each so many of the machine's. A result is always checked.
pub(super) const FIRST_CHECK_STEPS: isize = 50_000;
pub(super) const CHECK_STEPS_ONE_IN: isize = 4;
/// The nodes of the largest conjunction that is checked. Sharing lets a small heap stand for a huge tree.
pub(super) const MOST_NODES: usize = 1 << 14;
/// The steps that reading a node counts as, with its part in setting up the solver: a rough weight.
const STEPS_PER_NODE: usize = 4;

impl Machine {
    /// Whether the conditions of the current scope may still hold together, after one with this test came to wait.
    pub(super) fn may_be_consistent(&mut self, test: Test) -> bool {
        let is_numeric = test.is_arithmetic() || test == Test::Type(Type::Integer, true);
        if !is_numeric || self.derivation.waiting < 2 || self.check_steps <= 0 {
            return true;
        }
        let mut constraints = self.waiting(self.heap[WAITING], &mut TermReader::new(&self.heap, &self.constants));
        let nodes = constraints.nodes();
        let (has_failed, steps) = metered(|| {
            nodes <= MOST_NODES && {
                // Later goals may still give floats for which rounding decides: 0.1 + 0.2 > 0.3.
                constraints.retain(|each| !each.condition().is_some_and(Condition::has_fractions));
                is_refuted(&constraints)
            }
        });
        let steps = (steps + STEPS_PER_NODE * nodes.min(MOST_NODES)) as isize;
        self.fuel -= steps;
        if !has_failed {
            self.check_steps -= steps;
        }
        !has_failed
    }

    /// Makes the copy of a variable in a negation an integer, if the variable is one. That decides how the negation's
    /// own variables are eliminated.
    pub(super) fn inherit_integer(&mut self, var: Cell, copy: Cell) {
        let list = if var.is(Tag::Watched) { self.heap[var.address() + 1] } else { Cell::NIL };
        let says_integer = |kind: &SuspensionKind| match *kind {
            SuspensionKind::Sort(sort) => self.sorts[sort].opposite() == Test::Type(Type::Integer, false),
            SuspensionKind::Test(test) => self.tests[test].0 == Test::Type(Type::Integer, true),
            SuspensionKind::Disequation => false,
        };
        let pending = || self.heap.items(list).filter_map(|record| self.pending(record));
        let has_domain = |each: Suspension| match each.kind {
            SuspensionKind::Test(test) if matches!(self.tests[test].0, Test::In(_)) => {
                (self.heap.deref(each.left) == var).then_some(self.tests[test].1)
            }
            _ => None,
        };
        let (stated, in_domain) = (pending().map(|each| each.kind).find(says_integer), pending().find_map(has_domain));
        let mut as_test =
            |span: Span| SuspensionKind::Test(self.tests.insert_full((Test::Type(Type::Integer, true), span)).0);
        if let Some(kind) = stated.or_else(|| in_domain.map(&mut as_test)) {
            let record = self.suspension(kind, copy, Cell::NIL);
            self.start_waiting(copy, record);
        }
    }
}
