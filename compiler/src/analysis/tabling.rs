//! Which predicates are evaluated by tables.
//!
//! Recursion that builds no terms, in it or below it, has finite tables, and gets them by default. It
//! builds none if its arguments are variables, ground terms, or patterns such as `box(_)` whose
//! variables occur nowhere else. An atom may also take a term apart, as in `q(Y) :- q(f(Y))`, if all the
//! answers that it matches are ground.
//!
//! Where it calls something that does build terms, as `member/2` does, `finite` may show the same.

use super::dependency::Components;
use super::finite::{Finiteness, has_inert_head, is_flat_disequation, is_inert, is_passed_on};
use crate::ir::{Clause, Constraint, Goal, Origin, PredId, Program, Request, Semantics, Tabling, Term, Terms, VarSet};

/// What holds of a component and of all that it depends on.
#[derive(Clone, Copy)]
struct Properties {
    builds_no_terms: bool,
    /// Whether its answers start from facts, and are all ground.
    is_range_restricted: bool,
    /// Whether it reads a large table of facts, or a tabled predicate.
    reads_data: bool,
}

/// Whether a predicate is evaluated by tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TablingChoice {
    Untabled,
    /// Its tables may be infinite, so a search only tries them beside the clauses.
    Optional,
    Tabled(Tabling),
}

impl TablingChoice {
    /// How it is tabled, if it always is.
    pub fn tabling(self) -> Option<Tabling> {
        if let TablingChoice::Tabled(tabling) = self { Some(tabling) } else { None }
    }
}

/// How each predicate is tabled, by its index.
pub fn tabling(program: &Program) -> Vec<TablingChoice> {
    let components = Components::of(program);
    let mut properties =
        vec![Properties { builds_no_terms: true, is_range_restricted: true, reads_data: false }; program.len()];
    let (mut tabling, mut finite) =
        (vec![TablingChoice::Untabled; program.len()], Finiteness::new(program, &components));
    for members in components.lowest_first() {
        let any = |test: &dyn Fn(PredId) -> bool| members.iter().any(|pred| test(*pred));
        let clauses = || members.iter().flat_map(|pred| program[*pred].clauses.iter());
        let is_recursive = components.is_recursive(members[0]);
        let loops_are_undefined =
            is_recursive && (program.semantics == Semantics::Completion || any(&|pred| program[pred].dual.is_some()));

        let has_facts = clauses()
            .any(|clause| clause.atoms().all(|atom| components.number(atom.pred) != components.number(members[0])));
        let is_range_restricted = !loops_are_undefined
            && (has_facts || !is_recursive)
            && clauses().all(|clause| is_range_restricted(clause, &properties));
        members.iter().for_each(|pred| properties[pred.index()].is_range_restricted = is_range_restricted);
        let builds_no_terms = !any(&|pred| program[pred].origin == Origin::Meta || program[pred].primitive.is_some())
            && clauses().all(|clause| builds_no_terms(clause, &properties));
        let reads_data = any(&|pred| {
            program[pred].facts.is_some() || program[pred].callees().any(|callee| properties[callee.index()].reads_data)
        });

        let is_asked = any(&|pred| program[pred].request == Some(Request::Table));
        let is_refused = any(&|pred| {
            program[pred].request == Some(Request::NoTable)
                || program[pred].origin == Origin::Query
                || program[pred].facts.is_some()
                || program[pred].primitive.is_some()
                || program[pred].is_sequential()
        }); // A join over data gains a plan, and loses its duplicates.
        let is_join = || reads_data && is_range_restricted && clauses().all(is_flat) && clauses().any(is_join);
        // A frame may stand for a source whose loops are false, but which was not shown to have finite tables. To
        // call those loops undefined would contradict it.
        let is_framed = loops_are_undefined && program.semantics != Semantics::Completion;
        let is_over_data = is_recursive
            && !is_framed
            && !is_refused
            && !any(&|pred| program[pred].origin == Origin::Meta)
            && clauses().all(has_inert_head);
        let is_finite = if builds_no_terms {
            is_recursive || is_asked || is_join()
        } else {
            is_over_data && finite.has_finite_tables(members[0])
        };
        let is_tabled = !is_refused && (is_finite || (is_asked && !loops_are_undefined));
        let is_own = |pred: PredId| components.number(pred) == components.number(members[0]);
        let is_stratified =
            || clauses().flat_map(Clause::goals).all(|goal| !matches!(goal, Goal::Not(atom) if is_own(atom.pred)));
        let is_library = || any(&|pred| program[pred].origin == Origin::Library);
        let choice = if any(&|pred| program[pred].best.is_some()) {
            TablingChoice::Tabled(Tabling { is_finite: false, loops_are_undefined: false })
        } else if is_tabled {
            TablingChoice::Tabled(Tabling { is_finite, loops_are_undefined })
        } else if is_over_data && !loops_are_undefined && is_stratified() && !is_library() {
            TablingChoice::Optional
        } else {
            TablingChoice::Untabled
        };
        for pred in members {
            properties[pred.index()] =
                Properties { builds_no_terms, is_range_restricted, reads_data: reads_data || is_tabled };
            tabling[pred.index()] = choice;
        }
    }
    tabling
}

fn is_range_restricted(clause: &Clause, properties: &[Properties]) -> bool {
    let grounds = |goal: &&Goal| matches!(goal, Goal::Call(atom) if properties[atom.pred.index()].is_range_restricted);
    let ground: VarSet = clause.goals().filter(grounds).flat_map(Terms::vars).collect();
    clause.head.all_vars(|var| ground.contains(&var))
}

fn is_flat(clause: &Clause) -> bool {
    clause.head.iter().chain(clause.atoms().flat_map(|atom| &atom.args)).all(Term::is_flat)
}

/// Whether a clause drops variables, or has an atom that shares none with those before it.
fn is_join(clause: &Clause) -> bool {
    let calls: Vec<&Goal> = clause.goals().filter(|goal| matches!(goal, Goal::Call(_))).collect();
    let is_product = calls.len() > 2 && !calls[1].any_var(|var| calls[0].mentions(var));
    is_product || clause.head.vars().len() < clause.names.len()
}

fn builds_no_terms(clause: &Clause, properties: &[Properties]) -> bool {
    if clause.head.iter().all(Term::is_ground) && clause.body.is_empty() {
        return true;
    }
    let occurrences = clause.occurrences();
    let is_inert = |term: &Term| is_inert(term, &occurrences);
    clause.head.iter().all(is_inert)
        && clause.goals().all(|goal| match goal {
            Goal::Call(atom) | Goal::Not(atom) => {
                let callee = properties[atom.pred.index()];
                callee.builds_no_terms
                    && (atom.args.iter().all(is_inert) || (callee.is_range_restricted && matches!(goal, Goal::Call(_))))
            }
            Goal::Equal(left, right) => is_inert(left) && is_inert(right),
            Goal::Constraint(Constraint::Differ(disequation)) => is_flat_disequation(disequation),
            // A result may be tested, but not passed on.
            Goal::Constraint(Constraint::Condition(condition)) => {
                !condition.results().into_iter().any(|var| is_passed_on(clause, var))
            }
            Goal::Constraint(Constraint::Sorted(..)) | Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => true,
        })
}
