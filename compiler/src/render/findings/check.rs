//! What `check` says of a program.

use std::fmt::Write;

use itertools::Itertools;

use crate::analysis::dependency::Components;
use crate::analysis::floundering::{Floundering, floundering};
use crate::analysis::strata::{Class, Edge, Strata};
use crate::analysis::tabling::tabling;
use crate::front::diagnostic::{Diagnostic, Sources};
use crate::ir::notation::{indicator, quoted};
use crate::ir::{Origin, PredId, Program};

/// The summary, and diagnostics that show its cycle and its floundering clauses in the source.
pub fn summary(program: &Program, sources: &Sources) -> (String, Vec<Diagnostic>) {
    let Strata { class, strata, .. } = Strata::of(program);
    let name = |pred: &PredId| indicator(program[*pred].functor);
    let mut diagnostics: Vec<Diagnostic> = Vec::new();
    let mut text = match &class {
        Class::Definite => "class: definite (no negation)\n".to_owned(),
        Class::Hierarchical => "class: hierarchical (no recursion)\n".to_owned(),
        Class::Stratified => "class: stratified (no recursion through negation)\n".to_owned(),
        Class::NotStratified(cycle) => {
            diagnostics.push(cycle_note(program, cycle));
            format!("class: not stratified\ncycle: {}\n", written(program, cycle, &name))
        }
    };
    for (number, stratum) in (1..).zip(&strata) {
        let _ = writeln!(text, "{}: {}", stratum_name(&class, number), stratum.iter().map(name).join(", "));
    }
    let (tabling, components) = (tabling(program), Components::of(program));
    let is_tabled = |pred: &PredId| {
        program[*pred].origin == Origin::Source
            && tabling[pred.index()].tabling().is_some()
            && components.is_recursive(*pred)
    };
    let tabled = program.ids().filter(is_tabled).map(|pred| name(&pred)).join(", ");
    if !tabled.is_empty() {
        let _ = writeln!(text, "tabled: {tabled}");
    }
    for (pred, found) in floundering(program) {
        let variable = found.clause.names[found.var.index()];
        let _ =
            writeln!(text, "may flounder in Prolog: {} at {}, on {variable}", name(&pred), sources.place(found.span));
        diagnostics.push(floundering_note(&found));
    }
    (text, diagnostics)
}

/// `p/1 -> not q/1 -> p/1`, with the helpers left out.
fn written(program: &Program, cycle: &[Edge], name: &dyn Fn(&PredId) -> String) -> String {
    let is_helper = |pred: PredId| matches!(program[pred].origin, Origin::Generated(_));
    let start = cycle.iter().rposition(|edge| !is_helper(edge.from)).filter(|_| is_helper(cycle[0].from)).unwrap_or(0);
    let (mut text, mut is_negative) = (name(&program.source_of(cycle[start].from)), false);
    for edge in cycle[start..].iter().chain(&cycle[..start]) {
        is_negative |= edge.is_negative;
        if !is_helper(edge.to) {
            let _ =
                write!(text, " -> {}{}", if std::mem::take(&mut is_negative) { "not " } else { "" }, name(&edge.to));
        }
    }
    text
}

fn cycle_note(program: &Program, cycle: &[Edge]) -> Diagnostic {
    let name = |pred: PredId| quoted(program[program.source_of(pred)].functor);
    let note = Diagnostic::note(format!("{} depends on its own negation", name(cycle[0].from)));
    let label = |edge: &Edge| match (edge.is_negative, program[edge.to].origin) {
        (true, Origin::Generated(_)) => Some(format!("{} negates this", name(edge.from))),
        (false, Origin::Generated(_)) => None,
        (true, _) => Some(format!("{} negates {}", name(edge.from), name(edge.to))),
        (false, _) => Some(format!("{} calls {}", name(edge.from), name(edge.to))),
    };
    let note = cycle
        .iter()
        .filter_map(|edge| Some((edge.span, label(edge)?)))
        .fold(note, |note, (span, text)| note.label(span, text));
    note.with_note("that is allowed here; an atom on such a cycle may be undefined")
}

fn floundering_note(found: &Floundering) -> Diagnostic {
    let variable = found.clause.names[found.var.index()];
    let why = match (found.is_bound_later, found.is_in_head) {
        (true, _) => format!("`{variable}` is bound only after this"),
        (false, true) => format!("only the caller can bind `{variable}`"),
        (false, false) => format!("nothing binds `{variable}`"),
    };
    Diagnostic::note("this negation may flounder in Prolog")
        .label(found.span, why)
        .with_note("obvert answers it rightly as it stands")
}

/// `stratum 1`, or `level 1` in a program that has no strata.
pub(crate) fn stratum_name(class: &Class, number: usize) -> String {
    format!("{} {number}", if matches!(class, Class::NotStratified(_)) { "level" } else { "stratum" })
}
