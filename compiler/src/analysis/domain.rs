//! What a query's answer variables range over.

use crate::ir::{Goal, Program, Query, Region, Terms};

/// The tuple of the answer variables with their sorts, in a program that no pass has changed.
pub fn domain(program: &Program, query: &Query) -> Region {
    let mut domain = Region::everything(query.variables.len());
    for clause in program[query.pred].clauses.iter() {
        let mut shown = clause.head.vars();
        let sorts = clause.goals().filter(|goal| goal.is_sort() && goal.all_vars(|var| shown.contains(&var)));
        domain.constraints = sorts.filter_map(Goal::constraint).cloned().collect::<Vec<_>>().renumbered(&mut shown);
    }
    domain
}
