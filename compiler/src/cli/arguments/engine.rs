//! The choice of an engine for `obvert run`.

use crate::unstable::front::Diagnostic;
use crate::{Program, Semantics};
use clap::ValueEnum;

use super::input::Input;
use crate::cli::terminal::console::{Exit, Status, tell};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum EngineName {
    /// Compile negation away, and search top-down
    Compiled,
    /// Search top-down, and leave every negation to the runtime
    Direct,
    /// Compute successes and failures bottom-up; always the completion semantics
    Bcn,
}

impl EngineName {
    /// The engine, unless the command line asks for a semantics that it lacks.
    pub fn engine(self, input: &Input) -> Status<crate::Engine> {
        match self {
            EngineName::Compiled => Ok(crate::Engine::Compiled),
            EngineName::Direct => Ok(crate::Engine::Direct),
            EngineName::Bcn if input.asks_for_well_founded() => {
                let error = Diagnostic::error("the BCN engine computes the completion, not the well-founded model");
                tell(error.with_help("leave out `--engine bcn` or `--semantics well-founded`"));
                Err(Exit::Error)
            }
            EngineName::Bcn => Ok(crate::Engine::Bcn),
        }
    }

    /// What to say of undefined answers, if the program's own semantics might have decided them.
    pub fn caveat(self, program: &Program) -> Option<Diagnostic> {
        (self == EngineName::Bcn && program.semantics() == Semantics::WellFounded).then(|| {
            Diagnostic::note("the BCN engine computes the completion, in which every loop is undefined")
                .with_note("the well-founded model may make an undefined answer true or false")
                .with_help("`--semantics completion` turns this note off")
        })
    }
}
