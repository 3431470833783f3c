//! The wording of what the analyses, the passes and the runtime find.

pub mod check;
pub mod extension;
pub mod script;
pub mod transaction;

use itertools::Itertools;
use obvert_runtime::unstable::{Cause, Fault, Functor, Goal, PredId, Region, Span, Terms, Test, Type};
use obvert_runtime::{Symbol, Term};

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
        Diagnostic::warning(format!("{} is left out: it depends on a predicate that is", name(pred)))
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
    let source = program[program.source_of(pred)].functor;
    let owner = if program[program.source_of(pred)].origin == Origin::Query {
        "the query".to_owned()
    } else {
        format!("a clause of {}", quoted(source))
    };
    let spans = uses.map(|literal| literal.span).unique().take(4).enumerate();
    let note = spans.fold(
        stays(format!("no rule removes the local variable `{name}` from {owner}")),
        |note, (index, span)| {
            note.label(
                span,
                if index == 0 { format!("`{name}` is not in the head") } else { format!("`{name}` is used here too") },
            )
        },
    );
    note.with_note(format!(
        "the negation of the clause at {} says something of every `{name}`; `run` works that out as it goes",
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
pub fn fault(Fault { cause, span }: &Fault, operators: &Operators) -> Diagnostic {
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
    error.label(*span, if *cause == Cause::ClauseTooLarge { "this clause" } else { "while evaluating this goal" })
}

/// Why a query has no verdict in a region of its variables.
pub fn unknown(region: &Region, variables: &[Symbol], operators: &Operators) -> Diagnostic {
    let is_goal = |test: Test| matches!(test, Test::Type(Type::Unforeseen, _));
    let note = match region.conditions().next() {
        Some(first) if is_goal(first.test) => Diagnostic::note("no verdict: a goal is called that nothing binds")
            .label(first.span, "`call/N` is first used here"),
        _ => Diagnostic::note("no verdict: arithmetic is still waiting for its operands")
            .with_help("bind its variables with a goal such as `between/3` or `member/2`"),
    };
    let waiting = region
        .conditions()
        .filter(|condition| !is_goal(condition.test))
        .map(|condition| condition.span)
        .unique()
        .take(4);
    let note = waiting.fold(note, |note, span| note.label(span, "this waits"));
    if region.is_everything() || region.nodes() > 200 {
        note
    } else {
        note.with_note(format!("it is open where {}", AnswerText::goal(region, variables, operators)))
    }
}
