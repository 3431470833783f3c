//! Replace a literal by the clauses that define it (rule 5 in section 3.2 of the paper on framed normal programs).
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
    let mut solved: Vec<Clause> = Vec::new();
    for clause in clauses {
        match fully(&clause) {
            Solution::Solved(clause) => solved.push(clause),
            Solution::False => {}
            Solution::TooLarge => return None,
        }
    }
    Some(solved)
}
