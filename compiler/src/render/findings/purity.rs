//! The wording for goals with no logical reading.

use itertools::Itertools;

use crate::analysis::dependency::closure;
use crate::analysis::purity;
use crate::analysis::purity::Impurity;
use crate::front::diagnostic::Diagnostic;
use crate::front::lower::builtin::impurity;
use crate::front::syntax::atom_text;
use crate::ir::notation::{indicator, quoted};
use crate::ir::{Lack, Origin, PredId, Primitive, Program, RefusedCut, Span, Symbol};
use crate::transform::Compiled;

/// What is the matter with a goal, with the advice on it. `sentence` puts the finding into the message.
fn finding(
    program: &Program,
    Impurity { functor, span }: Impurity,
    sentence: impl FnOnce(String) -> Diagnostic,
) -> Diagnostic {
    let name = if functor.parts() == ("!", 0) { "the cut".to_owned() } else { quoted(functor) };
    let own = format!("define it, or if it is meant to be false, declare `:- dynamic {}.`", indicator(functor));
    let call = |module: &Symbol| format!("`{}:{}`", atom_text(*module), atom_text(functor.name));
    match program.lacking.get(&functor) {
        Some(Lack::Predefined) => {
            sentence(format!("{name} is one of SWI-Prolog's predicates, and obvert lacks it")).with_help(own)
        }
        Some(Lack::Imported(source)) => {
            sentence(format!("{name} has no clauses, but may come from `{source}`, which obvert lacks")).with_help(own)
        }
        Some(Lack::Hidden(module)) => sentence(format!("{name} belongs to the module `{module}`"))
            .with_help(format!("export it there and import it here, or call {}", call(module))),
        Some(Lack::Ambiguous(modules)) => sentence(format!("more than one module defines {name}"))
            .with_help(format!("call {}", modules.iter().map(call).join(" or "))),
        Some(Lack::Built) => sentence("a goal that was put together calls no predicate of the program".to_owned())
.with_help("a built-in goal or one of the library can only be put together from a name that the program's data has"),
None => {
            let diagnostic = sentence(format!("{name} has no logical reading"));
            match (program.refused_cuts.get(&span), impurity(functor)) {
                (Some(modes), _) => refused_cut(diagnostic, modes),
(None, Some((why, advice))) => diagnostic.with_note(why).with_help(advice),
                (None, None) => diagnostic,
            }
        }
    }
}

fn refused_cut(diagnostic: Diagnostic, modes: &RefusedCut) -> Diagnostic {
    let called = |diagnostic: Diagnostic, (line, call): &(String, Span)| {
        diagnostic.label(*call, format!("this call needs `{line}`"))
    };
    modes
        .iter()
        .fold(diagnostic, called)
        .with_note("its predicate is called in two modes, and they read it differently")
        .with_help("declare the one that is meant")
}

/// A query reaches a goal that cannot be run.
pub(super) fn impure_goal(program: &Program, impurity: Impurity) -> Diagnostic {
    finding(program, impurity, |message| Diagnostic::error(message).label(impurity.span, "the query reaches this goal"))
}

/// An error for each goal with no logical reading that the queries reach.
pub fn impure_goals(program: &Program) -> Vec<Diagnostic> {
    let reached = program.queries.iter().flat_map(|query| purity::reached(program, query.pred));
    reached.unique().map(|impurity| impure_goal(program, impurity)).collect()
}

/// A warning for each predicate with a goal that has no logical reading.
pub fn impure_predicates(program: &Program) -> Vec<Diagnostic> {
    let warning = |impurity: Impurity| {
        finding(program, impurity, |message| {
            Diagnostic::warning(message).label(impurity.span, "no query may reach this goal")
        })
    };
    program.ids().filter_map(|pred| purity::own(program, pred).next()).unique().map(warning).collect()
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
        let warning = |why: String| Diagnostic::warning(format!("{} is left out: {why}", name(*pred)));
        finding(program, Impurity { functor: *functor, span: *span }, warning).label(*span, "this goal")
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

/// An error for each goal that some predicates depend on, and that has no clauses for `what` to work on.
pub fn primitive_goals(program: &Program, roots: impl IntoIterator<Item = PredId>, what: &str) -> Vec<Diagnostic> {
    let error = |Impurity { functor, span }: Impurity| {
        Diagnostic::error(format!("{what} cannot take {}", quoted(functor)))
            .label(span, "the runtime evaluates this goal, and it has no clauses to work on")
    };
    purity::primitives(program, roots).into_iter().map(error).collect()
}

/// An error for each goal whose result the rules of a script could change, by the number of proofs or their order.
pub fn aggregate_goals(program: &Program) -> Vec<Diagnostic> {
    let depends =
        |pred: &PredId| matches!(program[*pred].primitive, Some(Primitive::Aggregate(_) | Primitive::Distinct { .. }));
    let error = |pred: PredId| {
        Diagnostic::error(format!("a script cannot take {}", quoted(program.written_as(pred))))
            .label(program[pred].span, "its rules do not keep the proofs that this depends on")
    };
    program.ids().filter(depends).map(error).collect()
}
