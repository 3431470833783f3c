//! Lloyd's top-down diagnoser ("Foundations of Logic Programming", sections 19 and 20).
//!
//! A *wrong* atom holds and should not. It has a clause instance whose body holds: either that body
//! should hold, and the clause is incorrect, or one of its goals is wrong in turn. A *missing* atom
//! should hold and does not: either no clause has a body that should hold, and the atom is uncovered,
//! or a goal of such a body is missing in turn. A negation swaps the two.
//!
//! Departure: Lloyd has a rule for each connective. Here quantifiers and disjunctions are already
//! clauses of predicates that cannot be at fault. No atom is visited twice, so loops do no harm.

mod intended;
pub mod oracle;

use obvert_runtime::Truth;
use obvert_runtime::unstable::Budget;
use rustc_hash::FxHashSet;

pub use intended::{Exchange, ReplySummary};

use super::citation::Citation;
use super::conjunction::Conjunction;
use super::evaluator::Evaluator;
use super::goal_writer::GoalWriter;
use super::instance::instances;
use super::interpretation::{GoalVerdict, Interpretation};
use super::view::ProgramView;
use crate::ir::{Atom, Goal, PredId, Query, Span, Terms, deep};
use intended::Intended;
use oracle::Oracle;

/// The atoms that are visited. Recursion that builds terms could otherwise go on for ever.
const MOST_VISITS: usize = 5000;
/// The solutions of one body that are tried, and the ground instances of each. Either may be infinitely many, and each
/// instance may cost the oracle some questions.
const MOST_SOLUTIONS: usize = 200;
const MOST_INSTANCES: usize = 8;

/// Who says that the goal has its symptom.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reporter {
    /// The oracle, which is then not asked about the goal again.
    Oracle,
    /// Somebody else, so the oracle may disagree.
    Other,
}

/// What is wrong with a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symptom {
    /// It has an answer that it should not have.
    Wrong,
    /// It lacks an answer that it should have.
    Missing,
}

/// What a diagnosis ends with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DiagnosisOutcome {
    /// A clause with an instance whose body should hold and whose head should not.
    Incorrect {
        /// The clause.
        clause: Span,
        /// That instance.
        instance: String,
        /// Whether it has a body.
        has_body: bool,
    },
    /// An atom that should hold, but that no clause can give from what should hold.
    Uncovered {
        /// The atom.
        atom: String,
        /// Its predicate.
        pred: PredId,
        /// The clauses whose heads match it.
        clauses: Vec<Span>,
        /// Whether some body should hold, but only ever leads back to the atom.
        is_circular: bool,
    },
    /// The program and the oracle agree about the goal.
    NoSymptom,
    /// A limit was reached, or the oracle stopped replying.
    Unknown,
}

/// An outcome, and how it was reached.
pub struct Diagnosis {
    /// Each question to the oracle with its reply, in order.
    pub dialogue: Vec<Exchange>,
    /// The result.
    pub outcome: DiagnosisOutcome,
}

/// Looks for the cause of a symptom.
pub fn diagnose(
    view: &ProgramView,
    query: &Query,
    symptom: Symptom,
    oracle: &mut dyn Oracle,
    reporter: Reporter,
    budget: &Budget,
) -> Diagnosis {
    let mut diagnoser = Diagnoser {
        view,
        actual: Evaluator::new(view.program, [query.pred], budget.clone()),
        intended: Intended::new(view, oracle, budget),
        visited: FxHashSet::default(),
        circular: None,
        is_in_doubt: false,
    };
    if let Some(goal) = view.only_goal(query.pred).filter(|_| reporter == Reporter::Oracle)
        && let Some(atom) = goal.atom().filter(|atom| atom.all_vars(|_| false))
    {
        let should_hold = (symptom == Symptom::Missing) == matches!(goal, Goal::Call(_));
        diagnoser.intended.assume(atom, should_hold);
    }
    let found = diagnoser.visit(&view.call_of(query), symptom);
    let is_in_doubt = diagnoser.is_in_doubt || diagnoser.intended.is_stopped;
    let outcome = match found {
        Some(outcome) => outcome,
        None if is_in_doubt => DiagnosisOutcome::Unknown,
        None if diagnoser.visited.len() == 1 => DiagnosisOutcome::NoSymptom,
        None => diagnoser.circular.unwrap_or(DiagnosisOutcome::Unknown),
    };
    Diagnosis { dialogue: diagnoser.intended.dialogue.into_values().collect(), outcome }
}

