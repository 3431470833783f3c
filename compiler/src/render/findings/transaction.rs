//! The wording of why a transaction changes nothing.

use super::extension::{CheckedIn, breach, for_values, stopped};
use crate::extension::Problem;
use crate::extension::transaction::TransactionRefusal;
use crate::front::Loaded;
use crate::front::diagnostic::Diagnostic;
use crate::ir::notation::{literal, quoted};
use crate::ir::{Program, Span};

/// Why a call was refused.
pub fn refusal(refusal: &TransactionRefusal, program: &Program, loaded: &Loaded) -> Vec<Diagnostic> {
    let operators = &loaded.dialect.operators;
    let aborts = |why: &str| Diagnostic::error(format!("the transaction aborts: {why}"));
    vec![match refusal {
        TransactionRefusal::Breaches(breaches) => {
            return breaches.iter().map(|each| breach(each, CheckedIn::Transaction, program, loaded)).collect();
        }
        TransactionRefusal::NoUpdate { span } => Diagnostic::error("this updates nothing")
            .label(*span, "it holds no `+fact` or `-fact`, and calls no transaction that does")
            .with_help("declare a transaction with `:- transaction name/1.`"),
        TransactionRefusal::NotOneRule { functor, span } => {
            Problem::NotOneRule { functor: *functor, span: *span }.into()
        }
        TransactionRefusal::Recursive { functor, span } => {
            Diagnostic::error(format!("the transaction {} calls itself", quoted(*functor)))
                .label(*span, "here")
                .with_help("put the recursion in the precondition: the updates are made for each of its answers")
        }
        TransactionRefusal::TooLarge { span } => {
            Diagnostic::error("the transaction is too large once its calls are unfolded")
                .label(*span, "while unfolding this")
        }
        TransactionRefusal::Derived { functor, span, rule } => {
            Diagnostic::error(format!("{} is not only ground facts, so it cannot be updated", quoted(*functor)))
                .label(*span, "this would update it")
                .label(*rule, "this defines it")
                .with_help("keep its facts in a predicate of their own, and update that")
        }
        TransactionRefusal::NotStratified { span } => Diagnostic::error("the transaction is not XY-stratified")
            .label(*span, "this negation is on a cycle within one stage")
            .with_note("a condition depends on it, and it depends on the updated facts"),
        TransactionRefusal::NotGround { span } => Diagnostic::error("an update is not ground")
            .label(*span, "this leaves a variable with infinitely many values")
            .with_help("bind it in the call, or with a goal before the update"),
        TransactionRefusal::NoMatch { span, rule } => {
            aborts("the call does not match its rule").label(*span, "the call").label(*rule, "the rule")
        }
        TransactionRefusal::Precondition { span } => {
            aborts("its precondition fails").label(*span, "this goal leaves no answer")
        }
        TransactionRefusal::Postcondition { span, variables, witness } => {
            let values = for_values(witness, variables, operators);
            aborts("a postcondition fails").label(*span, format!("after the updates, this is false{values}"))
        }
        TransactionRefusal::Strong { span, fact, is_insertion } => {
            let state = if *is_insertion { "is there already" } else { "is not there" };
            aborts("a strong update has nothing to do")
                .label(*span, format!("`{}` {state}", literal(fact, operators, operators)))
        }
        TransactionRefusal::Undefined { span } => {
            aborts("a condition is undefined").label(*span, "the condition starts here")
        }
        TransactionRefusal::Stopped { stop, span } => stopped(stop, "a condition is undecided", *span, program, loaded),
    }]
}

/// A sequential update found that its condition had lost answers.
pub fn undermined(span: Span) -> Diagnostic {
    Diagnostic::warning("an update is skipped for some answers of its precondition")
        .label(span, "the updates before this one made the precondition false")
        .with_note("`--sequential` evaluates the precondition again before each update")
}

/// A transaction has left the facts as they were.
pub fn no_change() -> Diagnostic {
    Diagnostic::note("the transaction succeeds, and changes nothing")
}

/// The new text of `source`, one of several files of a program, is written to `output`.
pub fn one_file_written(output: &str, source: &str) -> Diagnostic {
    Diagnostic::note(format!("{output} holds the new text of {source}; no other file is changed"))
        .with_note("it still needs the other files, and names them by the same relative paths")
}
