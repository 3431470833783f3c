//! Handing a normal program to the BCN engine, which needs no transformation.

use obvert_runtime::unstable::{PredId, Schemes, Search};

use crate::analysis::domain::domain;
use crate::program::{Program, Query};

/// The schemes of the roots, and of all that they depend on.
pub fn schemes(program: &Program, roots: &[PredId]) -> Schemes {
    // Where there are types, only a caller knows the sorts of the arguments.
    let untyped = program.types.as_ref().filter(|types| types.definitions.is_empty() && types.declared.is_empty());
    Schemes::new(&program.linked(), roots, untyped.and_then(|types| types.universe).filter(|sort| sort.is_assured()))
}

/// Starts a query, with this many bytes to work in.
pub fn search(program: &Program, query: &Query, max_memory: usize) -> Search {
    Search::bottom_up(&schemes(program, &[query.pred]), query.pred, domain(program, query), max_memory)
}
