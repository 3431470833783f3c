//! SQL, from the normal program and not from its duals.
//!
//! ```text
//! free(X) :- node(X), not edge(X, _).        SELECT DISTINCT n."id" FROM "node" AS n
//!                                            WHERE NOT EXISTS (SELECT 1 FROM "edge" AS e WHERE e."src" = n."id")
//! ```
//!
//! `goal` runs a clause on symbolic values, and each `block` that comes out is one `SELECT`. A predicate whose clauses
//! give every argument a value becomes a view (`views`). Any other is unfolded where it is called. `script` and `rounds`
//! write the views out, and `filter` the answers to a query.

mod aggregate;
mod arithmetic;
mod block;
mod choice;
mod compare;
mod correlation;
mod dialect;
mod expression;
mod filter;
mod goal;
mod library;
mod print;
mod refusal;
mod rounds;
mod scalar;
mod schema;
mod script;
mod select;
mod text;
mod views;

pub use dialect::Dialect;
pub use filter::{Filter, Parameter, Placeholders};
pub use refusal::Refusal;
pub use rounds::{Member, Plan, Stage};
pub use views::Views;
