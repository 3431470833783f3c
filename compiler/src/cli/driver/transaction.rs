//! What the commands that handle transactions and constraints share.

use crate::Stop;
use crate::unstable::extension::constraint::{Breach, ConstraintVerdict};
use crate::unstable::extension::transaction::{TransactionRefusal, UpdatePolicy};
use crate::unstable::front::Loaded;
use crate::unstable::ir::Program;
use crate::unstable::render::findings;
use clap::Args;

use crate::cli::terminal::console::{Exit, show};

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
    pub fn policy(&self) -> UpdatePolicy {
        UpdatePolicy { is_sequential: self.sequential, is_strong: self.strong }
    }
}

/// Says why a call was refused.
pub fn refused(refusal: &TransactionRefusal, program: &Program, loaded: &Loaded) -> Exit {
    show(&findings::transaction::refusal(refusal, program, loaded), &loaded.sources);
    match refusal {
        TransactionRefusal::Breaches(breaches) => exit_of(breaches),
        TransactionRefusal::Stopped { stop: Stop::Error { .. }, .. } => Exit::Error,
        TransactionRefusal::Undefined { .. } | TransactionRefusal::Stopped { .. } => Exit::NoVerdict,
        _ if refusal.is_abort() => Exit::False,
        _ => Exit::Error,
    }
}

/// The status for constraints that are not known to hold.
pub fn exit_of(breaches: &[Breach]) -> Exit {
    let exit = |breach: &Breach| match breach.verdict {
        ConstraintVerdict::Violated(_) => Exit::False,
        ConstraintVerdict::Undecided(Stop::Error { .. }) => Exit::Error,
        _ => Exit::NoVerdict,
    };
    breaches.iter().map(exit).min_by_key(|exit| *exit as u8).unwrap_or(Exit::Done)
}
