//! What the program was meant to say, as far as an oracle has told.
//!
//! The oracle is asked only about atoms of the user's predicates, and never what follows from an
//! earlier reply. Connectives, quantifiers and the library mean what they always do.

use std::rc::Rc;

use indexmap::IndexMap;
use obvert_runtime::Truth;
use obvert_runtime::unstable::Budget;
use rustc_hash::FxHashSet;

use super::oracle::{Oracle, OracleReply, Question};
use crate::analysis::dependency::reachable;
use crate::inspect::conjunction::Conjunction;
use crate::inspect::evaluator::Evaluator;
use crate::inspect::goal_writer::GoalWriter;
use crate::inspect::interpretation::{CallAnswers, Effort, GoalVerdict, Interpretation};
use crate::inspect::view::{PredicateKind, ProgramView};
use crate::ir::{Atom, Matcher, Origin, PredId, Region, Terms, VarSet, deep};

/// The most calls, one inside another, that are worked out from their clauses. Recursion that builds terms has no end.
const DEEPEST: usize = 500;
/// The instances of one reply that the dialogue keeps. They are shown on one line.
const MOST_KEPT: usize = 6;

/// A question to the oracle, and its reply.
pub struct Exchange {
    /// The atom that was asked about, as text.
    pub atom: String,
    /// The reply.
    pub reply: ReplySummary,
}

/// A reply, cut to a size that can be shown.
pub enum ReplySummary {
    /// The verdict on a ground atom, or `Unknown` for any atom that nothing was learnt about.
    Verdict(GoalVerdict),
    /// The atom has variables, and should hold for no values of them.
    NoInstances,
    /// It should hold for some.
    Instances {
        /// The first few, as text.
        first: Vec<String>,
        /// Whether there may be others.
        has_more: bool,
    },
}

/// The intended interpretation.
pub(super) struct Intended<'a> {
    view: &'a ProgramView<'a>,
    oracle: &'a mut dyn Oracle,
    /// For the library.
    evaluator: Evaluator,
    /// The replies, by their atoms as written, with the variables numbered from zero.
    replies: IndexMap<Atom, (Effort, Rc<CallAnswers>)>,
    trusted: FxHashSet<PredId>,
    /// The calls that are being worked out from their clauses.
    open: FxHashSet<Atom>,
    /// The last exchange about each atom, by the atom's text.
    pub dialogue: IndexMap<String, Exchange>,
    pub is_stopped: bool,
}

