//! What the program was meant to say, as far as an oracle has told.
//!
//! The oracle is asked only about atoms of the user's predicates, and never what follows from an
//! earlier reply. Connectives, quantifiers and the library mean what they always do.

use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use obvert_runtime::Truth;
use obvert_runtime::unstable::End;
use rustc_hash::FxHashSet;

use super::oracle::{Oracle, Question, Reply};
use crate::analysis::dependency::reachable;
use crate::inspect::conjunction::{Answers, Conjunction, Effort, Judge};
use crate::inspect::engine::Engine;
use crate::inspect::source::{Kind, Source};
use crate::inspect::spelling::Line;
use crate::ir::{Atom, Matcher, Origin, PredId, Region, Terms, VarSet, deep};

/// The most calls, one inside another, that are worked out from their clauses.
const DEEPEST: usize = 500;

/// The intended interpretation.
pub(super) struct Intended<'a> {
    source: &'a Source<'a>,
    oracle: &'a mut dyn Oracle,
    /// For the library.
    engine: Engine,
    /// The replies, by their atoms as written, with the variables numbered from zero.
    replies: IndexMap<Atom, (Effort, Rc<Answers>)>,
    trusted: FxHashSet<PredId>,
    /// The calls that are being worked out from their clauses.
    open: FxHashSet<Atom>,
    /// Each question and its reply, as text.
    pub dialogue: IndexMap<String, String>,
    pub is_stopped: bool,
}

impl<'a> Intended<'a> {
    pub fn new(source: &'a Source<'a>, oracle: &'a mut dyn Oracle) -> Intended<'a> {
        let program = source.program;
        let engine = Engine::new(source, program.ids().filter(|pred| program[*pred].origin == Origin::Library));
        let (replies, trusted, open, dialogue) = Default::default();
        Intended { source, oracle, engine, replies, trusted, open, dialogue, is_stopped: false }
    }

    /// Records what the user has said of a ground atom without being asked.
    pub fn assume(&mut self, atom: &Atom, holds: bool) {
        let written = self.source.as_written(atom);
        let list = Vec::from_iter(
            holds.then(|| (Region { pattern: written.args.clone(), constraints: Vec::new() }, Truth::True)),
        );
        self.replies.insert(written, (Effort::UTMOST, Rc::new(Answers { list, end: Some(End::Complete) })));
    }

    /// Whether a predicate's clauses may be at fault.
    pub fn suspects(&self, atom: &Atom) -> bool {
        let pred = self.source.as_written(atom).pred;
        self.source.program[pred].origin == Origin::Source && !self.trusted.contains(&pred)
    }

    /// The oracle's reply, unless it trusts the predicate.
    fn consult(&mut self, written: &Atom, effort: Effort) -> Option<Rc<Answers>> {
        let call = written.renumbered(&mut VarSet::default());
        let is_final = |(spent, answers): &&(Effort, Rc<Answers>)| answers.is_complete() || *spent >= effort;
        let covers = |(asked, (_, answers)): &(&Atom, &(Effort, Rc<Answers>))| {
            asked.pred == call.pred && answers.is_complete() && Matcher::of(&asked.args, &call.args).is_some()
        };
        let known = self.replies.get(&call).filter(is_final).or_else(|| Some(self.replies.iter().find(covers)?.1));
        if let Some((_, answers)) = known {
            return Some(answers.clone());
        }
        let text = Line::about(self.source, written).atom(written);
        let question =
            Question { text, functor: self.source.program[call.pred].functor, args: call.args.clone(), effort };
        let answers = match if self.is_stopped { Reply::Stop } else { self.oracle.reply(&question) } {
            Reply::Instances(list, is_complete) => Answers { list, end: is_complete.then_some(End::Complete) },
            Reply::Trust => {
                self.trusted.insert(call.pred);
                return None;
            }
            Reply::Stop => {
                self.is_stopped = true;
                Answers { list: Vec::new(), end: None }
            }
        };
        self.dialogue.insert(question.text, self.reply_text(written, &answers));
        let answers = Rc::new(answers);
        self.replies.insert(call, (effort, answers.clone()));
        Some(answers)
    }

    fn reply_text(&self, atom: &Atom, answers: &Answers) -> String {
        const MOST_SHOWN: usize = 6;
        let instance = |(region, _): &(Region, Truth)| {
            let (bindings, constraints) = self.source.confine(&atom.args, region, &[])?;
            let instance = bindings.apply(atom);
            let line = Line::about(self.source, &instance);
            Some(line.provided(line.atom(&instance), &constraints))
        };
        match (&answers.list[..], atom.all_vars(|_| false)) {
            ([], _) if !answers.is_complete() => "unknown".to_owned(),
            ([], is_ground) => if is_ground { "no" } else { "none" }.to_owned(),
            ([(_, truth), ..], true) => if *truth == Truth::True { "yes" } else { "undefined" }.to_owned(),
            (all, false) => {
                let more = (all.len() > MOST_SHOWN || !answers.is_complete()).then(|| "…".to_owned());
                all.iter().take(MOST_SHOWN).filter_map(instance).chain(more).join(" ; ")
            }
        }
    }

    /// The answers that a call's clauses give, where what they call is as intended.
    fn by_clauses(&mut self, atom: &Atom, effort: Effort) -> Answers {
        let (source, call) = (self.source, atom.renumbered(&mut VarSet::default()));
        if self.open.len() >= DEEPEST || !self.open.insert(call.clone()) {
            return Answers { list: Vec::new(), end: None };
        }
        let is_ground = atom.all_vars(|_| false);
        let (mut list, mut is_complete): (Vec<(Region, Truth)>, bool) = (Vec::new(), true);
        for resolvent in source.resolvents(atom, &[], "") {
            let most = if is_ground { 1 } else { effort.answers };
            let found = deep(|| Conjunction::new(atom, &resolvent).solutions(source, self, Truth::True, most));
            is_complete &= found.is_complete;
            let regions = found.list.iter().filter_map(|case| Region::new(&case.head.args, &case.constraints));
            list.extend(regions.map(|region| (region, Truth::True)));
            if is_ground && list.iter().any(|(region, _)| region.is_point()) {
                is_complete = true;
                break;
            }
        }
        self.open.remove(&call);
        Answers { list, end: is_complete.then_some(End::Complete) }
    }
}

impl Judge for Intended<'_> {
    fn ask(&mut self, atom: &Atom, effort: Effort) -> Rc<Answers> {
        let (source, program) = (self.source, self.source.program);
        let is_users = |pred: &PredId| program[*pred].origin == Origin::Source;
        if program[atom.pred].origin == Origin::Library && !reachable(program, [atom.pred]).iter().any(is_users) {
            return self.engine.ask(atom, effort);
        }
        let written = source.as_written(atom);
        let is_askable = source.kind(atom.pred) == Kind::Written && self.suspects(atom);
        let Some(answers) = is_askable.then(|| self.consult(&written, effort)).flatten() else {
            return Rc::new(self.by_clauses(atom, effort));
        };
        let narrowed = |(region, truth): &(Region, Truth)| {
            let (bindings, constraints) = source.confine(&written.args, region, &[])?;
            Some((Region::new(&bindings.apply(&atom.args), &constraints)?, *truth))
        };
        Rc::new(Answers { list: answers.list.iter().filter_map(narrowed).collect(), end: answers.end.clone() })
    }
}
