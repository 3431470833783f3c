//! Answers queries in process. Searches are bounded by steps, so no result depends on the clock.

use itertools::Itertools;
use obvert::unstable::backend::machine::Runnable;
use obvert::unstable::backend::source;
use obvert::unstable::front::{Colour, Loaded, Loader, NoFiles, Operators};
use obvert::unstable::ir::answer::AnswerText;
use obvert::unstable::ir::{Program, Query};
use obvert::unstable::transform::{Compiled, Roots, Tracing};
use obvert_runtime::Truth;
use obvert_runtime::unstable::{End, Event, Region, Search};

const MEMORY: usize = 1 << 30;

/// How far a search may go.
#[derive(Clone, Copy)]
pub struct Budget {
    pub steps: usize,
    pub answers: usize,
}

/// Enough for any small query that ends.
pub const AMPLE: Budget = Budget { steps: 5_000_000, answers: 100 };

/// What a search found.
pub struct Found {
    pub answers: Vec<(Region, Truth)>,
    /// `None` if the budget ran out first.
    pub end: Option<End>,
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

pub fn search(runnable: &Runnable, query: &Query, budget: Budget) -> Found {
    drain(runnable.search(query, MEMORY), budget)
}

/// The same by the BCN engine.
pub fn search_bottom_up(program: &Program, query: &Query, budget: Budget) -> Found {
    drain(obvert::unstable::backend::bcn::search(program, query, MEMORY), budget)
}

fn drain(mut search: Search, budget: Budget) -> Found {
    let mut found = Found { answers: Vec::new(), end: None, steps: 0 };
    while found.end.is_none() && search.steps() < budget.steps && found.answers.len() < budget.answers {
        match search.advance() {
            Event::Answer(region, truth) => found.answers.push((region, truth)),
            Event::End(end) => found.end = Some(end),
            Event::Working => {}
        }
    }
    Found { steps: search.steps(), ..found }
}

/// An answer as a goal, with its constraints sorted: their order means nothing.
fn sorted_goal(AnswerText { bindings, constraints }: AnswerText) -> String {
    let bindings = bindings.iter().map(|(name, value)| format!("{name} = {value}"));
    let goal = bindings.chain(constraints.into_iter().sorted()).join(", ");
    if goal.is_empty() { "true".to_owned() } else { goal }
}

/// For each query, its answers in sorted order between ` | `, and then how it ended unless it is complete.
pub fn summaries(program: Program, operators: &Operators, budget: Budget) -> Vec<String> {
    let runnable = Runnable::new(program);
    let summary = |query: &Query| {
        let Found { answers, end, .. } = search(&runnable, query, budget);
        let text = |(region, truth): &(Region, Truth)| {
            let goal = sorted_goal(AnswerText::new(region, &query.variables, (operators, operators), 699));
            if *truth == Truth::True { goal } else { format!("{goal} (undefined)") }
        };
        let ending = match end {
            Some(End::Complete) => answers.is_empty().then_some("false"),
            Some(End::Unknown(..)) => Some("unknown"),
            Some(End::Error(_)) => Some("error"),
            Some(End::Memory) => Some("memory"),
            None => Some("..."),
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
