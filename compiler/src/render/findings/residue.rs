//! The wording for negations that are left for the runtime.

use itertools::Itertools;

use crate::front::diagnostic::{Diagnostic, Sources};
use crate::ir::notation::quoted;
use crate::ir::{Clause, Goal, Origin, PredId, Program, Span, Terms};
use crate::transform::reason::{Failure, NoDual, NotDeniable, Strategy};
use crate::transform::{Compiled, MOST_ANSWERS};

/// Why each negation in the result is left.
pub fn residues(compiled: &Compiled, sources: &Sources) -> Vec<Diagnostic> {
    let program = compiled.positive();
    let preds = compiled.shown(program);
    let literals = preds
        .iter()
        .filter(|pred| program[**pred].origin != Origin::Meta && !program[**pred].is_sequential())
        .flat_map(|pred| program[*pred].clauses.iter().flat_map(|clause| &clause.body));
    let negated = literals
        .filter_map(|literal| if let Goal::Not(atom) = &literal.goal { Some((atom.pred, literal.span)) } else { None });
    negated
        .unique_by(|(pred, _)| *pred)
        .map(|(pred, span)| residue(compiled, pred, span, sources))
        .sorted_by_key(|note| note.labels[0].0)
        .collect()
}

fn headline(why: &str) -> Diagnostic {
    Diagnostic::note(format!("a negation stays for the runtime: {why}"))
}

/// The note for the negation of `pred` at `span`.
fn residue(compiled: &Compiled, pred: PredId, span: Span, sources: &Sources) -> Diagnostic {
    let program = compiled.positive();
    let owner = &program[program.source_of(pred)];
    match compiled.trace.why_no_dual(pred) {
        Some(NoDual::Dynamic(cause)) => dynamic(program, *cause),
        Some(NoDual::Tabled(tabling)) => {
            let why = if tabling.is_finite { "could not be listed" } else { "may have no end" };
            headline(&format!("{} is tabled, and its answers {why}", quoted(owner.functor)))
                .label(owner.span, "defined here")
                .with_note(format!(
                    "`compile` negates a tabled predicate by listing its answers, up to {MOST_ANSWERS} of them"
                ))
        }
        Some(NoDual::UnknownGoal) => headline("its goal is not known until the program runs")
            .label(span, "this calls a variable")
            .with_help("compile with `-q`, or pass the goal from a clause, so that it is known"),
        Some(NoDual::Locals(clause, why)) => match why.opaque().find_map(|each| dynamic_cause(compiled, each)) {
            Some(cause) => dynamic(program, cause),
            None => locals(program, pred, clause, why, sources),
        },
        Some(NoDual::Primitive) => headline(&format!("{} has no clauses to negate", quoted(program.written_as(pred))))
            .label(span, "the runtime evaluates this goal"),
        Some(NoDual::Facts) | None => {
            headline(&format!("no dual was derived for a goal of {}", owner_text(program, pred)))
                .label(span, "this one")
        }
    }
}

/// The dynamic predicate that keeps the rules from looking into this one, if one does.
fn dynamic_cause(compiled: &Compiled, pred: PredId) -> Option<PredId> {
    match compiled.trace.why_no_dual(pred) {
        Some(NoDual::Dynamic(cause)) => Some(*cause),
        _ => compiled.positive()[pred].is_dynamic.then_some(pred),
    }
}

fn dynamic(program: &Program, pred: PredId) -> Diagnostic {
    headline(&format!("{} is dynamic, so its clauses may change", quoted(program[pred].functor)))
        .label(program[pred].span, "declared here")
}

fn owner_text(program: &Program, pred: PredId) -> String {
    let source = &program[program.source_of(pred)];
    if source.origin == Origin::Query {
        "the query".to_owned()
    } else {
        format!("a clause of {}", quoted(source.functor))
    }
}

fn locals(program: &Program, pred: PredId, clause: &Clause, why: &NotDeniable, sources: &Sources) -> Diagnostic {
    /// The most uses of the variable that are pointed at, so that the excerpt stays readable.
    const MOST_USES: usize = 4;
    let head = clause.head.vars();
    let locals = clause.vars().into_iter().filter(|var| !head.contains(var));
    // The reader can find a variable that has a name.
    let var = locals.min_by_key(|var| clause.names[var.index()].as_str().starts_with('_'));
    let name = format!("`{}`", var.map_or("_", |var| clause.names[var.index()].as_str()));
    let mut note = headline(&format!("no rule removes the local variable {name} from {}", owner_text(program, pred)));
    let uses =
        clause.body.iter().filter(|literal| !literal.goal.is_sort() && var.is_some_and(|var| literal.mentions(var)));
    for span in uses.map(|literal| literal.span).unique().take(MOST_USES) {
        let text = if note.labels.is_empty() { "is local to this" } else { "is used here too" };
        note = note.label(span, format!("{name} {text}"));
    }
    if note.labels.is_empty() {
        note = note.label(clause.span, "in this");
    }
    let place = sources.place(clause.span);
    note = note.with_note(format!("the negation at {place} is about all its values; `run` works that out as it goes"));
    match why {
        NotDeniable::TooLarge => note.with_note("solving the clause's equations would make it too large"),
        NotDeniable::Duplicate => note,
        NotDeniable::Failed(failures) => failures
            .iter()
            .filter_map(|(strategy, failure)| Some((strategy_text(*strategy)?, failure_text(program, *failure)?)))
            .fold(note, |note, (strategy, failure)| note.with_note(format!("{strategy}: {failure}"))),
    }
}

/// What the manual calls a strategy. The others only unfold, so the large fold speaks for them.
fn strategy_text(strategy: Strategy) -> Option<&'static str> {
    match strategy {
        Strategy::UnfoldAndProject => Some("projection"),
        Strategy::Witness => Some("functional witness"),
        Strategy::Continuation => Some("continuation"),
        Strategy::Values => Some("trying each value"),
        Strategy::LargeFold => Some("unfold and fold"),
        Strategy::Project | Strategy::SmallFold | Strategy::UnfoldFlatAtom | Strategy::UnfoldAll => None,
    }
}

fn failure_text(program: &Program, failure: Failure) -> Option<String> {
    let text = match failure {
        Failure::NotApplicable => return None,
        Failure::NotLinear => "the arithmetic is not linear, or is too hard for the solver",
        Failure::Opaque(pred) if program[pred].origin == Origin::Meta => "a goal is not known until the program runs",
        Failure::Opaque(pred) if program[pred].primitive.is_some() => {
            return Some(format!("{} has no clauses to unfold", quoted(program.written_as(pred))));
        }
        Failure::Opaque(pred) => {
            let name = quoted(program[program.source_of(pred)].functor);
            return Some(format!("the rules cannot look into {name}, which is tabled"));
        }
        Failure::NoFunction => "no goal is known to end with at most one answer",
        Failure::NoGenerator => "no order of the goals is known to end with ground answers",
        Failure::TooManyDefinitions => "it needs too many new definitions",
        Failure::TooManyClauses => "unfolding gives too many clauses",
        Failure::TooLarge => "the definitions grow too large",
        Failure::MayLoop => "a fold could make a loop where there was a verdict",
        Failure::Subgoal => "it leaves another local variable that no rule removes",
        Failure::OutOfEffort => "the limit on derived clauses was reached",
    };
    Some(text.to_owned())
}
