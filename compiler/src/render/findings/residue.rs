//! The wording for negations that stay for the runtime.

use itertools::Itertools;

use crate::analysis::dependency::reachable;
use crate::front::diagnostic::{Diagnostic, Sources};
use crate::ir::notation::quoted;
use crate::ir::{Goal, Origin, PredId, Program, Span, Terms};
use crate::transform::{Compiled, MOST_ANSWERS};

/// Why each negation in the result had to stay.
pub fn residues(compiled: &Compiled, sources: &Sources) -> Vec<Diagnostic> {
    let program = compiled.positive();
    let preds = compiled.shown(program);
    let literals = preds
        .iter()
        .filter(|pred| program[**pred].origin != Origin::Meta)
        .flat_map(|pred| program[*pred].clauses.iter().flat_map(|clause| &clause.body));
    let negated = literals
        .filter_map(|literal| if let Goal::Not(atom) = &literal.goal { Some((atom.pred, literal.span)) } else { None });
    negated
        .unique_by(|(pred, _)| *pred)
        .map(|(pred, span)| residue(program, pred, span, sources))
        .sorted_by_key(|note| note.labels[0].0)
        .collect()
}

fn residue(program: &Program, pred: PredId, span: Span, sources: &Sources) -> Diagnostic {
    let stays = |why: String| Diagnostic::note(format!("a negation stays for the runtime: {why}"));
    if let Some(dynamic) = reachable(program, [pred]).into_iter().find(|each| program[*each].is_dynamic) {
        return stays(format!("{} is dynamic, so its clauses may change", quoted(program[dynamic].functor)))
            .label(program[dynamic].span, "declared here");
    }
    if let Some(tabling) = program[pred].tabling {
        let owner = program.source_of(pred);
        let why = if tabling.is_finite { "could not be listed" } else { "may have no end" };
        return stays(format!("{} is tabled, and its answers {why}", quoted(program[owner].functor)))
            .label(program[owner].span, "defined here")
            .with_note(format!(
                "`compile` negates a tabled predicate by listing its answers, up to {MOST_ANSWERS} of them"
            ));
    }
    let local = program[pred].clauses.first().filter(|_| program[pred].origin != Origin::Meta).and_then(|clause| {
        let head = clause.head.vars();
        let locals = clause.vars().into_iter().filter(|var| !head.contains(var));
        let var = locals.min_by_key(|var| clause.names[var.index()].as_str().starts_with('_'))?;
        Some((clause, clause.names[var.index()], clause.body.iter().filter(move |literal| literal.mentions(var))))
    });
    let Some((clause, name, uses)) = local else {
        return stays("its goal is not known until the program runs".to_owned())
            .label(span, "this calls a variable")
            .with_help("compile with `-q`, or pass the goal from a clause, so that it is known");
    };
    let source = &program[program.source_of(pred)];
    let owner = if source.origin == Origin::Query {
        "the query".to_owned()
    } else {
        format!("a clause of {}", quoted(source.functor))
    };
    let name = format!("`{name}`");
    let spans = uses.filter(|literal| !literal.goal.is_sort()).map(|literal| literal.span).unique().take(4).enumerate();
    let note =
        spans.fold(stays(format!("no rule removes the local variable {name} from {owner}")), |note, (index, span)| {
            note.label(
                span,
                if index == 0 { format!("{name} is local to this") } else { format!("{name} is used here too") },
            )
        });
    let note = if note.labels.is_empty() { note.label(clause.span, "in this") } else { note };
    note.with_note(format!(
        "the negation at {} is about all its values; `run` works that out as it goes",
        sources.place(clause.span)
    ))
}
