//! The wording of what the extensions find in constraints and in grounding.

use itertools::Itertools;
use obvert_runtime::Stop;

use super::run::fault;
use crate::extension::constraint::{Breach, ConstraintVerdict};
use crate::extension::stable::{GroundingFailure, SolutionKind};
use crate::front::Loaded;
use crate::front::diagnostic::Diagnostic;
use crate::front::syntax::Operators;
use crate::inspect::km::{Obstacle, Proviso};
use crate::ir::notation::answer::AnswerText;
use crate::ir::notation::quoted;
use crate::ir::{Cause, Functor, Program, Region, Span, Symbol};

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

/// There is no model, because of these clauses.
pub fn clash(clauses: &Result<Vec<Span>, Stop>) -> Diagnostic {
    let note = no_solution(SolutionKind::Model, None);
    match clauses.as_deref() {
        Ok([only]) => note.label(*only, "this clause alone leaves none"),
        Ok(clauses) => {
            let sorted = clauses.iter().sorted_by_key(|span| span.start);
            let note = sorted.fold(note, |note, span| note.label(*span, "in the clash"));
            note.with_note("these clauses cannot all be kept, and any fewer of them can")
        }
        Err(stop) => note.with_note(format!("the search for the clauses that clash {stop}")),
    }
}

/// Why the stable models did not explain a goal.
#[derive(Clone, Copy)]
pub enum Shortfall {
    /// The grounding is infinite.
    Infinite,
    /// It reached a limit, or a goal that waits.
    Unfinished,
    /// None of them has the goal.
    NoExplanation,
}

/// `abduce` goes on to its other engine.
pub fn going_on(shortfall: Shortfall) -> Diagnostic {
    let why = match shortfall {
        Shortfall::Infinite => "the grounding is infinite",
        Shortfall::Unfinished => "the grounding could not be finished",
        Shortfall::NoExplanation => "the program's own terms give no explanation",
    };
    Diagnostic::note(format!("{why}; going on with the Kakas-Mancarella procedure"))
}

/// The semantics in which the explanations of that procedure hold.
pub fn holds_in(proviso: Option<Proviso>) -> Diagnostic {
    let weaker =
        Diagnostic::note("each explanation holds in the argumentation semantics, but perhaps in no stable model");
    match proviso {
        None => Diagnostic::note("each explanation holds in a stable model"),
        Some(Proviso::OddLoop(span)) => weaker.label(span, "this lies on an odd loop through negation"),
        Some(Proviso::Unchecked(span)) => {
            weaker.label(span, "this has nothing to do with the goal, so it is not checked")
        }
    }
}

/// That procedure did not get to the end.
pub fn obstacle(obstacle: &Obstacle, program: &Program, loaded: &Loaded) -> Diagnostic {
    let note = Diagnostic::note("there may be explanations that were not found");
    match obstacle {
        Obstacle::Stopped(stop @ Stop::Error { fault, .. }) => {
            failure(&GroundingFailure::Stopped(stop.clone(), fault.span), program, loaded)
        }
        Obstacle::Stopped(Stop::Steps) => note
            .with_note("the search reached the limit on steps")
            .with_help("it may have no end: `-n` asks for fewer, and `--max-steps` sets the limit"),
        Obstacle::Stopped(stop) => note.with_note(format!("the search {stop}")),
        Obstacle::Floundered(span) => note
            .label(*span, "this can be neither proved nor made to fail")
            .with_help("bind its variables with a positive goal, and keep arithmetic linear"),
    }
}

/// A goal has an undefined answer, and depends on an even loop through this predicate.
pub fn even_loop(functor: Functor) -> Diagnostic {
    Diagnostic::note(format!("{} lies on an even loop through negation, which leaves a choice", quoted(functor)))
        .with_help("`obvert abduce -q GOAL` says whether some choice makes the goal true")
}

/// A process was stopped before its answer was known to the depth asked for.
pub fn unfinished_stream(stop: &Stop, so_far: Option<String>, program: &Program, loaded: &Loaded) -> Diagnostic {
    let note = match stop {
        Stop::Error { fault: error, .. } => fault(error, program, loaded),
        Stop::Unknown => Diagnostic::note("there is no answer yet: what is left waits for a value, or is undefined"),
        _ => Diagnostic::note(format!("there is no answer yet: the derivation {stop}")),
    };
    so_far.into_iter().fold(note, |note, answer| note.with_note(format!("so far, {answer}")))
}
