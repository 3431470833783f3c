//! Transactions: rules with `+fact` and `-fact` goals, compiled to rules over stages. This follows
//! sections 3 to 5 of the paper on updates and transactions as XY-stratified programs.
//!
//! `marking` gets such a rule through lowering, `plan` unfolds a call and cuts it into stage rules,
//! `stages` writes those as an XY-program and checks it, and `execute` evaluates them in order.

mod execute;
mod marking;
mod plan;
mod refusal;
mod signature;
mod stages;

use obvert_runtime::unstable::Budget;

pub use execute::Commit;
pub use plan::UpdatePolicy;
pub use refusal::TransactionRefusal;

use super::Extensions;
use crate::ir::{PredId, Program};
use plan::StagePlan;

/// Adds the stage rules for a transaction or a query to a program, and gives their predicates.
pub fn compile(
    program: &mut Program,
    call: PredId,
    extensions: &Extensions,
    policy: UpdatePolicy,
) -> Result<Vec<PredId>, TransactionRefusal> {
    let plan = StagePlan::new(program, call, extensions, policy)?;
    stages::add(program, &plan)
}

/// Runs a query as a transaction. The program is left as it was. Each search gets the whole budget.
pub fn run(
    program: &Program,
    call: PredId,
    extensions: &Extensions,
    policy: UpdatePolicy,
    budget: &Budget,
) -> Result<Commit, TransactionRefusal> {
    let mut before = program.clone();
    let plan = StagePlan::new(&mut before, call, extensions, policy)?;
    stages::add(&mut before.clone(), &plan)?;
    execute::execute(&before, call, &plan, extensions, budget)
}
