//! What can be wrong with the use of an extension, before anything is evaluated.

use itertools::Itertools;

use crate::front::diagnostic::Diagnostic;
use crate::front::load::malformed;
use crate::ir::notation::quoted;
use crate::ir::{Functor, Span, Symbol};

/// A mistake in a declaration, or a command that cannot give one its meaning.
#[derive(Debug)]
pub enum Problem {
    BadDirective { span: Span, example: &'static str },
    NeedsModels { span: Span },
    NeedsAbduce { span: Span },
    DefinedAbducible { functor: Functor, span: Span, rule: Span },
    ComponentTwice { name: Symbol, span: Span, first: Span },
    UnknownComponent { name: String, span: Option<Span>, known: Vec<Symbol> },
    ComponentCycle { name: Symbol, span: Span },
    WhichComponent { candidates: Vec<Symbol> },
    ConstraintsSkipped { span: Span },
    NotOneRule { functor: Functor, span: Span },
    BadUpdate { span: Span },
    Predefined { functor: Functor, span: Span },
    NestedUpdate { span: Span },
    TransactionCalled { functor: Functor, span: Span },
}

fn listed(names: &[Symbol]) -> String {
    names.iter().map(|name| format!("`{name}`")).join(", ")
}

impl From<Problem> for Diagnostic {
    fn from(problem: Problem) -> Diagnostic {
        match problem {
            Problem::BadDirective { span, example } => malformed(span, example),
            Problem::NeedsModels { span } => {
                Diagnostic::error("a program with components has stable models, not answers")
                    .label(span, "this starts a component")
                    .with_help(
                        "use `obvert models --component NAME`; `compile --emit stable` shows it as a normal program",
                    )
            }
            Problem::NeedsAbduce { span } => {
                Diagnostic::error("a program with abducibles that have no facts cannot be updated")
                    .label(span, "these atoms are neither true nor false until they are assumed")
                    .with_help("use `obvert abduce -q GOAL`; `compile --emit stable` shows it as a normal program")
            }
            Problem::DefinedAbducible { functor, span, rule } => {
                Diagnostic::error(format!("{} is abducible, so it cannot have rules", quoted(functor)))
                    .label(rule, "this defines it")
                    .label(span, "declared here")
                    .with_help("declare a new predicate abducible, and add a rule that derives this one from it")
            }
            Problem::ComponentTwice { name, span, first } => {
                Diagnostic::error(format!("there are two components named `{name}`"))
                    .label(span, "the second")
                    .label(first, "the first")
            }
            Problem::UnknownComponent { name, span, known } => {
                let error = Diagnostic::error(format!("there is no component named `{name}`"));
                let error = if let Some(span) = span { error.label(span, "named here") } else { error };
                error.with_note(if known.is_empty() {
                    "the program has none".to_owned()
                } else {
                    format!("there are {}", listed(&known))
                })
            }
            Problem::ComponentCycle { name, span } => {
                Diagnostic::error(format!("the component `{name}` is more specific than itself"))
                    .label(span, "the components listed here lead back to it")
            }
            Problem::WhichComponent { candidates } => Diagnostic::error("no one component is the most specific")
                .with_help(format!("choose with `--component`; nothing is below {}", listed(&candidates))),
            Problem::ConstraintsSkipped { span } => Diagnostic::warning("the integrity constraints are not checked")
                .label(span, "whether this holds depends on the component")
                .with_help("`obvert models --component NAME` applies them"),
            Problem::NotOneRule { functor, span } => Diagnostic::error(format!(
                "the transaction {} must be one rule, with updates in its body",
                quoted(functor)
            ))
            .label(span, "this is not")
            .with_help("give the alternatives a predicate of their own, and call that in the precondition"),
            Problem::BadUpdate { span } => Diagnostic::error("an update must name a predicate of facts")
                .label(span, "this does not")
                .with_help("write it as `+p(X)` or `-p(X)`"),
            Problem::Predefined { functor, span } => {
                Diagnostic::error(format!("{} belongs to the library, so it cannot be updated", quoted(functor)))
                    .label(span, "this would replace it")
                    .with_help("choose another name, or make this one the program's own with `:- dynamic`")
            }
            Problem::NestedUpdate { span } => Diagnostic::error("an update cannot be part of a condition")
                .label(span, "this lies under a negation, a disjunction or a quantifier")
                .with_help(
                    "join updates and calls of transactions with commas; \
                     each runs for every answer of the goals before it",
                ),
            Problem::TransactionCalled { functor, span } => {
                Diagnostic::error(format!("{} is a transaction, so it has no answers", quoted(functor)))
                    .label(span, "only another transaction can call it")
                    .with_help("run it with `obvert update -q CALL`")
            }
        }
    }
}
