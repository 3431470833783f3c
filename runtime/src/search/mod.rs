//! Fair search: several strategies take turns on one query, and pool what they find.
//!
//! Turns are counted in steps and never in time, so a query gives the same answers in the same
//! order on every run. Totals of steps have 64 bits, since a search can outrun 32 in minutes.

mod context;
pub mod event;
mod expansion;
mod portfolio;
mod reported;
mod rounds;
mod shares;
mod strategy;
mod subquery;

pub(crate) use context::SearchContext;
pub(crate) use expansion::SortExpansion;
pub(crate) use portfolio::{Portfolio, open};
pub(crate) use subquery::Subquery;
