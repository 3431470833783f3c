//! The wording for a search that stops short: at a limit, at an error, or with no verdict.

use itertools::Itertools;
use obvert_runtime::unstable::is_linear;

use crate::ir::notation::clause::{ClauseWriter, variable_names};

use super::cell;
use super::purity::impure_goal;
use crate::analysis::dependency::{closure, reachable};
use crate::analysis::purity::Impurity;
use crate::front::Loaded;
use crate::front::diagnostic::Diagnostic;
use crate::front::syntax::{Operators, Printer};
use crate::ir::notation::answer::AnswerText;
use crate::ir::notation::{indicator, quoted};
use crate::ir::{
    Bindings, Blocked, Cause, Clause, Condition, Fault, Fold, Origin, PredId, Primitive, Program, Region, Span, Symbol,
    Term, Terms, Test, Type,
};

/// Adds to a note on a limit which recursion the search was in, and whether a table could end it.
pub fn where_busy(note: Diagnostic, program: &Program, busy: Option<PredId>) -> Diagnostic {
    let Some(pred) = busy.map(|pred| program.source_of(pred)).filter(|pred| program[*pred].origin != Origin::Query)
    else {
        return note;
    };
    let note = note.label(program[pred].span, format!("the search was in {}", quoted(program[pred].functor)));
    match (program[pred].tabling, program[pred].origin) {
        (Some(tabling), _) if !tabling.is_finite => note.with_note("it is tabled, but its table may have no end"),
        (None, Origin::Source) => note.with_help(format!(
            "if it comes back to calls that it has made before, add `:- table {}.`",
            indicator(program[pred].functor)
        )),
        _ => note,
    }
}

/// A run-time error.
pub fn fault(fault @ Fault { cause, span }: &Fault, program: &Program, loaded: &Loaded) -> Diagnostic {
    let operators = &loaded.dialect.operators;
    let text = |term: &Term| {
        let short = if term.size() > 40 {
            term.functor().map_or("...".to_owned(), |functor| format!("{}(...)", functor.name))
        } else {
            Printer::new(operators, &|_| Symbol::new("_")).term(term, 999)
        };
        format!("`{short}`")
    };
    let error = match cause {
        Cause::Impure(functor) => return impure_goal(program, Impurity { functor: *functor, span: *span }),
        Cause::NotANumber(term) if term.args().is_empty() || term.as_cons().is_some() => {
            Diagnostic::error(format!("{} is not a number", text(term)))
                .with_help("put `number(X)` before the goal to make it false of other terms")
        }
        Cause::NotANumber(term) => {
            Diagnostic::error(format!("{} is not a number or an arithmetic function", text(term)))
        }
        Cause::NotAnInteger(term) => Diagnostic::error(format!("{} is not an integer", text(term))),
        Cause::NotARational(term) => Diagnostic::error(format!("{} is not an integer or a rational", text(term))),
        Cause::NotADomain(term) => Diagnostic::error(format!("{} is not a domain", text(term)))
            .with_help("write integers and ranges, as in `1..9 \\/ 12 \\/ 20..sup`"),
        Cause::NotAnOption(term) => Diagnostic::error(format!("{} is not an option of `labeling/2`", text(term)))
            .with_help("they are `leftmost`, `ff`, `ffc`, `min`, `max`, `up`, `down`, `step`, `enum`, `bisect`, `min(E)` and `max(E)`"),
        Cause::Mistyped(expected, term) => Diagnostic::error(format!("{} is not {expected}", text(term))),
_ if let Some(advice) = advice(cause) => Diagnostic::error(cause.to_string()).with_help(advice),
_ => Diagnostic::error(cause.to_string()),
    };
    let error =
        error.label(*span, if *cause == Cause::ClauseTooLarge { "this clause" } else { "while evaluating this goal" });
    let error = match cell::at_fault(fault, program, loaded) {
        Some((cell, value)) => error.label(cell, format!("this row holds {}", text(&value))),
        None => error,
    };
    let calls = calls_into_library(program, *span);
    let advice = if calls.is_empty() { error.helps.clone() } else { Vec::new() };
    calls.into_iter().fold(Diagnostic { helps: advice, ..error }, |error, call| {
        error.label(call, "this call of the library can lead there")
    })
}

