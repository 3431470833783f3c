//! Transactions: rules with `+fact` and `-fact` goals, compiled to rules over stages.
//!
//! `marking` gets such a rule through lowering, `plan` unfolds a call and cuts it into stage rules,
//! `stages` writes those as an XY-program and checks it, and `execute` evaluates them in order.

mod execute;
mod marking;
mod plan;
mod signature;
mod stages;

pub use execute::Commit;

use super::Extensions;
use super::constraint::Breach;
use super::engine::{Halt, Limits};
use crate::front::lower::builtin::{is_builtin, is_reserved};
use crate::front::lower::library_predicates;
use crate::ir::{Functor, PredId, Program, Region, Span, Symbol, Term};
use plan::Plan;

/// What updates mean.
#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    /// Whether each update sees those before it, and not the state that they all started from.
    pub is_sequential: bool,
    /// Whether inserting a fact that is there, or deleting one that is not, aborts.
    pub is_strong: bool,
}

/// Why a call changes nothing.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "`findings::transaction` words each of them")]
pub enum Refusal {
    NoUpdate { span: Span },
    NotOneRule { functor: Functor, span: Span },
    Recursive { functor: Functor, span: Span },
    TooLarge { span: Span },
    Derived { functor: Functor, span: Span, rule: Span },
    NotStratified { span: Span },
    NotGround { span: Span },
    NoMatch { span: Span, rule: Span },
    Precondition { span: Span },
    Postcondition { span: Span, variables: Vec<Symbol>, witness: Region },
    Strong { span: Span, fact: Term, is_insertion: bool },
    Breaches(Vec<Breach>),
    Undefined { span: Span },
    Halted { halt: Halt, span: Span },
}

impl Refusal {
    /// Whether the transaction was well formed, and failed on this data.
    pub fn is_abort(&self) -> bool {
        use Refusal::{NoMatch, Postcondition, Precondition, Strong};
        matches!(self, NoMatch { .. } | Precondition { .. } | Postcondition { .. } | Strong { .. })
    }
}

/// Adds the stage rules for a transaction or a query to a program, and gives their predicates.
pub fn compile(
    program: &mut Program,
    call: PredId,
    extensions: &Extensions,
    policy: Policy,
) -> Result<Vec<PredId>, Refusal> {
    let plan = Plan::new(program, call, extensions, policy)?;
    stages::add(program, &plan)
}

/// Runs a query as a transaction. The program is left as it was.
pub fn run(
    program: &Program,
    call: PredId,
    extensions: &Extensions,
    policy: Policy,
    limits: Limits,
) -> Result<Commit, Refusal> {
    let mut before = program.clone();
    let plan = Plan::new(&mut before, call, extensions, policy)?;
    stages::add(&mut before.clone(), &plan)?;
    execute::execute(&before, call, &plan, extensions, limits)
}

/// Whether a name has a meaning that a program's own definition replaces.
fn is_predefined(functor: Functor) -> bool {
    !is_reserved(functor) && (is_builtin(functor) || library_predicates().any(|each| each == functor))
}
