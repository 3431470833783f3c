//! What a search reports, whichever engine makes it.

use crate::solver::fault::Fault;
use crate::solver::{Blocked, Region};

/// The truth value of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    /// Every instance of the answer is true.
    True,
    /// Every instance is undefined.
    Undefined,
}

/// Why a search has no more answers to give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// Every instance that no answer covers is false.
    Complete,
    /// The same, but for some that depend on a condition that flounders: such a region, and the
    /// latest goal that waited but is no part of it.
    Unknown(Region, Option<Blocked>),
    /// A goal raised an error.
    Error(Fault),
    /// It needs more memory than it may have.
    Memory,
}

/// What a search has to report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// Values of the query's arguments. No earlier answer covers them all.
    Answer(Region, Truth),
    /// Nothing yet. This comes every millisecond or so, for the caller to look at its clock.
    Working,
    /// There is no more.
    End(End),
}
