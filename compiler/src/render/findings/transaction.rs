//! The wording of why a transaction changes nothing.

use super::extension::{breach, for_values, halted};
use crate::extension::Problem;
use crate::extension::transaction::Refusal;
use crate::front::diagnostic::Diagnostic;
use crate::front::syntax::Operators;
use crate::ir::notation::{literal, quoted};
use crate::ir::{Program, Span};

/// Why a call was refused.
pub fn refusal(refusal: &Refusal, program: &Program, operators: &Operators) -> Vec<Diagnostic> {
    let aborts = |why: &str| Diagnostic::error(format!("the transaction aborts: {why}"));
    vec![match refusal {
        Refusal::Breaches(breaches) => {
            return breaches.iter().map(|each| breach(each, true, program, operators)).collect();
        }
        Refusal::NoUpdate { span } => Diagnostic::error("this updates nothing")
            .label(*span, "it holds no `+fact` or `-fact`, and calls no transaction that does")
            .with_help("declare a transaction with `:- transaction name/1.`"),
        Refusal::NotOneRule { functor, span } => Problem::NotOneRule { functor: *functor, span: *span }.into(),
        Refusal::Recursive { functor, span } => {
            Diagnostic::error(format!("the transaction {} calls itself", quoted(*functor)))
                .label(*span, "here")
                .with_help("put the recursion in the precondition: the updates are made for each of its answers")
        }
        Refusal::TooLarge { span } => Diagnostic::error("the transaction is too large once its calls are unfolded")
            .label(*span, "while unfolding this"),
        Refusal::Derived { functor, span, rule } => {
            Diagnostic::error(format!("{} is not only ground facts, so it cannot be updated", quoted(*functor)))
                .label(*span, "this would update it")
                .label(*rule, "this defines it")
                .with_help("keep its facts in a predicate of their own, and update that")
        }
        Refusal::NotStratified { span } => Diagnostic::error("the transaction is not XY-stratified")
            .label(*span, "this negation is on a cycle within one stage")
            .with_note("a condition depends on it, and it depends on the updated facts"),
        Refusal::NotGround { span } => Diagnostic::error("an update is not ground")
            .label(*span, "this leaves a variable with infinitely many values")
            .with_help("bind it in the call, or with a goal before the update"),
        Refusal::NoMatch { span, rule } => {
            aborts("the call does not match its rule").label(*span, "the call").label(*rule, "the rule")
        }
        Refusal::Precondition { span } => aborts("its precondition fails").label(*span, "this goal leaves no answer"),
        Refusal::Postcondition { span, variables, witness } => {
            let values = for_values(witness, variables, operators);
            aborts("a postcondition fails").label(*span, format!("after the updates, this is false{values}"))
        }
        Refusal::Strong { span, fact, is_insertion } => {
            let state = if *is_insertion { "is there already" } else { "is not there" };
            aborts("a strong update has nothing to do")
                .label(*span, format!("`{}` {state}", literal(fact, operators, operators)))
        }
        Refusal::Undefined { span } => aborts("a condition is undefined").label(*span, "the condition starts here"),
        Refusal::Halted { halt, span } => halted(halt, "a condition is undecided", *span, program, operators),
    }]
}

/// A sequential update found that its condition had lost answers.
pub fn undermined(span: Span) -> Diagnostic {
    Diagnostic::warning("an update is skipped for some answers of its precondition")
        .label(span, "the updates before this one made the precondition false")
        .with_note("`--sequential` evaluates the precondition again before each update")
}
