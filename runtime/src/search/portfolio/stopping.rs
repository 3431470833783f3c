//! When a search stops short of a complete answer.
//!
//! An error, floundering or a lack of memory in one strategy need not end it. An error does not count if a later goal
//! fails or another derivation proves the same, and another strategy may finish where this one cannot. So the others
//! get some more steps first.

use super::Portfolio;
use crate::search::context::SearchContext;
use crate::search::event::End;
use crate::search::strategy::Strategy;
use crate::solver::fault::Fault;

/// The steps that a search goes on for after an error or floundering. It is the delay before either is reported, so it
/// is kept to a fraction of a second.
const GRACE_STEPS: u64 = 1 << 20;
/// After the largest strategy is dropped for memory, the others get one more step for each this many so far.
const MEMORY_GRACE_ONE_IN: u64 = 4;

/// An end that is reported at step `deadline`, unless a strategy completes first.
pub(super) struct PendingEnd {
    end: End,
    deadline: u64,
}

/// An error that stopped plain code. Skipping code goes on past it, and so can tell whether it counts.
pub(super) struct UnconfirmedError {
    fault: Fault,
    /// The steps spent since in derivations that have passed through an error.
    faulty_steps: u64,
}

impl Portfolio {
    /// A strategy cannot go on from an error.
    pub(super) fn meet_error(&mut self, index: usize, fault: Fault) {
        self.reported.index_rows();
        if !self.searchers[index].strategy.is_optional() {
            self.error.get_or_insert(UnconfirmedError { fault, faulty_steps: 0 });
            self.has_met_bound = true;
        }
        self.drop_searcher(index);
    }

    /// A strategy has a result that is too large as a tree.
    pub(super) fn meet_overflow(&mut self, index: usize) {
        self.reported.index_rows();
        if self.searchers[index].strategy.is_optional() {
            return self.drop_searcher(index);
        }
        self.has_overflowed = true;
        self.end(End::Memory);
    }

    /// A strategy has finished a round that shows how the search ends.
    pub(super) fn meet_end(&mut self, index: usize, end: End) {
        match end {
            End::Unknown(..) | End::Error(_) if self.searchers[index].strategy.is_optional() => {
                self.drop_searcher(index)
            }
            // A compiled dual may settle what negation at run time cannot.
            End::Unknown(..) if index > 0 && self.pending_end.is_none() => {
                self.pending_end = Some(PendingEnd { end, deadline: self.steps + GRACE_STEPS });
                self.drop_searcher(index);
            }
            end => self.end(end),
        }
    }

    /// A derivation has passed through an error, and no later goal has failed.
    pub(super) fn confirm_error(&mut self, fault: Fault) {
        if self.error.is_some() {
            self.pending_end.get_or_insert(PendingEnd { end: End::Error(fault), deadline: self.steps + GRACE_STEPS });
        }
    }

    /// The goals after an error may never end, so they get only so many steps in which to fail.
    pub(super) fn count_faulty_steps(&mut self, steps: u64) {
        let Some(UnconfirmedError { fault, faulty_steps }) = &mut self.error else { return };
        *faulty_steps += steps;
        if *faulty_steps > GRACE_STEPS {
            self.pending_end = Some(PendingEnd { end: End::Error(fault.clone()), deadline: self.steps });
        }
    }

    /// Whether a pending error must be reported in place of a new answer. If the answers now cover all that the error
    /// left open, it is forgotten.
    pub(super) fn has_error_before_answer(&mut self) -> bool {
        if !matches!(self.pending_end, Some(PendingEnd { end: End::Error(_), .. })) {
            return false;
        }
        let counts = self.searchers.iter().any(|searcher| searcher.uncertain.has_fault_outside(&self.reported));
        if !counts {
            self.pending_end = None;
        }
        counts
    }

    /// A search that still finds answers does not end for floundering.
    pub(super) fn postpone_floundering(&mut self) {
        if let Some(PendingEnd { end: End::Unknown(..), deadline }) = &mut self.pending_end {
            *deadline = self.steps + GRACE_STEPS;
        }
    }

    /// Looks at the deadline and at the memory, after a turn.
    pub(super) fn check_limits(&mut self, context: &dyn SearchContext) {
        if self.pending_end.as_ref().is_some_and(|pending| self.steps >= pending.deadline) {
            self.give_up();
        } else if self.max_memory.is_some_and(|most| self.memory() + context.memory() > most) {
            self.free_memory(context.memory());
        }
    }

    /// Drops the largest searcher, if it holds more than the answers and the tables do. The others may still finish.
    fn free_memory(&mut self, in_tables: usize) {
        let sizes = self.searchers.iter().map(|searcher| searcher.rounds.machine.memory()).enumerate();
        let largest =
            sizes.max_by_key(|(_, size)| *size).filter(|(_, size)| *size > self.reported.memory() + in_tables);
        let Some((index, _)) = largest else { return self.end(End::Memory) };
        let strategy = self.searchers[index].strategy;
        if strategy.is_optional() || strategy == Strategy::DepthFirst {
            self.drop_searcher(index);
        } else if self.pending_end.is_none() {
            let deadline = self.steps + self.steps / MEMORY_GRACE_ONE_IN;
            self.pending_end = Some(PendingEnd { end: End::Memory, deadline });
            self.drop_searcher(index);
        } else {
            self.end(End::Memory);
        }
    }

    /// Ends the search with what is pending.
    pub(super) fn give_up(&mut self) {
        let error = self.error.take().map(|error| End::Error(error.fault));
        let pending = self.pending_end.take().map(|pending| pending.end);
        self.end(pending.or(error).unwrap_or(End::Memory));
    }
}
