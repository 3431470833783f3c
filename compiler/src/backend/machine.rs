//! A program that the runtime can search.

use std::sync::Arc;

use obvert_runtime::unstable::{Budget, Executable, Search, Session};

use crate::analysis::domain::domain;
use crate::ir::{PredId, Program, Query, Region};
use crate::transform::{Dynamic, Job, Purpose, Trace, choose_tables, transform};

/// A program that is ready to answer its queries.
pub struct Runnable {
    /// The program, with the duals that its queries gain from.
    pub program: Program,
    session: Session,
}

impl Runnable {
    /// Compiles what the program's queries reach.
    pub fn new(program: Program) -> Runnable {
        Runnable::within(program, Budget::default())
    }

    /// The same within a budget. The duals only make a search quicker, so past that it does without them.
    pub fn within(program: Program, budget: Budget) -> Runnable {
        let roots: Vec<PredId> = program.queries.iter().map(|query| query.pred).collect();
        Runnable::with_roots(program, &roots, budget)
    }

    /// Compiles what these predicates reach. Each keeps its meaning.
    pub fn with_roots(program: Program, roots: &[PredId], budget: Budget) -> Runnable {
        let (mut compiled, mut trace) = (program.clone(), Trace::default());
        trace.budget = budget;
        let job = Job { roots, negated: &[], purpose: Purpose::Run, dynamic: Dynamic::Fixed };
        match transform(&mut compiled, &job, &mut trace, &mut |_, _| ()) {
            Ok(()) => Runnable::link(compiled),
            Err(_) => Runnable::as_it_is(program),
        }
    }

    /// Runs a program with no transformation: every negation in it is left to the runtime.
    pub fn as_it_is(mut program: Program) -> Runnable {
        choose_tables(&mut program);
        Runnable::link(program)
    }

    fn link(program: Program) -> Runnable {
        Runnable { session: Session::new(Arc::new(Executable::new(program.linked(), &[]))), program }
    }

    /// Starts a search for all that any predicate holds of. [`Search::restart`] narrows it to a call.
    pub fn search_of(&self, pred: PredId, max_memory: usize) -> Search {
        self.session.search(pred, max_memory)
    }

    /// Starts a query, with this many bytes to work in.
    pub fn search(&self, query: &Query, max_memory: usize) -> Search {
        let domain = self.program.types.as_ref().map(|_| domain(&self.program, query));
        self.session.query(query.pred, Region::everything(query.variables.len()).pattern, domain, max_memory)
    }
}
