//! What a query's answer variables range over.

use obvert_runtime::unstable::{Goal, Region, Terms};

use crate::program::{Program, Query};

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
