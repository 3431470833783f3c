//! The wording for goals with no logical reading.

use itertools::Itertools;
use obvert_runtime::unstable::{Functor, PredId};

use crate::analysis::dependency::closure;
use crate::analysis::purity::{self, Impurity};
use crate::diagnostic::Diagnostic;
use crate::lower::builtin::impurity;
use crate::notation::quoted;
use crate::pipeline::Compiled;
use crate::program::{Origin, Program};

fn impure_name(functor: Functor) -> String {
    if functor.parts() == ("!", 0) { "the cut".to_owned() } else { quoted(functor) }
}

fn with_advice(diagnostic: Diagnostic, functor: Functor) -> Diagnostic {
    impurity(functor)
        .into_iter()
        .fold(diagnostic, |diagnostic, (why, advice)| diagnostic.with_note(why).with_help(advice))
}

/// A query reaches a goal with no logical reading.
pub(super) fn impure_goal(Impurity { functor, span }: Impurity) -> Diagnostic {
    let error = Diagnostic::error(format!("{} has no logical reading", impure_name(functor)));
    with_advice(error.label(span, "the query reaches this goal"), functor)
}

/// An error for each goal with no logical reading that the queries reach.
pub fn impure_goals(program: &Program) -> Vec<Diagnostic> {
    let reached = program.queries.iter().flat_map(|query| purity::reached(program, query.pred));
    reached.unique().map(impure_goal).collect()
}

/// A warning for each predicate with a goal that has no logical reading.
pub fn impure_predicates(program: &Program) -> Vec<Diagnostic> {
    let warning = |Impurity { functor, span }: Impurity| {
        let warning = Diagnostic::warning(format!("{} has no logical reading", impure_name(functor)));
        with_advice(warning.label(span, "no query may reach this goal"), functor)
    };
    program.ids().filter_map(|pred| purity::own(program, pred).next()).map(warning).collect()
}

/// What `compile` leaves out: one warning for each that is impure itself, and one for the rest.
pub fn left_out(Compiled { normal: program, left_out: tainted, .. }: &Compiled) -> Vec<Diagnostic> {
    let name = |pred: PredId| {
        if program[pred].origin == Origin::Query { "a query".to_owned() } else { quoted(program[pred].functor) }
    };
    let causes =
        tainted.iter().filter_map(|pred| Some((program.source_of(*pred), purity::own(program, *pred).next()?)));
    let causes: Vec<(PredId, Impurity)> = causes.unique_by(|(pred, _)| *pred).collect();
    let direct = |(pred, Impurity { functor, span }): &(PredId, Impurity)| {
        let warning = Diagnostic::warning(format!(
            "{} is left out: {} has no logical reading",
            name(*pred),
            impure_name(*functor)
        ));
        with_advice(warning.label(*span, "this goal"), *functor)
    };
    let mut warnings: Vec<Diagnostic> = causes.iter().map(direct).collect();
    let is_named = |pred: &PredId| {
        matches!(program[*pred].origin, Origin::Source | Origin::Query)
            && !causes.iter().any(|(cause, _)| cause == pred)
    };
    warnings.extend(tainted.iter().copied().filter(is_named).map(|pred| {
        let is_part = |each: &PredId| program.source_of(*each) == pred;
        let needed = closure(program, [pred], |each| {
            program[each].callees().filter(move |_| is_part(&each)).chain(program[each].dual)
        });
        let cause = needed
            .into_iter()
            .find(|each| !is_part(each) && tainted.contains(each))
            .map_or("an impure predicate".to_owned(), name);
        Diagnostic::warning(format!("{} is left out: it needs {cause}", name(pred)))
            .label(program[pred].span, "defined here")
    }));
    warnings
}