/// What to do about a goal that has too little to go on.
fn advice(cause: &Cause) -> Option<&'static str> {
    Some(match cause {
        Cause::Unbound => "bind them with a goal such as `member/2`",
        Cause::NotGround => {
            "such an answer stands for infinitely many: bind each variable of the goal, or hide one that does not matter in a predicate of its own"
        }
        Cause::EarlyCut => "bind the variables of the test before it",
        _ => return None,
    })
}

/// The warning that an aggregate has counted an answer twice. These are the arguments of its goal there.
pub fn counted_twice(program: &Program, pred: PredId, args: &[Term], operators: &Operators) -> Option<Diagnostic> {
    let Primitive::Aggregate(aggregate) = program[pred].primitive? else { return None };
    let goal = program[aggregate.goal].clauses.first()?;
    let mut answer = Clause { head: Vec::new(), ..Bindings::unifier(&goal.head, args)?.apply(goal) };
    answer.body.retain(|literal| !literal.goal.is_sort());
    answer
        .body
        .iter_mut()
        .filter_map(|literal| literal.goal.atom_mut())
        .for_each(|atom| *atom = program.uncopied(atom));
    let text = ClauseWriter::new(program, operators).body(&answer, &variable_names(&answer)).join(", ");
    let (folded, names) = (
        &goal.head[aggregate.inputs..],
        variable_names(&Clause { head: [&goal.head[..], &goal.head].concat(), ..goal.clone() }),
    );
    let term = |term: &Term| Printer::new(operators, &|var| names[var.index()]).term(term, 999);
    let operation = match (aggregate.fold, folded.first()) {
        (Fold::Sum, Some(value)) => format!("sum({})", term(value)),
        (Fold::Bag, Some(value)) => format!("bag({})", term(value)),
        _ => "count".to_owned(),
    };
    let key = folded
        .iter()
        .cloned()
        .reduce(|left, right| Term::apply("-", [left, right]))
        .unwrap_or_else(|| Term::atom("true"));
    let name = if aggregate.needs_answer { "aggregate" } else { "aggregate_all" };
    Some(
        Diagnostic::warning(format!("`{text}` counts twice"))
            .label(program[pred].span, "this counts each proof, and that answer has more than one")
            .with_help(format!(
                "to count each answer once, give its variables as a key: `{name}({operation}, {}, Goal, Result)`",
                term(&key)
            )),
    )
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

/// Why a query has no verdict in a region of its variables. `blocked` waited, and is no part of the region.
pub fn unknown(region: &Region, blocked: Option<&Blocked>, variables: &[Symbol], operators: &Operators) -> Diagnostic {
    let inner = match blocked {
        Some(Blocked::Goal(Fault { cause, span })) => {
            let note = Diagnostic::note(format!("no verdict: {cause}")).label(*span, "this waits");
            return advice(cause).into_iter().fold(note, Diagnostic::with_help);
        }
        Some(Blocked::Condition(condition)) => Some(condition),
        None => None,
    };
    let waiting: Vec<&Condition> =
        region.conditions().chain(inner.filter(|_| region.conditions().next().is_none())).collect();
    if let Some(call) = waiting.iter().find(|condition| matches!(condition.test, Test::Type(Type::Unforeseen, _))) {
        return Diagnostic::note("no verdict: a goal is called that nothing binds")
            .label(call.span, "`call/N` is first used here");
    }
    let is_past_solver = waiting.iter().any(|each| each.is_arithmetic()) && waiting.iter().all(|each| is_linear(each));
    let note = match is_past_solver {
        true => Diagnostic::note("no verdict: this linear arithmetic is past the solver")
            .with_note(
                "it takes more work than the solver's limit, or it ties an integer to a number that may not be one",
            )
            .with_help("say which variables are integers, by `integer/1` or a type, or bind some of them"),
        false if waiting.iter().any(|each| matches!(each.test, Test::Order(_) | Test::Affix(..))) => {
            Diagnostic::note("no verdict: a comparison of terms is still waiting for them")
                .with_help("bind its variables with a goal such as `member/2`")
        }
        false => Diagnostic::note("no verdict: arithmetic is still waiting for its operands")
            .with_help("bind its variables with a goal such as `between/3` or `member/2`"),
    };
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
