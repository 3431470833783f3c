//! The choice of an engine for `obvert run`.

use clap::ValueEnum;
use obvert::unstable::backend::bcn;
use obvert::unstable::backend::machine::Runnable;
use obvert::unstable::front::Diagnostic;
use obvert::unstable::ir::{Program, Query, Semantics};
use obvert_runtime::unstable::{Budget, Search};

use super::input::Input;
use crate::terminal::console::{Exit, Status, tell};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// Compile negation away, and search top-down
    Compiled,
    /// Search top-down, and leave every negation to the runtime
    Direct,
    /// Compute successes and failures bottom-up; always the completion semantics
    Bcn,
}

impl Engine {
    /// Gets a program ready, unless the command line asks for a semantics that the engine lacks.
    pub fn prepare(self, program: Program, input: &Input, budget: Budget) -> Status<Runnable> {
        match self {
            Engine::Compiled => Ok(Runnable::within(program, budget)),
            Engine::Bcn if input.asks_for_well_founded() => {
                let error = Diagnostic::error("the BCN engine computes the completion, not the well-founded model");
                tell(error.with_help("leave out `--engine bcn` or `--semantics well-founded`"));
                Err(Exit::Error)
            }
            Engine::Direct | Engine::Bcn => Ok(Runnable::as_it_is(program)),
        }
    }

    pub fn search(self, runnable: &Runnable, query: &Query, max_memory: usize) -> Search {
        match self {
            Engine::Compiled | Engine::Direct => runnable.search(query, max_memory),
            Engine::Bcn => bcn::search(&runnable.program, query, max_memory),
        }
    }

    /// What to say of undefined answers, if the program's own semantics might have decided them.
    pub fn caveat(self, program: &Program) -> Option<Diagnostic> {
        (self == Engine::Bcn && program.semantics == Semantics::WellFounded).then(|| {
            Diagnostic::note("the BCN engine computes the completion, in which every loop is undefined")
                .with_note("the well-founded model may make an undefined answer true or false")
                .with_help("`--semantics completion` turns this note off")
        })
    }
}
