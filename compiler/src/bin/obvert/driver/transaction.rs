//! What the commands that handle transactions and constraints share.

use clap::Args;
use obvert::unstable::extension::constraint::{Breach, Verdict};
use obvert::unstable::extension::engine::Halt;
use obvert::unstable::extension::transaction::{Policy, Refusal};
use obvert::unstable::front::Loaded;
use obvert::unstable::ir::Program;
use obvert::unstable::render::findings;

use crate::terminal::console::{Exit, show};

#[derive(Args)]
pub struct Updates {
    /// Make updates one after another, each under the precondition as it then stands
    #[arg(long, help_heading = "Transactions")]
    sequential: bool,

    /// Abort on inserting a fact that is there, or deleting one that is not
    #[arg(long, help_heading = "Transactions")]
    strong: bool,
}

impl Updates {
    pub fn policy(&self) -> Policy {
        Policy { is_sequential: self.sequential, is_strong: self.strong }
    }
}

/// Says why a call was refused.
pub fn refused(refusal: &Refusal, program: &Program, loaded: &Loaded) -> Exit {
    show(&findings::transaction::refusal(refusal, program, &loaded.dialect.operators), &loaded.sources);
    match refusal {
        Refusal::Breaches(breaches) => exit_of(breaches),
        Refusal::Halted { halt: Halt::Fault(_), .. } => Exit::Error,
        Refusal::Undefined { .. } | Refusal::Halted { .. } => Exit::NoVerdict,
        _ if refusal.is_abort() => Exit::False,
        _ => Exit::Error,
    }
}

/// The status for constraints that are not known to hold.
pub fn exit_of(breaches: &[Breach]) -> Exit {
    let exit = |breach: &Breach| match breach.verdict {
        Verdict::Violated(_) => Exit::False,
        Verdict::Undecided(Halt::Fault(_)) => Exit::Error,
        _ => Exit::NoVerdict,
    };
    breaches.iter().map(exit).min_by_key(|exit| *exit as u8).unwrap_or(Exit::Done)
}