struct Diagnoser<'a> {
    view: &'a ProgramView<'a>,
    actual: Evaluator,
    intended: Intended<'a>,
    visited: FxHashSet<(Atom, Symptom)>,
    /// The first missing atom whose clauses led only to atoms that were visited already.
    circular: Option<DiagnosisOutcome>,
    /// Whether something was skipped because it had no verdict.
    is_in_doubt: bool,
}

impl Diagnoser<'_> {
    /// The interpretation in which a goal with this symptom holds.
    fn holding(&mut self, symptom: Symptom) -> &mut dyn Interpretation {
        if symptom == Symptom::Wrong { &mut self.actual } else { &mut self.intended }
    }

    /// The one in which it does not.
    fn failing(&mut self, symptom: Symptom) -> &mut dyn Interpretation {
        if symptom == Symptom::Wrong { &mut self.intended } else { &mut self.actual }
    }

    fn visit(&mut self, atom: &Atom, symptom: Symptom) -> Option<DiagnosisOutcome> {
        self.is_in_doubt |= self.visited.len() >= MOST_VISITS;
        if self.visited.len() >= MOST_VISITS || !self.visited.insert((atom.clone(), symptom)) {
            return None;
        }
        let view = self.view;
        let (mut clauses, mut is_covered, mut is_complete): (Vec<Span>, bool, bool) = (Vec::new(), false, true);
        // What is undefined is not false, so it too can keep a negation from holding.
        let weakest = if symptom == Symptom::Wrong { Truth::Undefined } else { Truth::True };
        for matched in view.matching_clauses(atom, &[], "") {
            let interpretation = self.holding(symptom);
            let solutions = Conjunction::new(atom, &matched).solutions(view, interpretation, weakest, MOST_SOLUTIONS);
            is_complete &= solutions.is_complete;
            is_covered |= !solutions.list.is_empty();
            if let Citation::Clause(span) = matched.citation {
                clauses.push(span);
            }
            for solution in &solutions.list {
                let ground = instances(view, solution, &solution.constraints, MOST_INSTANCES);
                is_complete &= !ground.is_empty();
                let mut outcomes = ground.iter().filter_map(|each| self.examine(each, &matched.citation, symptom));
                if let Some(outcome) = outcomes.next() {
                    return Some(outcome);
                }
            }
        }
        self.is_in_doubt |= !is_complete;
        if symptom == Symptom::Wrong || !is_complete || !self.intended.suspects(atom) {
            return None;
        }
        clauses.dedup();
        let (text, pred) = (GoalWriter::about(view, atom).atom(atom), view.program.uncopied(atom).pred);
        let outcome = DiagnosisOutcome::Uncovered { atom: text, pred, clauses, is_circular: is_covered };
        if is_covered {
            self.circular.get_or_insert(outcome);
            return None;
        }
        Some(outcome)
    }

    /// Looks at a ground instance of a clause whose body holds in one interpretation, and its head not in the other.
    fn examine(&mut self, instance: &Conjunction, citation: &Citation, symptom: Symptom) -> Option<DiagnosisOutcome> {
        let mut is_agreed = true;
        for literal in &instance.body {
            let Some(atom) = literal.goal.atom() else { continue };
            let is_negated = matches!(literal.goal, Goal::Not(_));
            let verdict = self.failing(symptom).verdict(atom);
            self.is_in_doubt |= verdict == GoalVerdict::Unknown;
            if verdict == if is_negated { GoalVerdict::False } else { GoalVerdict::True } {
                continue;
            }
            is_agreed = false;
            let inner = if (symptom == Symptom::Wrong) == is_negated { Symptom::Missing } else { Symptom::Wrong };
            // Only an atom that is meant to be true can be missing, and only one meant to be false, wrong.
            let has_symptom =
                verdict != GoalVerdict::Unknown && (symptom == Symptom::Missing || verdict != GoalVerdict::Undefined);
            if has_symptom && let Some(outcome) = deep(|| self.visit(atom, inner)) {
                return Some(outcome);
            }
        }
        let is_incorrect = is_agreed && symptom == Symptom::Wrong && self.intended.suspects(&instance.head);
        is_incorrect.then(|| DiagnosisOutcome::Incorrect {
            clause: self.view.span(citation),
            instance: GoalWriter::about(self.view, instance).clause(&instance.head, &instance.body),
            has_body: !instance.body.is_empty(),
        })
    }
}
