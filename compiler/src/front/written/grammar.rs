//! A grammar rule as a clause, with the places of its parts kept.
//!
//! `lower` has the translation that runs. Its result will not do here: it has resolved the names, and lost both the
//! places of the arguments and the difference between `->` and `,` that the warnings are about.

use super::placed::{Placed, equation};
use crate::front::lower::terminals;
use crate::ir::{Term, deep};

/// The head and the body of `Head --> Body`. The variables for the text are numbered from `first`.
pub fn clause(rule: &Placed, first: u32) -> (Placed, Placed) {
    let lists = [Term::var(first), Term::var(first + 1)];
    let has_pushback = matches!(rule.term.args()[0].parts(), Some((",", [_, _])));
    let head = if has_pushback { rule.arg(0).arg(0) } else { rule.arg(0) };
    (head.extended(&lists), body(&rule.arg(1), &lists[0], &lists[1], &mut (first + 2)))
}

/// The goal for a grammar body between two lists. Its new variables are numbered from `next`.
pub fn body(part: &Placed, before: &Term, after: &Term, next: &mut u32) -> Placed {
    let span = part.span();
    let takes = |items: Vec<Term>| Placed::at(equation(before, &Term::list(items, after.clone())), span);
    let in_place = |goal| Placed::apply(",", [goal, takes(Vec::new())], span);
    let middle = Term::var(*next);
    *next += 1;
    let mut inner = |index, before, after| deep(|| body(&part.arg(index), before, after, next));
    match part.term.parts() {
        Some((name @ ("," | "->" | "*->"), [_, _])) => {
            Placed::apply(name, [inner(0, before, &middle), inner(1, &middle, after)], span)
        }
        Some((";" | "|", [_, _])) => Placed::apply(";", [inner(0, before, after), inner(1, before, after)], span),
        Some((name @ ("\\+" | "not"), [_])) => in_place(Placed::apply(name, [inner(0, before, &middle)], span)),
        Some(("{}", [_])) => in_place(part.arg(0)),
        Some(("!", [])) => in_place(part.clone()),
        Some(("[]", []) | ("[|]", [_, _])) => takes(part.term.list_items().0.into_iter().cloned().collect()),
        _ => match part.term {
            Term::Str(text) => Placed::at(equation(before, &terminals(text.as_str(), after.clone())), span),
            _ => part.extended(&[before.clone(), after.clone()]),
        },
    }
}
