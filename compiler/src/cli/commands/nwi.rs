//! `obvert nwi`

use std::time::Duration;

use crate::unstable::inspect::nwi::{Inquiry, NwiVerdict};
use crate::unstable::render::findings;
use clap::Args;
use itertools::Itertools;
use obvert_runtime::unstable::{Budget, Symbol};

use crate::cli::arguments::input::{Input, require_clauses};
use crate::cli::arguments::limits::{seconds, timed};
use crate::cli::terminal::console::{Exit, Status, show, write_result};
use crate::cli::terminal::interrupt::exit_on_interrupt;

const EXAMPLES: &str = "\
Examples:
  obvert nwi -q 'append(X, [a], Y)' --exists X --forall Y
  obvert nwi -q 'member(a, L)' --exists L

Exit status:
  0  proved
  1  refuted
  3  unknown";

/// Decide `all W, some X, all others: not GOAL` by weak instantiation
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The goal to negate
    #[arg(short, long = "query", value_name = "GOAL", allow_hyphen_values = true)]
    query: String,

    /// The variables that some values are to be found for
    #[arg(long, value_name = "X,Y", value_delimiter = ',')]
    exists: Vec<String>,

    /// The variables that those values may depend on
    #[arg(long, value_name = "W", value_delimiter = ',')]
    forall: Vec<String>,

    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10", help_heading = "Limits")]
    timeout: Duration,

    #[command(flatten)]
    input: Input,
}

pub fn nwi(Arguments { query, exists, forall, timeout, input }: &Arguments) -> Status {
    exit_on_interrupt();
    let (program, loaded) = input.load(std::slice::from_ref(query))?;
    require_clauses(&program, &loaded, "`nwi`")?;
    let query = program.queries.first().cloned().ok_or(Exit::Error)?;
    let symbols = |names: &[String]| names.iter().map(|name| Symbol::new(name.trim())).collect_vec();
    let inquiry = Inquiry::new(program, &query, &symbols(forall), &symbols(exists)).map_err(|refusal| {
        show(&findings::nwi::refusal(&refusal, &query, &loaded.sources), &loaded.sources);
        Exit::Error
    })?;

    let verdict = inquiry.decide(&mut Budget::new(timed(Some(*timeout))));
    let goal = loaded.query_text(&query);
    write_result(None, findings::nwi::verdict(&inquiry, &goal, &verdict, &loaded.dialect.operators).as_bytes())?;
    match verdict {
        NwiVerdict::Proved(..) => Ok(()),
        NwiVerdict::Refuted(_) => Err(Exit::False),
        NwiVerdict::Unknown(_) => Err(Exit::NoVerdict),
    }
}
