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
use rustc_hash::FxHashSet;

use super::conjunction::{Conjunction, Effort, Judge};
use super::engine::Engine;
use super::explain::Verdict;
use super::instance::instances;
use super::source::{Citation, Source};
use super::spelling::Line;
use crate::ir::{Atom, Goal, PredId, Query, Span, Terms, deep};
use intended::Intended;
use oracle::Oracle;

/// The most atoms that are visited, solutions of one body that are tried, and instances of each.
const MOST_VISITS: usize = 5000;
const MOST_SOLUTIONS: usize = 200;
const MOST_INSTANCES: usize = 8;

/// What is amiss with a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symptom {
    /// It has an answer that it should not have.
    Wrong,
    /// It lacks an answer that it should have.
    Missing,
}

/// What a diagnosis ends with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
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

/// A finding, and how it was reached.
pub struct Diagnosis {
    /// Each question to the oracle with its reply, in order.
    pub dialogue: Vec<(String, String)>,
    /// The result.
    pub finding: Finding,
}

/// Looks for the cause of a symptom. If `is_vouched`, the oracle is the one who reported it, and is not
/// asked about it again.
pub fn diagnose(
    source: &Source,
    query: &Query,
    symptom: Symptom,
    oracle: &mut dyn Oracle,
    is_vouched: bool,
) -> Diagnosis {
    let mut diagnoser = Diagnoser {
        source,
        actual: Engine::new(source, [query.pred]),
        intended: Intended::new(source, oracle),
        visited: FxHashSet::default(),
        circular: None,
        is_in_doubt: false,
    };
    if let Some(goal) = source.only_goal(query.pred).filter(|_| is_vouched)
        && let Some(atom) = goal.atom().filter(|atom| atom.all_vars(|_| false))
    {
        diagnoser.intended.assume(atom, (symptom == Symptom::Missing) == matches!(goal, Goal::Call(_)));
    }
    let found = diagnoser.visit(&source.call_of(query), symptom);
    let is_in_doubt = diagnoser.is_in_doubt || diagnoser.intended.is_stopped;
    let finding = match found {
        Some(finding) => finding,
        None if is_in_doubt => Finding::Unknown,
        None if diagnoser.visited.len() == 1 => Finding::NoSymptom,
        None => diagnoser.circular.unwrap_or(Finding::Unknown),
    };
    Diagnosis { dialogue: diagnoser.intended.dialogue.into_iter().collect(), finding }
}

struct Diagnoser<'a> {
    source: &'a Source<'a>,
    actual: Engine,
    intended: Intended<'a>,
    visited: FxHashSet<(Atom, Symptom)>,
    /// The first missing atom whose clauses led only to atoms that were visited already.
    circular: Option<Finding>,
    /// Whether something was passed over for want of a verdict.
    is_in_doubt: bool,
}

impl Diagnoser<'_> {
    /// The judge in whose view a goal with this symptom holds, or else the other one.
    fn judge(&mut self, symptom: Symptom, is_believer: bool) -> &mut dyn Judge {
        if (symptom == Symptom::Wrong) == is_believer { &mut self.actual } else { &mut self.intended }
    }

    fn visit(&mut self, atom: &Atom, symptom: Symptom) -> Option<Finding> {
        self.is_in_doubt |= self.visited.len() >= MOST_VISITS;
        if self.visited.len() >= MOST_VISITS || !self.visited.insert((atom.clone(), symptom)) {
            return None;
        }
        let source = self.source;
        let (mut clauses, mut is_covered, mut is_complete): (Vec<Span>, bool, bool) = (Vec::new(), false, true);
        // What is undefined is not false, so it too can keep a negation from holding.
        let weakest = if symptom == Symptom::Wrong { Truth::Undefined } else { Truth::True };
        for resolvent in source.resolvents(atom, &[], "") {
            let judge = self.judge(symptom, true);
            let solutions = Conjunction::new(atom, &resolvent).solutions(source, judge, weakest, MOST_SOLUTIONS);
            is_complete &= solutions.is_complete;
            is_covered |= !solutions.list.is_empty();
            clauses.extend(if let Citation::Clause(span) = resolvent.citation { Some(span) } else { None });
            for solution in &solutions.list {
                let ground = instances(source, solution, &solution.constraints, MOST_INSTANCES);
                is_complete &= !ground.is_empty();
                let mut findings = ground.iter().filter_map(|each| self.examine(each, &resolvent.citation, symptom));
                if let Some(finding) = findings.next() {
                    return Some(finding);
                }
            }
        }
        self.is_in_doubt |= !is_complete;
        if symptom == Symptom::Wrong || !is_complete || !self.intended.suspects(atom) {
            return None;
        }
        clauses.dedup();
        let (text, pred) = (Line::about(source, atom).atom(atom), source.as_written(atom).pred);
        let finding = Finding::Uncovered { atom: text, pred, clauses, is_circular: is_covered };
        if is_covered {
            self.circular.get_or_insert(finding);
            return None;
        }
        Some(finding)
    }

    /// Looks at a ground instance of a clause whose body holds for one judge, and whose head does not for the other.
    fn examine(&mut self, instance: &Conjunction, citation: &Citation, symptom: Symptom) -> Option<Finding> {
        let mut is_agreed = true;
        for literal in &instance.body {
            let Some(atom) = literal.goal.atom() else { continue };
            let is_negated = matches!(literal.goal, Goal::Not(_));
            let verdict = verdict(self.judge(symptom, false), atom);
            self.is_in_doubt |= verdict == Verdict::Unknown;
            if verdict == if is_negated { Verdict::False } else { Verdict::True } {
                continue;
            }
            is_agreed = false;
            let inner = if (symptom == Symptom::Wrong) == is_negated { Symptom::Missing } else { Symptom::Wrong };
            // Only an atom that is meant to be true can be missing, and only one meant to be false, wrong.
            let is_amiss =
                verdict != Verdict::Unknown && (symptom == Symptom::Missing || verdict != Verdict::Undefined);
            if let Some(finding) = is_amiss.then(|| deep(|| self.visit(atom, inner))).flatten() {
                return Some(finding);
            }
        }
        let is_incorrect = is_agreed && symptom == Symptom::Wrong && self.intended.suspects(&instance.head);
        is_incorrect.then(|| Finding::Incorrect {
            clause: self.source.span(citation),
            instance: Line::about(self.source, instance).clause(&instance.head, &instance.body),
            has_body: !instance.body.is_empty(),
        })
    }
}

/// What a judge says of a ground atom.
fn verdict(judge: &mut dyn Judge, atom: &Atom) -> Verdict {
    let answers = judge.ask(atom, Effort::UTMOST);
    match answers.list.first() {
        Some((region, truth)) if region.is_point() => (*truth).into(),
        None if answers.is_complete() => Verdict::False,
        _ => Verdict::Unknown,
    }
}