impl<'a> Intended<'a> {
    pub fn new(view: &'a ProgramView<'a>, oracle: &'a mut dyn Oracle, budget: &Budget) -> Intended<'a> {
        let program = view.program;
        let library = program.ids().filter(|pred| program[*pred].origin == Origin::Library);
        let evaluator = Evaluator::new(program, library, budget.clone());
        let (replies, trusted, open, dialogue) = Default::default();
        Intended { view, oracle, evaluator, replies, trusted, open, dialogue, is_stopped: false }
    }

    /// Records what the user has said of a ground atom without being asked.
    pub fn assume(&mut self, atom: &Atom, holds: bool) {
        let written = self.view.as_written(atom);
        let list = if holds { vec![(Region::instances(written.args.clone()), Truth::True)] } else { Vec::new() };
        self.replies.insert(written, (Effort::MAXIMUM, Rc::new(CallAnswers { list, is_complete: true })));
    }

    /// Whether a predicate's clauses may be at fault.
    pub fn suspects(&self, atom: &Atom) -> bool {
        let pred = self.view.as_written(atom).pred;
        self.view.program[pred].origin == Origin::Source && !self.trusted.contains(&pred)
    }

    /// The oracle's reply, unless it trusts the predicate.
    fn ask_oracle(&mut self, written: &Atom, effort: Effort) -> Option<Rc<CallAnswers>> {
        let call = written.renumbered(&mut VarSet::default());
        let is_final = |(spent, answers): &&(Effort, Rc<CallAnswers>)| answers.is_complete || *spent >= effort;
        let covers = |(asked, (_, answers)): &(&Atom, &(Effort, Rc<CallAnswers>))| {
            asked.pred == call.pred && answers.is_complete && Matcher::of(&asked.args, &call.args).is_some()
        };
        let known = self.replies.get(&call).filter(is_final).or_else(|| Some(self.replies.iter().find(covers)?.1));
        if let Some((_, answers)) = known {
            return Some(answers.clone());
        }
        let text = GoalWriter::about(self.view, written).atom(written);
        let question =
            Question { text, functor: self.view.program[call.pred].functor, args: call.args.clone(), effort };
        let answers = match if self.is_stopped { OracleReply::Stop } else { self.oracle.reply(&question) } {
            OracleReply::Instances(answers) => answers,
            OracleReply::Trust => {
                self.trusted.insert(call.pred);
                return None;
            }
            OracleReply::Stop => {
                self.is_stopped = true;
                CallAnswers::default()
            }
        };
        let exchange = Exchange { atom: question.text.clone(), reply: self.summary(written, &answers) };
        self.dialogue.insert(question.text, exchange);
        let answers = Rc::new(answers);
        self.replies.insert(call, (effort, answers.clone()));
        Some(answers)
    }

    fn summary(&self, atom: &Atom, answers: &CallAnswers) -> ReplySummary {
        let instance = |(region, _): &(Region, Truth)| {
            let (bindings, constraints) = self.view.confine(&atom.args, region, &[])?;
            let instance = bindings.apply(atom);
            let writer = GoalWriter::about(self.view, &instance);
            Some(writer.provided(writer.atom(&instance), &constraints))
        };
        match (&answers.list[..], atom.all_vars(|_| false)) {
            ([], _) if !answers.is_complete => ReplySummary::Verdict(GoalVerdict::Unknown),
            ([], true) => ReplySummary::Verdict(GoalVerdict::False),
            ([(_, truth), ..], true) => ReplySummary::Verdict((*truth).into()),
            ([], false) => ReplySummary::NoInstances,
            (all, false) => ReplySummary::Instances {
                first: all.iter().take(MOST_KEPT).filter_map(instance).collect(),
                has_more: all.len() > MOST_KEPT || !answers.is_complete,
            },
        }
    }

    /// The answers that a call's clauses give, where what they call is as intended.
    fn by_clauses(&mut self, atom: &Atom, effort: Effort) -> CallAnswers {
        let (view, call) = (self.view, atom.renumbered(&mut VarSet::default()));
        if self.open.len() >= DEEPEST || !self.open.insert(call.clone()) {
            return CallAnswers::default();
        }
        let is_ground = atom.all_vars(|_| false);
        let (mut list, mut is_complete): (Vec<(Region, Truth)>, bool) = (Vec::new(), true);
        for matched in view.matching_clauses(atom, &[], "") {
            let most = if is_ground { 1 } else { effort.answers };
            let found = deep(|| Conjunction::new(atom, &matched).solutions(view, self, Truth::True, most));
            is_complete &= found.is_complete;
            let regions = found.list.iter().filter_map(|case| Region::new(&case.head.args, &case.constraints));
            list.extend(regions.map(|region| (region, Truth::True)));
            if is_ground && list.iter().any(|(region, _)| region.is_point()) {
                is_complete = true;
                break;
            }
        }
        self.open.remove(&call);
        CallAnswers { list, is_complete }
    }
}

impl Interpretation for Intended<'_> {
    fn ask(&mut self, atom: &Atom, effort: Effort) -> Rc<CallAnswers> {
        let (view, program) = (self.view, self.view.program);
        let is_users = |pred: &PredId| program[*pred].origin == Origin::Source;
        if program[atom.pred].origin == Origin::Library && !reachable(program, [atom.pred]).iter().any(is_users) {
            return self.evaluator.ask(atom, effort);
        }
        let written = view.as_written(atom);
        let is_askable = view.kind(atom.pred) == PredicateKind::Written && self.suspects(atom);
        let Some(answers) = is_askable.then(|| self.ask_oracle(&written, effort)).flatten() else {
            return Rc::new(self.by_clauses(atom, effort));
        };
        let narrowed = |(region, truth): &(Region, Truth)| {
            let (bindings, constraints) = view.confine(&written.args, region, &[])?;
            Some((Region::new(&bindings.apply(&atom.args), &constraints)?, *truth))
        };
        Rc::new(CallAnswers {
            list: answers.list.iter().filter_map(narrowed).collect(),
            is_complete: answers.is_complete,
        })
    }
}
