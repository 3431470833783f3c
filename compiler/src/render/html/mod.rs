//! Self-contained HTML pages: no script, and nothing to fetch.

mod diff;
pub mod explanation;
mod listing;
pub mod page;
pub mod report;
