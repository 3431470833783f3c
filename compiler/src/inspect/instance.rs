//! Ground instances that satisfy constraints.
//!
//! A variable that only disequations restrict becomes a *fresh constant*, which occurs nowhere else. A program
//! cannot tell fresh constants apart, so what holds of one holds of them all. A variable of a closed sort takes each
//! constructor in turn.

use std::collections::VecDeque;

use itertools::Itertools;
use obvert_runtime::unstable::evaluate;
use rustc_hash::FxHashSet;

use super::view::{ProgramView, satisfiable};
use crate::ir::{Bindings, Constraint, Term, Terms, Var, VarSet, has_witness};

/// The start of a fresh constant's name. The rest is the name of its variable.
const MARK: &str = "\0fresh ";
/// The most values that are tried for all the variables together. Constraints may have no instance among
/// those values, and a recursive sort has no last one.
const MOST_TRIED: usize = 2000;
/// The most constants of the program that are tried for one variable: few, so that other variables get their turn.
const MOST_NAMED: usize = 24;

/// The variable that a fresh constant is named after.
pub(super) fn fresh_constant_name(term: &Term) -> Option<&'static str> {
    if let Term::Atom(name) = term { name.as_str().strip_prefix(MARK) } else { None }
}

/// The constants in something.
fn constants(holder: &impl Terms) -> Vec<Term> {
    let (mut found, mut open): (Vec<Term>, Vec<Term>) = (Vec::new(), Vec::new());
    let mut seen: FxHashSet<Term> = FxHashSet::default();
    holder.for_each_term(&mut |term| open.push(term.clone()));
    while let Some(term) = open.pop() {
        if seen.insert(term.clone()) {
            open.extend_from_slice(term.args());
            if term.is_ground() && term.args().is_empty() {
                found.push(term);
            }
        }
    }
    found
}

/// Up to `most` ground instances of `subject` that satisfy the constraints, fresh constants first.
pub(super) fn instances<T: Terms + Clone>(
    view: &ProgramView,
    subject: &T,
    constraints: &[Constraint],
    most: usize,
) -> Vec<T> {
    let mut found: Vec<T> = Vec::new();
    let mut open = VecDeque::from([(subject.clone(), constraints.to_vec(), None)]);
    let mut tried = 0;
    while let Some((subject, constraints, value)) = open.pop_back().filter(|_| found.len() < most && tried < MOST_TRIED)
    {
        let Some(var) = subject.vars().first().copied() else {
            if has_witness(&constraints) {
                found.push(subject);
            }
            continue;
        };
        let Some(value) = value else {
            let values = values(view, var, &subject, &constraints);
            open.extend(values.into_iter().rev().map(|value| (subject.clone(), constraints.clone(), Some(value))));
            continue;
        };
        let mut bindings = Bindings::default();
        bindings.unify(&Term::Var(var), &value);
        let left = satisfiable(&constraints, &mut bindings);
        match left.filter(|left| has_witness(&left.renumbered(&mut VarSet::default()))) {
            // A recursive constructor could be chosen for ever, so what it leaves open comes last.
            Some(left) if !value.is_ground() => {
                tried += 1;
                open.push_front((bindings.apply(&subject), left, None));
            }
            Some(left) => open.push_back((bindings.apply(&subject), left, None)),
            None => tried += 1,
        }
    }
    found
}

/// What to try for a variable: a fresh constant, the terms at hand, and numbers near those in the constraints.
fn values(view: &ProgramView, var: Var, subject: &impl Terms, constraints: &Vec<Constraint>) -> Vec<Term> {
    let name = view.name(var);
    let sort = constraints.iter().filter_map(Constraint::sorted).find(|(term, _)| term.as_var() == Some(var));
    let shapes = sort.iter().flat_map(|(_, sort)| sort.constructors()).take(MOST_TRIED / 2);
    let constructed = shapes.map(|(shape, _)| shape.filled(|_| Term::Var(view.fresh(name))));
    if sort.is_some_and(|(_, sort)| sort.is_closed()) {
        return constructed.collect();
    }
    let (present, bounds) = (constants(subject), constants(constraints));
    let stem = Some(name.as_str().trim_start_matches('_')).filter(|stem| !stem.is_empty()).unwrap_or("any");
    let serials = std::iter::once(String::new()).chain((2..).map(|serial: usize| serial.to_string()));
    let mut unused = serials.map(|serial| Term::atom(format!("{MARK}{stem}{serial}").as_str()));
    let fresh = unused.find(|fresh| !present.contains(fresh) && !bounds.contains(fresh));

    let near = bounds.iter().chain(&[Term::Int(0)]).flat_map(|bound| match *bound {
        Term::Int(value) => {
            let whole = [0, 1, -1, 2, -2].map(|step| Term::Int(value.saturating_add(step)));
            whole.into_iter().chain([Term::float(value as f64 + 0.5)]).collect()
        }
        Term::Float(value) => vec![bound.clone(), Term::float(value.next_up()), Term::float(value.next_down())],
        Term::Rational(_) => {
            let beside =
                |step: i64| Term::apply("+", [bound.clone(), Term::apply("rdiv", [Term::Int(step), Term::Int(1000)])]);
            [0, 1, -1].into_iter().filter_map(|step| evaluate(&beside(step)).ok()??.into_term().ok()).collect()
        }
        _ => Vec::new(),
    });
    let has_tests = constraints.iter().any(|constraint| constraint.disequation().is_none());
    let near: Vec<Term> = near.chain([Term::Str(name)]).filter(|_| has_tests).collect();
    let clauses = view.program.ids().flat_map(|pred| view.program[pred].clauses.iter());
    let named = clauses.take(MOST_TRIED).flat_map(constants).unique().take(MOST_NAMED);
    fresh
        .into_iter()
        .chain(near)
        .chain(present.into_iter().take(MOST_NAMED))
        .chain(named)
        .chain(constructed)
        .unique()
        .collect()
}
