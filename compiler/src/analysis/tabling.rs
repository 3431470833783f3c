//! Which predicates are evaluated by tables.
//!
//! Recursion that builds no terms, in it or below it, has finite tables, and gets them unasked. It
//! builds none if its arguments are variables, ground terms, or patterns such as `box(_)` whose
//! variables lead nowhere. An atom may also take a term apart, as in `q(Y) :- q(f(Y))`, if all the
//! answers that it matches are ground.

use obvert_runtime::Term;
use obvert_runtime::unstable::{Clause, Constraint, Goal, PredId, Solved, Tabling, Terms, Test, VarSet};

use super::dependency::Components;
use crate::program::{Origin, Program, Request, Semantics};

/// What holds of a component and of all that it depends on.
#[derive(Clone, Copy)]
struct Traits {
    builds_no_terms: bool,
    /// Whether its answers start from facts, and are all ground.
    is_range_restricted: bool,
    /// Whether it reads a large table of facts, or a tabled predicate.
    reads_data: bool,
}

/// How each predicate is tabled, by its index.
pub fn tabling(program: &Program) -> Vec<Option<Tabling>> {
    let components = Components::of(program);
    let mut traits =
        vec![Traits { builds_no_terms: true, is_range_restricted: true, reads_data: false }; program.len()];
    let mut tabling: Vec<Option<Tabling>> = vec![None; program.len()];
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
            && clauses().all(|clause| is_range_restricted(clause, &traits));
        members.iter().for_each(|pred| traits[pred.index()].is_range_restricted = is_range_restricted);
        let builds_no_terms = !any(&|pred| program[pred].origin == Origin::Meta)
            && clauses().all(|clause| builds_no_terms(clause, &traits));
        let reads_data = any(&|pred| {
            program[pred].facts.is_some() || program[pred].callees().any(|callee| traits[callee.index()].reads_data)
        });

        let is_asked = any(&|pred| program[pred].request == Some(Request::Table));
        let is_refused = any(&|pred| {
            program[pred].request == Some(Request::NoTable)
                || program[pred].origin == Origin::Query
                || program[pred].facts.is_some()
        });
        // A join over data gains a plan, and loses its duplicates.
        let is_join = || reads_data && is_range_restricted && clauses().all(is_flat) && clauses().any(is_join);
        let is_finite = builds_no_terms && (is_recursive || is_asked || is_join());
        let is_tabled = !is_refused && (is_finite || (is_asked && !loops_are_undefined));
        for pred in members {
            traits[pred.index()] = Traits { builds_no_terms, is_range_restricted, reads_data: reads_data || is_tabled };
            tabling[pred.index()] = is_tabled.then_some(Tabling { is_finite, loops_are_undefined });
        }
    }
    tabling
}

fn is_range_restricted(clause: &Clause, traits: &[Traits]) -> bool {
    let grounds = |goal: &&Goal| matches!(goal, Goal::Call(atom) if traits[atom.pred.index()].is_range_restricted);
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

fn builds_no_terms(clause: &Clause, traits: &[Traits]) -> bool {
    if clause.head.iter().all(Term::is_ground) && clause.body.is_empty() {
        return true;
    }
    let occurrences = clause.occurrences();
    let is_inert = |term: &Term| term.is_flat() || term.all_vars(|var| occurrences[var.index()] == 1);
    clause.head.iter().all(is_inert)
        && clause.goals().all(|goal| match goal {
            Goal::Call(atom) | Goal::Not(atom) => {
                let callee = traits[atom.pred.index()];
                callee.builds_no_terms
                    && (atom.args.iter().all(is_inert) || (callee.is_range_restricted && matches!(goal, Goal::Call(_))))
            }
            Goal::Equal(left, right) => is_inert(left) && is_inert(right),
            Goal::Constraint(Constraint::Differ(disequation)) => match disequation.solve() {
                Solved::Depends(solved) => {
                    solved.pairs().all(|(_, value)| value.as_var().is_some() || value.vars().is_empty())
                }
                Solved::True | Solved::False => true,
            },
            // A result may be tested, but not passed on.
            Goal::Constraint(Constraint::Condition(condition)) => {
                let is_passed = |var| {
                    clause.head.mentions(var)
                        || clause.goals().any(|other| other.constraint().is_none() && other.mentions(var))
                };
                condition.test != Test::Is || !condition.left.any_var(is_passed)
            }
            Goal::Constraint(Constraint::Sorted(..)) | Goal::Undefined | Goal::Impure(_) => true,
        })
}
