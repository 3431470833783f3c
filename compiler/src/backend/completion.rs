//! Clark's completion of a program, one formula for each predicate.

use itertools::Itertools;

use super::source::ordered;
use crate::front::syntax::Operators;
use crate::ir::notation::clause::{ClauseWriter, variable_names};
use crate::ir::{Atom, Clause, Goal, Literal, Origin, PredId, Program, Symbol, Term, Terms, Var};

/// The formulas for these predicates, written with `<->`, `;`, `,`, `not` and `some/2`.
pub fn completion(program: &Program, preds: &[PredId], operators: &Operators) -> String {
    let writer = ClauseWriter::new(program, operators);
    let formula = |pred: PredId| {
        let parameters: Vec<Symbol> =
            (1..=program[pred].functor.arity).map(|place| Symbol::new(&format!("A{place}"))).collect();
        let head =
            writer.atom(&Atom { pred, args: (0..parameters.len() as u32).map(Term::var).collect() }, &parameters);
        match &program.all_clauses(pred).iter().map(|clause| disjunct(&writer, clause, &parameters)).collect_vec()[..] {
            [] => format!("{head} <-> false.\n"),
            [only] => format!("{head} <-> {only}.\n"),
            several => format!("{head} <->\n    {}.\n", several.join("\n  ; ")),
        }
    };
    ordered(program, preds).into_iter().filter(|pred| program[*pred].origin != Origin::Query).map(formula).join("\n")
}

/// A clause as a condition on the parameters. A variable that is a whole argument becomes that parameter.
fn disjunct(writer: &ClauseWriter, clause: &Clause, parameters: &[Symbol]) -> String {
    let width = parameters.len() as u32;
    let place = |var: Var| clause.head.iter().position(|arg| arg.as_var() == Some(var));
    let moved = clause.substitute(|var| Term::var(place(var).map_or(width + var.0, |place| place as u32)));
    let head: Vec<Term> = (0..width).map(Term::var).collect();
    let equal = |(left, right): (&Term, &Term)| Literal::new(Goal::Equal(left.clone(), right.clone()), clause.span);
    let body: Vec<Literal> = head
        .iter()
        .zip(&moved.head)
        .filter(|(left, right)| left != right)
        .map(equal)
        .chain(moved.body.into_iter().filter(|literal| !literal.goal.is_sort()))
        .collect();
    // Every variable is quantified by name, so each is counted as if it occurred twice more.
    let all: Vec<Term> = head.iter().cloned().chain(body.vars().into_iter().map(Term::Var)).collect();
    let named = Clause {
        head: [&all[..], &all[..]].concat(),
        body,
        names: [parameters, &clause.names[..]].concat(),
        span: clause.span,
    };
    let names = variable_names(&named);
    let goals = writer.body(&named, &names);
    let locals = named.body.vars().into_iter().filter(|var| var.0 >= width).map(|var| names[var.index()]).join(",");
    match (locals.is_empty(), &goals[..]) {
        (_, []) => "true".to_owned(),
        (true, _) => goals.join(", "),
        (false, [only]) => format!("some([{locals}], {only})"),
        (false, _) => format!("some([{locals}], ({}))", goals.join(", ")),
    }
}
