//! What the exported `call/N` looks a goal up in.

use itertools::Itertools;
use obvert_runtime::unstable::Numbers;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{self, indicator};
use super::definition::{definition, general, parameter};
use super::sorts::SortNames;
use super::worker::add_dual_workers;
use crate::analysis::dependency::closure;
use crate::front::Loaded;
use crate::front::load::module::Solvers;
use crate::front::load::{Loader, NoFiles};
use crate::front::lower::builtin::is_builtin;
use crate::front::lower::is_constraint;
use crate::front::syntax::Printer;
use crate::ir::notation::clause::ClauseWriter;
use crate::ir::{Clause, Functor, Goal, Origin, PredId, Program, Shape, Span, Symbol, Term, Var};
use crate::transform::{Compiled, Roots, Tracing};

/// The built-in goals that a Prolog caller may pass, whatever the program's own terms are.
const PASSED: &str = r"[true, fail, false, undefined, (_, _), (_ ; _), '|'(_, _), (_ -> _), (_ *-> _), not(_), \+ _,
    _ = _, _ == _, _ \= _, _ \== _, '!='(_, _), dif(_, _), _ is _, _ < _, _ > _, _ =< _, '<='(_, _), _ >= _, _ =:= _,
    _ =\= _, integer(_), rational(_), float(_), number(_), atom(_), string(_), atomic(_), compound(_), not_integer(_), not_rational(_), not_float(_),
    not_number(_), not_atom(_), not_string(_)]";

/// The tables of the predicates and of the built-in goals. `original` has the names that the program's terms use.
pub fn tables(writer: ClauseWriter, sorts: &mut SortNames, original: &Program, needed: &[PredId]) -> String {
    let metas = needed.iter().filter(|pred| original[**pred].origin == Origin::Meta);
    let dispatch: Vec<&Clause> = metas.flat_map(|pred| original[*pred].clauses.iter()).collect();
    let (rows, clauses) = qualified(writer, sorts, &dispatch);
    let predicates = predicates(writer, original, needed, &dispatch);
    format!("{predicates}{rows}obvert_predicate(_, _, _) :- fail.\n{clauses}\n{}", built_in(writer, &dispatch))
}

fn text(writer: ClauseWriter, term: &Term, name: &dyn Fn(Var) -> Symbol) -> String {
    Printer::new(writer.operators, name).read_by(writer.read_by).term(term, 999)
}

fn pattern(functor: Functor) -> Term {
    Shape::Compound(functor).filled(Term::var)
}

fn anonymous(_: Var) -> Symbol {
    Symbol::new("_")
}

/// The goal that a clause of `call/N` is for, and the module that is written before it.
fn goal_of(clause: &Clause) -> Option<(Option<&Term>, Term)> {
    let (module, closure) = match clause.head[0].parts()? {
        (":", [module @ Term::Atom(_), closure]) => (Some(module), closure),
        _ => (None, &clause.head[0]),
    };
    Some((module, Term::apply(closure.name()?, closure.args().iter().chain(&clause.head[1..]).cloned())))
}

fn predicates(writer: ClauseWriter, original: &Program, needed: &[PredId], dispatch: &[&Clause]) -> String {
    let dispatched = || dispatch.iter().flat_map(|clause| clause.goals());
    let called: FxHashSet<PredId> = dispatched().filter_map(|goal| Some(goal.atom()?.pred)).collect();
    let is_callable = |pred: &&PredId| match original[**pred].origin {
        Origin::Source => true,
        Origin::Library => called.contains(pred),
        _ => called.contains(pred) && original.lifted.keys().any(|goal| goal.name == original[**pred].functor.name),
    };
    let mut table = "% obvert_predicate(Goal, Predicate, Dual)\n".to_owned();
    for &pred in needed.iter().filter(is_callable) {
        let dual = original[pred].dual.filter(|dual| needed.binary_search(dual).is_ok());
        let dual = dual.map_or("none".to_owned(), |dual| general(writer, dual, parameter));
        let goal = text(writer, &pattern(original[pred].functor), &parameter);
        table += &format!("obvert_predicate({goal}, {}, {dual}).\n", general(writer, pred, parameter));
    }
    let impure = dispatched().filter_map(|goal| if let Goal::Impure(functor) = goal { Some(*functor) } else { None });
    for functor in impure.unique() {
        let [goal, name] = [pattern(functor), indicator(functor)].map(|term| text(writer, &term, &anonymous));
        table += &format!("obvert_predicate({goal}, obvert_impure({name}), none).\n");
    }
    table
}

