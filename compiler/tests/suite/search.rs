//! Answers queries in process. Searches are bounded by steps, so no result depends on the clock.

use itertools::Itertools;
use obvert::NoFiles;
use obvert::unstable::backend::machine::Runnable;
use obvert::unstable::backend::source;
use obvert::unstable::front::{Colour, Loaded, Loader, Operators};
use obvert::unstable::ir::answer::AnswerText;
use obvert::unstable::ir::{Program, Query};
use obvert::unstable::transform::{Compiled, Roots, Tracing};
use obvert_runtime::unstable::{Budget, Region, Search};
use obvert_runtime::{Limits, Stop, Truth};

const MEMORY: usize = 1 << 30;

/// How far a search may go.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub steps: usize,
    pub answers: usize,
}

/// Enough for any small query that ends.
pub const AMPLE: Allowance = Allowance { steps: 5_000_000, answers: 100 };

/// What a search found.
pub struct Found {
    pub answers: Vec<(Region, Truth)>,
    /// `Ok` if those are all, and `None` if the allowance ran out first.
    pub end: Option<Result<(), Stop>>,
    pub steps: usize,
}

/// Reads a program that has no errors. The goals, if there are any, replace its queries.
pub fn load(text: &str, goals: &[String]) -> (Program, Operators) {
    let mut loader = Loader::new(&NoFiles);
    loader.text("test.lp", text);
    loader.ask(goals);
    let Loaded { program, diagnostics, sources, dialect, .. } = loader.into();
    let errors = || diagnostics.iter().map(|each| each.render(&sources, Colour::Off)).join("");
    (program.unwrap_or_else(|| panic!("{text}\n{}", errors())), dialect.operators)
}

/// The text that `compile` prints.
pub fn printed(compiled: &Compiled, operators: &Operators) -> String {
    source::program(compiled.positive(), &compiled.shown(compiled.positive()), operators)
}

pub fn search(runnable: &Runnable, query: &Query, allowance: Allowance) -> Found {
    drain(runnable.search(query, MEMORY), allowance)
}

/// The same by the BCN engine.
pub fn search_bottom_up(program: &Program, query: &Query, allowance: Allowance) -> Found {
    drain(obvert::unstable::backend::bcn::search(program, query, MEMORY), allowance)
}

fn drain(mut search: Search, allowance: Allowance) -> Found {
    let (mut answers, mut end) = (Vec::new(), None);
    let mut budget = steps(allowance.steps);
    let mut outcomes = search.answers(&mut budget);
    while end.is_none() && answers.len() < allowance.answers {
        match outcomes.next() {
            Some(Ok(answer)) => answers.push(answer),
            Some(Err(Stop::Steps)) => break,
            Some(Err(stop)) => end = Some(Err(stop)),
            None => end = Some(Ok(())),
        }
    }
    drop(outcomes);
    Found { answers, end, steps: search.steps() }
}

/// A budget of this many steps.
pub fn steps(steps: usize) -> Budget {
    Budget::new(Limits::default().with_steps(steps))
}

/// An answer as a goal, with its constraints sorted: their order means nothing.
fn sorted_goal(AnswerText { bindings, constraints }: AnswerText) -> String {
    let bindings = bindings.iter().map(|(name, value)| format!("{name} = {value}"));
    let goal = bindings.chain(constraints.into_iter().sorted()).join(", ");
    if goal.is_empty() { "true".to_owned() } else { goal }
}

/// For each query, its answers in sorted order between ` | `, and then how it ended unless it is complete.
pub fn summaries(program: Program, operators: &Operators, allowance: Allowance) -> Vec<String> {
    let runnable = Runnable::new(program);
    let summary = |query: &Query| {
        let Found { answers, end, .. } = search(&runnable, query, allowance);
        let text = |(region, truth): &(Region, Truth)| {
            let goal = sorted_goal(AnswerText::new(region, &query.variables, (operators, operators), 699));
            if *truth == Truth::True { goal } else { format!("{goal} (undefined)") }
        };
        let ending = match end {
            Some(Ok(())) => answers.is_empty().then_some("false"),
            Some(Err(Stop::Unknown)) => Some("unknown"),
            Some(Err(Stop::Error { .. })) => Some("error"),
            Some(Err(Stop::Memory)) => Some("memory"),
            Some(Err(_)) | None => Some("..."),
        };
        answers.iter().map(text).sorted().chain(ending.map(str::to_owned)).join(" | ")
    };
    runnable.program.queries.iter().map(summary).collect()
}

/// Asserts the summary of each goal, both on the program and on what `compile` prints for that goal.
#[track_caller]
pub fn check(text: &str, table: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (goal, expected) in table {
        let (program, operators) = load(text, &[goal.to_string()]);
        let compiled = load(&printed(&Compiled::new(program.clone(), Roots::Queries, Tracing::Off), &operators), &[]).0;
        for (form, program) in [("source", program), ("compiled", compiled)] {
            let found = summaries(program, &operators, AMPLE).concat();
            if found != *expected {
                wrong.push(format!("?- {goal}.  ({form})\n  expected {expected}\n     found {found}"));
            }
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}
