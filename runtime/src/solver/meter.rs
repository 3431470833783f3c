//! Counting the solver's work, so that a search can charge it to its budget.
//!
//! One operation, on a coefficient or on a node of a term, counts as a step of the machine.

use std::cell::Cell;

thread_local! {
    /// The operations so far. Making any region can take some, so the count is not passed along.
    static OPERATIONS: Cell<usize> = const { Cell::new(0) };
    /// What they were when the outermost call of [`metered`] began, while there is one.
    static STARTED_AT: Cell<Option<usize>> = const { Cell::new(None) };
}

pub(super) fn charge(operations: usize) {
    OPERATIONS.set(OPERATIONS.get().wrapping_add(operations));
}

/// The operations of the work that is being metered. No budget is looked at until it is done.
pub(super) fn unreported() -> usize {
    STARTED_AT.get().map_or(0, |start| OPERATIONS.get().wrapping_sub(start))
}

/// Does some work, and gives the steps that the solver's part of it is worth.
pub(crate) fn counted<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = OPERATIONS.get();
    let result = work();
    (result, OPERATIONS.get().wrapping_sub(before))
}

/// The same for work on one region, whose questions to the solver share one limit.
pub fn metered<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let outer = STARTED_AT.get();
    STARTED_AT.set(outer.or(Some(OPERATIONS.get())));
    let result = counted(work);
    STARTED_AT.set(outer);
    result
}