/// The rows for the goals that stand after one of the program's modules, and the clauses that those rows call.
fn qualified(writer: ClauseWriter, sorts: &mut SortNames, dispatch: &[&Clause]) -> (String, String) {
    let mut program = writer.program.clone();
    let pred = program.add(Functor::new("obvert_qualified", 1), Origin::Library, Span::default());
    let writer = ClauseWriter { program: &program, ..writer };
    let (mut rows, mut clauses, mut widths) = (String::new(), String::new(), FxHashMap::default());
    for clause in dispatch {
        let Some((Some(module), goal)) = goal_of(clause) else { continue };
        let Some(functor) = goal.functor() else { continue };
        let within = |goal: Term| Term::apply(":", [module.clone(), goal]);
        // Several widths of `call/N` can have clauses for one goal.
        let width = *widths.entry((module, functor)).or_insert_with(|| {
            let goal = text(writer, &within(pattern(functor)), &parameter);
            rows += &format!("obvert_predicate({goal}, obvert_qualified({goal}), none).\n");
            clause.head.len()
        });
        if width == clause.head.len() {
            clauses += &clause::clause(writer, sorts, pred, &Clause { head: vec![within(goal)], ..(*clause).clone() });
        }
    }
    (rows, clauses)
}

/// Whether the language may define a goal.
fn is_goal(functor: Functor) -> bool {
    is_builtin(functor) || is_constraint(functor, Solvers { has_clpfd: true, has_clpq: true, has_reif: true })
}

/// `obvert_builtin/1`, which lists the built-in goals, `obvert_goal/1`, which runs them, and its dual.
fn built_in(writer: ClauseWriter, dispatch: &[&Clause]) -> String {
    let own = dispatch.iter().filter(|clause| !clause.goals().any(|goal| matches!(goal, Goal::Impure(_))));
    let own = own.filter_map(|clause| goal_of(clause)?.1.functor()).filter(|functor| is_goal(*functor));
    let own = own.filter(|functor| functor.name.as_str() != "call").unique();
    let own = own.map(|functor| text(writer, &pattern(functor), &anonymous)).join(", ");
    let mut conditions =
        dispatch.iter().flat_map(|clause| clause.goals()).filter_map(|goal| goal.constraint()?.condition());
    let has_clpfd = conditions.any(|condition| condition.test.numbers() == Some(Numbers::Integers));
    let imports = if has_clpfd { "library(clpq), library(clpfd)" } else { "library(clpq)" };
    let Some((mut program, goal)) = interpreter(imports, &format!("[{PASSED}, [{own}]]")) else { return String::new() };
    let functors = program[goal].clauses.iter().filter_map(|clause| clause.head[0].functor()).unique();
    let rows = functors.map(|functor| format!("obvert_builtin({}).\n", text(writer, &pattern(functor), &anonymous)));
    let rows: String = rows.collect();

    program = Compiled::new(program, Roots::All, Tracing::Off).positive().clone();
    let is_written = |pred: &PredId| program[*pred].origin != Origin::Meta;
    let callees = |pred: PredId| program[pred].callees().filter(is_written).collect_vec();
    let mut preds = closure(&program, [goal].into_iter().chain(program[goal].dual), callees);
    let workers = add_dual_workers(&mut program, &preds);
    preds.extend(workers.values().map(|worker| worker.pred).sorted());
    for &pred in &preds {
        program[pred].functor.name = Symbol::new(&format!("obvert_{}", program[pred].functor.name));
    }
    let (writer, mut sorts) = (ClauseWriter { program: &program, ..writer }, SortNames::default());
    preds.iter().fold(rows, |code, pred| code + "\n" + &definition(writer, &mut sorts, *pred, &workers))
}

/// A program with a predicate that has the clauses which `call/1` gets for these terms. So the export reads a goal
/// by the one definition that `run` has.
fn interpreter(imports: &str, terms: &str) -> Option<(Program, PredId)> {
    let mut loader = Loader::new(&NoFiles);
    loader.text("call", &format!(":- use_module([library(reif), {imports}]).\nterms({terms}).\ngoal(G) :- call(G)."));
    let mut program = Loaded::from(loader).program?;
    let goal = program.find(Functor::new("goal", 1))?;
    let call = program[goal].callees().next()?;
    let is_for_built_in = |clause: &&Clause| clause.head[0].functor().is_some_and(is_goal);
    let clauses = program[call].clauses.iter().filter(is_for_built_in).cloned().collect();
    program[goal].define(clauses);
    Some((program, goal))
}
