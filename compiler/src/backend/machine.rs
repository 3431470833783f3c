//! Compiling a normal program for the runtime's machine.

use std::sync::Arc;

use obvert_runtime::unstable::{Budget, Entry, Executable, Search, Session};

use crate::analysis::domain::domain;
use crate::ir::{PredId, Program, Query, Region};
use crate::transform::{Dynamic, Job, Purpose, Trace, choose_tables, range, transform};

/// A program with the duals that these predicates gain from. Each of them keeps its meaning. The duals only make a
/// search quicker, so past the budget it does without them.
pub fn with_duals(program: Program, roots: &[PredId], budget: Budget) -> Program {
    let (mut compiled, mut trace) = (program.clone(), Trace::default());
    trace.budget = budget;
    let job = Job { roots, negated: &[], purpose: Purpose::Run, dynamic: Dynamic::Fixed };
    match transform(&mut compiled, &job, &mut trace, &mut |_, _| ()) {
        Ok(()) => compiled,
        Err(_) => without_duals(program),
    }
}

/// A program with no transformation: every negation in it is left for the runtime.
pub fn without_duals(mut program: Program) -> Program {
    choose_tables(&mut program);
    program
}

/// The result of either, with the code of these queries.
pub fn link(program: &Program, queries: &[Query]) -> Arc<Executable> {
    let entries: Vec<Entry> = queries.iter().map(|query| (query.pred, program.entry_modes(query.pred))).collect();
    Arc::new(Executable::new(range::as_constraints(program).linked(), &entries))
}

/// A program and one session on it, for the parts of the compiler that ask about any of its predicates.
pub struct Runnable {
    /// The program that runs.
    pub program: Program,
    session: Session,
}

impl Runnable {
    /// Compiles what the program's queries reach.
    pub fn new(program: Program) -> Runnable {
        let roots: Vec<PredId> = program.queries.iter().map(|query| query.pred).collect();
        Runnable::with_roots(program, &roots, Budget::default())
    }

    /// Compiles what these predicates reach.
    pub fn with_roots(program: Program, roots: &[PredId], budget: Budget) -> Runnable {
        Runnable::of(with_duals(program, roots, budget))
    }

    /// Runs a program with no transformation.
    pub fn as_it_is(program: Program) -> Runnable {
        Runnable::of(without_duals(program))
    }

    fn of(program: Program) -> Runnable {
        Runnable { session: Session::new(link(&program, &[])), program }
    }

    /// Starts a search for all that any predicate holds of. [`Search::restart`] narrows it to a call.
    pub fn search_of(&self, pred: PredId, max_memory: usize) -> Search {
        self.session.search(pred, max_memory)
    }

    /// Starts a query whose arguments have these sorts.
    pub fn search_within(&self, pred: PredId, domain: Region, max_memory: usize) -> Search {
        self.session.query(pred, domain.pattern.clone(), Some(domain), max_memory)
    }

    /// Starts a query, with this many bytes to work in.
    pub fn search(&self, query: &Query, max_memory: usize) -> Search {
        let domain = self.program.types.as_ref().map(|_| domain(&self.program, query));
        self.session.query(query.pred, Region::everything(query.variables.len()).pattern, domain, max_memory)
    }
}
