//! Rule 5 of the paper: replace a literal by the clauses that define it.
//!
//! ```text
//! p(X) :- member(Y, X), q(Y).        p([Y|_]) :- q(Y).
//!                                    p([_|L]) :- member(Y, L), q(Y).
//! ```

use super::simplify::fully;
use crate::ir::Clause;
use crate::ir::clause::{Solution, spliced};

/// The resolvents of a clause on the literal at `place`; `None` if one grows too large.
pub fn unfold(clause: &Clause, place: usize, definition: &[Clause]) -> Option<Vec<Clause>> {
    solve_all(definition.iter().map(|other| spliced(clause, place, other)))
}

/// The clauses that are not false, fully simplified; `None` if one grows too large.
pub fn solve_all(clauses: impl IntoIterator<Item = Clause>) -> Option<Vec<Clause>> {
    let solve = |clause: Clause| match fully(&clause) {
        Solution::Solved(clause) => Some(Some(clause)),
        Solution::False => None,
        Solution::TooLarge => Some(None),
    };
    clauses.into_iter().filter_map(solve).collect()
}
