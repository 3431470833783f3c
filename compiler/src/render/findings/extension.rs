//! The wording of what the extensions find in constraints and in grounding.

use itertools::Itertools;
use obvert_runtime::Stop;

use super::run::fault;
use crate::extension::constraint::{Breach, ConstraintVerdict};
use crate::extension::stable::{GroundingFailure, SolutionKind};
use crate::front::Loaded;
use crate::front::diagnostic::Diagnostic;
use crate::front::syntax::Operators;
use crate::ir::notation::answer::AnswerText;
use crate::ir::notation::quoted;
use crate::ir::{Cause, Program, Region, Span, Symbol};

/// Why the evaluation of the goal or clause at `span` stopped. `what` says what was left undone.
pub(super) fn stopped(stop: &Stop, what: &str, span: Span, program: &Program, loaded: &Loaded) -> Diagnostic {
    let (why, help) = match stop {
        Stop::Error { fault: error, .. } => return fault(error, program, loaded),
        Stop::Steps => ("it reached the limit on steps", "it may have no end; if it has one, raise `--max-steps`"),
        Stop::Memory => ("it reached the limit on memory", "it may have no end; if it has one, raise `--max-memory`"),
        Stop::Unknown => ("arithmetic is still waiting for its operands", "bind them with a goal such as `between/3`"),
        _ => return Diagnostic::note(format!("{what}: {stop}")),
    };
    Diagnostic::error(format!("{what}: {why}")).label(span, "while evaluating this").with_help(help)
}

/// ` for X = a`, or nothing if no variable with a name has a value.
pub(super) fn for_values(witness: &Region, variables: &[Symbol], operators: &Operators) -> String {
    let named = variables.iter().copied().zip(witness.pattern.iter().cloned()).filter(|(name, _)| name.as_str() != "_");
    let (variables, pattern): (Vec<Symbol>, _) = named.unique().unzip();
    let shown = Region::new(&pattern, &witness.constraints).filter(|region| !region.is_everything());
    shown.map_or(String::new(), |region| format!(" for {}", AnswerText::goal(&region, &variables, operators)))
}

/// The state of the facts that a constraint was checked in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CheckedIn {
    /// The program as it is.
    Program,
    /// What a transaction would make of it.
    Transaction,
}

/// A constraint that is not known to hold.
pub fn breach(breach: &Breach, state: CheckedIn, program: &Program, loaded: &Loaded) -> Diagnostic {
    let Breach { span, contradiction, variables, verdict } = breach;
    let is = if state == CheckedIn::Transaction { "would be" } else { "is" };
    let subject = match contradiction {
        Some(pred) => format!("the consistency of {} with its classical negation", quoted(program[*pred].functor)),
        None => "an integrity constraint".to_owned(),
    };
    let instance = |truth: &str, witness| {
        let body = if contradiction.is_some() { "their conjunction" } else { "its body" };
        format!("{body} {is} {truth}{}", for_values(witness, variables, &loaded.dialect.operators))
    };
    match verdict {
        ConstraintVerdict::Violated(witness) => {
            Diagnostic::error(format!("{subject} {is} violated")).label(*span, instance("true", witness))
        }
        ConstraintVerdict::Undefined(witness) => Diagnostic::error(format!("{subject} {is} undefined"))
            .label(*span, instance("undefined", witness))
            .with_help("if it depends on a choice, `obvert models` lists the stable models that keep it"),
        ConstraintVerdict::Impure(goal) => Diagnostic::error(format!("{subject} is undecided"))
            .label(*span, "this directive is read as a constraint")
            .label(*goal, "it reaches this goal, which has no logical reading"),
        ConstraintVerdict::Undecided(stop) => stopped(stop, &format!("{subject} is undecided"), *span, program, loaded),
    }
}

/// A program that cannot be grounded.
pub fn failure(failure: &GroundingFailure, program: &Program, loaded: &Loaded) -> Diagnostic {
    match failure {
        GroundingFailure::Infinite(span) => Diagnostic::error("the grounding is infinite")
            .label(*span, "this clause holds for infinitely many values of a variable")
            .with_help("bind each variable with a positive goal that has finitely many answers"),
        GroundingFailure::TooLarge(span) => Diagnostic::error("the grounding is past its limit")
            .label(*span, "while listing the instances of this clause")
            .with_help("it may be infinite; if it is not, raise `--max-ground`"),
        GroundingFailure::ThreeValued(span) => Diagnostic::error("a stable model has no third truth value")
            .label(*span, "this clause depends on `undefined`, or on a loop in a `:- dual` frame")
            .with_help("`obvert run` gives the well-founded answers"),
        GroundingFailure::Stopped(Stop::Error { fault, .. }, _) if fault.cause == Cause::UndefinedAnswer => {
            Diagnostic::error("an aggregate cannot range over atoms that are chosen")
                .label(fault.span, "the answers to this goal may differ from one model to another")
                .with_help("state a bound as a constraint, such as `:- p(X), p(Y), X \\= Y.` for at most one")
        }
        GroundingFailure::Stopped(stop, span) => stopped(stop, "the grounding is not finished", *span, program, loaded),
    }
}

/// There is no model, or no explanation. `violated` is a constraint that no choice can keep.
pub fn no_solution(kind: SolutionKind, violated: Option<Span>) -> Diagnostic {
    let note = Diagnostic::note(match kind {
        SolutionKind::Model => "there is no stable model",
        SolutionKind::Explanation => "there is no explanation",
    });
    match violated {
        Some(span) => note.label(span, "this is violated whatever is chosen"),
        None => note,
    }
}

/// A goal is to be explained in a program without abducibles.
pub fn no_abducibles() -> Diagnostic {
    Diagnostic::warning("nothing can be assumed").with_help("declare what can with `:- abducible p/1.`")
}
