//! The wording of what the analyses, the passes and the runtime find.

pub mod check;
pub mod diagnosis;
pub mod extension;
pub mod nwi;
pub mod script;
pub mod transaction;

use itertools::Itertools;
use obvert_runtime::unstable::{Cause, Condition, Fault, Functor, Goal, PredId, Region, Span, Terms, Test, Type};
use obvert_runtime::{Symbol, Term};

use crate::analysis::dependency::{closure, reachable};
use crate::analysis::purity::{self, Impurity};
use crate::diagnostic::{Diagnostic, Sources};
use crate::emit::answer::AnswerText;
use crate::lower::builtin::impurity;
use crate::program::{Origin, Program};
use crate::syntax::{Operators, Printer, atom_text};
use crate::transform::MOST_ANSWERS;

/// `name/arity`, in back quotes.
pub fn quoted(functor: Functor) -> String {
    format!("`{}/{}`", atom_text(functor.name), functor.arity)
}

fn impure_name(functor: Functor) -> String {
    if functor.parts() == ("!", 0) { "the cut".to_owned() } else { quoted(functor) }
}

fn with_advice(diagnostic: Diagnostic, functor: Functor) -> Diagnostic {
    impurity(functor)
        .into_iter()
        .fold(diagnostic, |diagnostic, (why, advice)| diagnostic.with_note(why).with_help(advice))
}

/// A query reaches a goal with no logical reading.
pub fn impure_goal(Impurity { functor, span }: Impurity) -> Diagnostic {
    let error = Diagnostic::error(format!("{} has no logical reading", impure_name(functor)));
    with_advice(error.label(span, "the query reaches this goal"), functor)
}

/// A warning for each predicate with a goal that has no logical reading.
pub fn impure_predicates(program: &Program) -> Vec<Diagnostic> {
    let warning = |Impurity { functor, span }: Impurity| {
        let warning = Diagnostic::warning(format!("{} has no logical reading", impure_name(functor)));
        with_advice(warning.label(span, "no query may reach this goal"), functor)
    };
    program.ids().filter_map(|pred| purity::own(program, pred).next()).map(warning).collect()
}

/// `compile` leaves these predicates out: one warning for each that is impure itself, and one for the rest.
pub fn left_out(program: &Program, tainted: &[PredId]) -> Vec<Diagnostic> {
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

/// Why each negation in these predicates had to stay.
pub fn residues(program: &Program, preds: &[PredId], sources: &Sources) -> Vec<Diagnostic> {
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

/// Adds to a note on a limit which recursion the search was in, and whether a table could end it.
pub fn where_busy(note: Diagnostic, program: &Program, busy: Option<PredId>) -> Diagnostic {
    let Some(pred) = busy.map(|pred| program.source_of(pred)).filter(|pred| program[*pred].origin != Origin::Query)
    else {
        return note;
    };
    let Functor { name, arity } = program[pred].functor;
    let note = note.label(program[pred].span, format!("the search was in {}", quoted(program[pred].functor)));
    match (program[pred].tabling, program[pred].origin) {
        (Some(tabling), _) if !tabling.is_finite => note.with_note("it is tabled, but its table may have no end"),
        (None, Origin::Source) => note.with_help(format!(
            "if it comes back to calls that it has made before, add `:- table {}/{arity}.`",
            atom_text(name)
        )),
        _ => note,
    }
}

/// A run-time error.
pub fn fault(Fault { cause, span }: &Fault, program: &Program, operators: &Operators) -> Diagnostic {
    let text = |term: &Term| {
        let short = if term.size() > 40 {
            term.functor().map_or("...".to_owned(), |functor| format!("{}(...)", functor.name))
        } else {
            Printer::new(operators, &|_| Symbol::new("_")).term(term, 999)
        };
        format!("`{short}`")
    };
    let error = match cause {
        Cause::Impure(functor) => return impure_goal(Impurity { functor: *functor, span: *span }),
        Cause::NotANumber(term) if term.args().is_empty() || term.as_cons().is_some() => {
            Diagnostic::error(format!("{} is not a number", text(term)))
                .with_help("put `number(X)` before the goal to make it false of other terms")
        }
        Cause::NotANumber(term) => {
            Diagnostic::error(format!("{} is not a number or an arithmetic function", text(term)))
        }
        Cause::NotAnInteger(term) => Diagnostic::error(format!("{} is not an integer", text(term))),
        _ => Diagnostic::error(cause.to_string()),
    };
    let error =
        error.label(*span, if *cause == Cause::ClauseTooLarge { "this clause" } else { "while evaluating this goal" });
    let calls = calls_into_library(program, *span);
    let advice = if calls.is_empty() { error.helps.clone() } else { Vec::new() };
    calls.into_iter().fold(Diagnostic { helps: advice, ..error }, |error, call| {
        error.label(call, "this call of the library can lead there")
    })
}

/// The user's goals that can lead to a place in the library. The machine keeps no trace of which did.
fn calls_into_library(program: &Program, place: Span) -> Vec<Span> {
    let is_library = |pred: PredId| program[program.source_of(pred)].origin == Origin::Library;
    let holds = |pred: PredId| {
        program[pred].clauses.iter().flat_map(|clause| &clause.body).any(|literal| literal.span == place)
    };
    let inner = |pred: PredId| {
        program[pred]
            .callees()
            .chain(program[pred].shortcuts.iter().map(|shortcut| shortcut.pred))
            .filter(|callee| is_library(*callee))
    };
    let used = reachable(program, program.queries.iter().map(|query| query.pred));
    let literals = used
        .into_iter()
        .filter(|pred| !is_library(*pred))
        .flat_map(|pred| program[pred].clauses.iter().flat_map(|clause| &clause.body));
    let calls = literals
        .filter_map(|literal| Some((literal.goal.atom()?.pred, literal.span)))
        .filter(|(pred, span)| is_library(*pred) && span.file != place.file);
    calls
        .filter(|(pred, _)| closure(program, [*pred], inner).into_iter().any(holds))
        .map(|(_, span)| span)
        .unique()
        .take(3)
        .collect()
}

/// Why a query has no verdict in a region of its variables. `inner` waited inside a negation.
pub fn unknown(region: &Region, inner: Option<&Condition>, variables: &[Symbol], operators: &Operators) -> Diagnostic {
    let waiting: Vec<&Condition> =
        region.conditions().chain(inner.filter(|_| region.conditions().next().is_none())).collect();
    if let Some(call) = waiting.iter().find(|condition| matches!(condition.test, Test::Type(Type::Unforeseen, _))) {
        return Diagnostic::note("no verdict: a goal is called that nothing binds")
            .label(call.span, "`call/N` is first used here");
    }
    let note = Diagnostic::note("no verdict: arithmetic is still waiting for its operands")
        .with_help("bind its variables with a goal such as `between/3` or `member/2`");
    let note = waiting
        .iter()
        .map(|condition| condition.span)
        .unique()
        .take(4)
        .fold(note, |note, span| note.label(span, "this waits"));
    if region.is_everything() || region.nodes() > 200 {
        note
    } else {
        note.with_note(format!("it is open where {}", AnswerText::goal(region, variables, operators)))
    }
}
