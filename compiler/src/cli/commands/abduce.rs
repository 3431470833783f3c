//! `obvert abduce`

use crate::Stop;
use crate::unstable::analysis::loops::negative_loops;
use crate::unstable::extension::stable::{GroundingFailure, SolutionKind};
use crate::unstable::front::Diagnostic;
use crate::unstable::inspect::km::Checked;
use crate::unstable::render::findings::extension::{Shortfall, going_on, no_abducibles, no_solution};
use clap::{Args, ValueEnum};

use crate::cli::arguments::input::{Input, require_pure};
use crate::cli::driver::solutions::ModelSearch;
use crate::cli::terminal::console::{Exit, Status, refuse, show, tell};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum EngineName {
    /// Search the stable models, and go on to km where the program's own terms are not enough
    Auto,
    /// Only search the stable models, over the program's own terms
    Stable,
    /// The Kakas-Mancarella procedure: goal-directed, with no grounding
    Km,
}

/// List the least sets of assumptions that make a goal true
#[derive(Args)]
#[command(after_help = "Example:\n  obvert abduce examples/extensions/circuit.lp -q 'value(sum, 1), value(carry, 0)'")]
pub struct Arguments {
    /// The goal to explain; if repeated, all are explained together [default: the program's `?-` queries]
    #[arg(short, long = "query", value_name = "GOAL", allow_hyphen_values = true)]
    queries: Vec<String>,

    /// How to find explanations
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,

    #[command(flatten)]
    search: ModelSearch,

    #[command(flatten)]
    input: Input,
}

pub fn abduce(Arguments { queries, engine, search, input }: &Arguments) -> Status {
    let mut budget = search.start()?;
    let (program, loaded) = input.load_as(search.reading(), queries)?;
    require_pure(&program, &loaded)?;
    let nothing = program
        .queries
        .is_empty()
        .then(|| Diagnostic::error("there is no goal to explain").with_help("give one with `-q`"));
    refuse(nothing.as_slice(), &loaded.sources)?;
    let abducibles = &loaded.extensions.abducibles;
    if abducibles.is_empty() && negative_loops(&program).is_empty() {
        tell(no_abducibles());
    }
    if *engine == EngineName::Km {
        return search.derive(&program, &loaded, Checked::Relevant, &budget);
    }
    let may_go_on = *engine == EngineName::Auto;
    let shortfall = match search.ground(SolutionKind::Explanation, &program, &loaded, &mut budget) {
        Ok(solutions)
            if may_go_on
                && solutions.lacks_numbers
                && let Some(all) = search.derive_all(&program, &loaded, &budget) =>
        {
            tell(going_on(Shortfall::Infinite));
            return search.print_derived(None, all.into_iter().map(Ok), &program, &loaded);
        }
        Ok(mut solutions) => {
            if search.print(&mut solutions, &loaded, &mut budget)? {
                return Ok(());
            }
            let takes_arguments = abducibles.iter().any(|pred| program[*pred].functor.arity > 0);
            if !may_go_on || !takes_arguments || solutions.violated.is_some() {
                show(&[no_solution(SolutionKind::Explanation, solutions.violated)], &loaded.sources);
                return Err(Exit::False);
            }
            Shortfall::NoExplanation
        }
        Err(GroundingFailure::Infinite(_)) if may_go_on => Shortfall::Infinite,
        Err(GroundingFailure::TooLarge(_) | GroundingFailure::Stopped(Stop::Unknown | Stop::Steps, _)) if may_go_on => {
            Shortfall::Unfinished
        }
        Err(cause) => return Err(search.failed(&cause, &program, &loaded)),
    };
    tell(going_on(shortfall));
    search.derive(&program, &loaded, Checked::All, &budget)
}
