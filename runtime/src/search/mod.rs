//! Fair search: several strategies take turns on one query, and pool what they find.
//!
//! Turns are counted in steps and never in time, so a query gives the same answers in the same
//! order on every run.

mod answers;
pub mod event;
mod opening;
mod portfolio;
mod rounds;
mod strategy;
mod subroutine;
mod tally;

pub(crate) use answers::Answers;
pub(crate) use opening::open;
pub(crate) use portfolio::Portfolio;
pub(crate) use subroutine::Subroutine;
