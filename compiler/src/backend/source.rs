//! A program as a source file that gives the same answers.

use std::fmt::Write;

use itertools::Itertools;
use obvert_runtime::unstable::for_each_in_parallel;
use rustc_hash::FxHashSet;

use crate::front::load::Transcript;
use crate::front::syntax::{Operators, Printer, atom_text, push_full_stop};
use crate::ir::notation::clause::ClauseWriter;
use crate::ir::types::Types;
use crate::ir::{Origin, PredId, Predicate, Program, Request, Semantics, Shape, Symbol, Term, Var};

/// The predicates in the order that they are written in: each of the source's with its helpers, then
/// its dual with that one's. Queries come last, and `call/N` is built in.
pub fn ordered(program: &Program, preds: &[PredId]) -> Vec<PredId> {
    let key = |pred: &PredId| {
        let (source, origin) = (program.source_of(*pred), program[*pred].origin);
        let (is_dual, positive) = if let Origin::Dual(of) = origin { (true, of) } else { (false, *pred) };
        (origin == Origin::Query, program[source].origin != Origin::Source, source, is_dual, positive)
    };
    preds.iter().copied().filter(|pred| program[*pred].origin != Origin::Meta).sorted_by_cached_key(key).collect()
}

/// The text of these predicates. Only operators that every Prolog knows are written as operators, and
/// those of constraints.
pub fn program(program: &Program, preds: &[PredId], operators: &Operators) -> String {
    let restricted = program.types.as_ref().and_then(|types| types.restricted(program, preds));
    let (program, mut portable) = (restricted.as_ref().unwrap_or(program), Operators::portable());
    if operators.has_clpfd() {
        portable.import_clpfd();
    }
    let writer = ClauseWriter::new(program, &portable).read_by(operators);
    let mut text = String::new();
    for declaration in operators.declarations() {
        let _ = writeln!(text, ":- {}.", Printer::new(&portable, &|_| Symbol::new("_")).term(&declaration, 999));
    }
    if program.has_reif && program.ids().any(|pred| program[pred].origin == Origin::Meta) {
        text.push_str(":- use_module(library(reif)).\n");
    }
    if program.semantics == Semantics::Completion {
        text.push_str(":- semantics(completion).\n");
    }
    text.extend(program.types.iter().flat_map(|types| declarations(&writer, types, preds)).map(|line| line + "\n"));
    let mut unframed: FxHashSet<PredId> = preds.iter().copied().collect();
    let mut framed: FxHashSet<PredId> = FxHashSet::default();
    let mut last_was_query = false;
    for (pred, definition) in definitions(&writer, &ordered(program, preds)) {
        let is_query = program[pred].origin == Origin::Query;
        let mut lines: Vec<String> = Vec::new();
        if let Some(dual) = program[pred].dual.filter(|dual| unframed.remove(&pred) && unframed.remove(dual)) {
            lines.push(format!(":- dual({}, {}).", writer.indicator(pred), writer.indicator(dual)));
            framed.extend([pred, dual]);
        }
        if program[pred].is_empty() && !framed.contains(&pred) {
            lines.push(format!(":- dynamic {}.", writer.indicator(pred)));
        }
        match (program[pred].request, program[pred].tabling) {
            (_, Some(_)) if program[pred].best.is_some() => lines.push(best_directive(&program[pred])),
            (Some(Request::Table), Some(_)) => lines.push(format!(":- table {}.", writer.indicator(pred))),
            (Some(Request::NoTable), _) => lines.push(format!(":- untabled({}).", writer.indicator(pred))),
            _ => {}
        }
        lines.extend(definition);
        if !(lines.is_empty() || text.is_empty() || (is_query && last_was_query)) {
            text.push('\n');
        }
        text.extend(lines.into_iter().map(|line| line + "\n"));
        last_was_query = is_query;
    }
    text
}

/// The clauses of each predicate as text, written on all cores.
fn definitions(writer: &ClauseWriter, preds: &[PredId]) -> Vec<(PredId, Vec<String>)> {
    const PREDICATES_PER_TURN: usize = 512;
    let mut all = preds.iter().map(|pred| (*pred, Vec::new())).collect_vec();
    for_each_in_parallel(&mut all.chunks_mut(PREDICATES_PER_TURN).collect_vec(), |some| {
        some.iter_mut().for_each(|(pred, lines)| lines.extend(writer.definition(*pred)));
    });
    all
}

/// `:- table cost(_, _, min).`
pub fn best_directive(Predicate { functor, best, .. }: &Predicate) -> String {
    let mode = |column: usize| best.filter(|best| best.column == column).map_or("_", |best| best.extreme.name());
    format!(":- table {}({}).", atom_text(functor.name), (0..functor.arity).map(mode).join(", "))
}

/// The signature, the types, and the types of those of these predicates that have them declared.
fn declarations(writer: &ClauseWriter, types: &Types, preds: &[PredId]) -> Vec<String> {
    let name = |var: Var| Symbol::new(&if var.0 == 0 { "T".to_owned() } else { format!("T{}", var.0) });
    let text = |term: &Term| Printer::new(writer.operators, &name).read_by(writer.read_by).term(term, 999);
    let symbol = |(shape, _): (&Shape, _)| {
        let example = shape.filled(Term::var);
        text(&Term::apply("/", [example.name().map_or(example, Term::Atom), Term::Int(shape.arity() as i64)]))
    };
    // The arithmetic that put the numbers in the signature may not be in this text.
    let signature = types.universe.map(|universe| {
        let numbers = (!universe.is_closed()).then(|| "number".to_owned());
        format!(":- signature([{}]).", universe.constructors().map(symbol).chain(numbers).join(", "))
    });
    let definitions = types.definitions.iter().map(|(functor, definition)| {
        format!(
            ":- type {} ---> {}.",
            text(&Shape::Compound(*functor).filled(Term::var)),
            definition.constructors.iter().map(text).join(" ; ")
        )
    });
    let declared = types.declared.iter().filter(|(pred, _)| preds.contains(pred));
    let declared = declared.map(|(pred, args)| {
        format!(":- pred {}.", text(&Term::apply(writer.program[*pred].functor.name, args.iter().cloned())))
    });
    signature.into_iter().chain(definitions).chain(declared).collect()
}

/// The sentences as the reader took them, one a line and file by file.
pub fn parsed(transcript: &Transcript) -> String {
    let mut text = String::new();
    for (sentence, operators) in transcript.0.iter().sorted_by_key(|(sentence, _)| sentence.layout.span.file) {
        let name = |var: Var| sentence.variables[var.index()].name;
        Printer::new(operators, &name).write(&mut text, &sentence.term, 1200);
        push_full_stop(&mut text);
        text.push('\n');
    }
    text
}
