//! Why a step of a script is refused.

use crate::front::diagnostic::Diagnostic;
use crate::ir::Span;
use crate::ir::notation::{counted, quoted};
use crate::transform::script::Refusal;

/// The error for the step at `step`.
pub fn refusal(refusal: &Refusal, step: Span) -> Diagnostic {
    let error = |message: String| Diagnostic::error(message).label(step, "this step is refused");
    match *refusal {
        Refusal::NoPredicate(functor) => error(format!("there is no predicate {} at this point", quoted(functor))),
        Refusal::NoClause(functor, count) => error(format!("{} has {}", quoted(functor), counted(count, "clause")))
            .with_note("clauses are counted from 1"),
        Refusal::NoLiteral(count) => {
            error(format!("that clause has {}", counted(count, "literal"))).with_note("literals are counted from 1")
        }
        Refusal::NotAnAtom(span) => error("only a positive atom can be unfolded".to_owned())
            .label(span, "this has no clauses to unfold with")
            .with_help("`negate` the predicate of a negation first, and unfold the call of its dual"),
        Refusal::TooLarge => error("the result would be too large".to_owned()),
        Refusal::BadDefinition(functor) => error(format!("this does not define {} by a conjunction", quoted(functor)))
            .with_note(
                "a definition is one clause, without recursion, \
                 whose head has distinct variables as its arguments",
            ),
        Refusal::NotDefined(functor) => error(format!("{} was not introduced by `define`", quoted(functor)))
            .with_note("folding is sound only with a definition's one original clause"),
        Refusal::NoMatch(span) => error("the clause holds no instance of the definition's body".to_owned())
            .label(span, "it comes from this one"),
        Refusal::Escapes(name) => error(format!("the definition's local variable `{name}` would not stay local"))
            .with_note(
                "it must match a variable of its own that occurs nowhere else in the clause; \
                 the fold would lose that link",
            ),
        Refusal::Circular => error("this fold could make a loop where there was a verdict".to_owned())
            .with_note("it folds atoms of a definition that were not unfolded, and the arguments do not get smaller")
            .with_help("unfold the definition first"),
        Refusal::Local(span, name) => error(format!("a clause with the local variable `{name}` cannot be negated"))
            .label(span, format!("`{name}` is not in the head of the clause that comes from this one"))
            .with_help("`define` the goals that hold it, `unfold` that definition, and `fold`"),
        Refusal::Framed(functor) => error(format!("{} has a dual already", quoted(functor))),
        Refusal::Tabled(functor) => {
            error(format!("a dual would make the loops of {} undefined, where they are false", quoted(functor)))
                .with_help("use `--semantics completion`, or let `compile` evaluate it to facts")
        }
        Refusal::Impure(span) => {
            error("a clause with no logical reading cannot be negated".to_owned()).label(span, "this one")
        }
    }
}
