//! The questions of a diagnosis, and who replies to them.

use itertools::Itertools;
use obvert_runtime::Truth;
use obvert_runtime::unstable::Budget;

use crate::front::syntax::{Dialect, read_goal};
use crate::inspect::evaluator::Evaluator;
use crate::inspect::interpretation::{CallAnswers, Effort, Interpretation};
use crate::ir::{Atom, Functor, Matcher, Origin, PredId, Program, Region, Term, Terms};

/// Which instances of an atom should hold?
pub struct Question {
    /// The atom as text.
    pub text: String,
    pub(super) functor: Functor,
    pub(super) args: Vec<Term>,
    pub(super) effort: Effort,
}

/// What an oracle says.
pub enum OracleReply {
    /// These instances of the arguments should hold.
    Instances(CallAnswers),
    /// The predicate's own clauses are right, whatever the predicates that they call may do.
    Trust,
    /// There will be no more replies.
    Stop,
}

/// Knows what the program should say: the user, or a correct program.
pub trait Oracle {
    /// Replies to a question.
    fn reply(&mut self, question: &Question) -> OracleReply;
}

impl Question {
    /// Whether the atom has no variables, so that the reply is yes or no.
    pub fn is_ground(&self) -> bool {
        self.args.iter().all(Term::is_ground)
    }

    /// The reply that a line of text gives: a word, or instances of the atom with `;` between them.
    pub fn parse_reply(&self, line: &str, dialect: &Dialect) -> Option<OracleReply> {
        let region = |args: &[Term]| Some((Region::new(&args.to_vec(), &Vec::new())?, Truth::True));
        let instances = match line.trim().trim_end_matches('.').to_lowercase().as_str() {
            "y" | "yes" if self.is_ground() => vec![region(&self.args)?],
            "all" => vec![region(&self.args)?],
            "n" | "no" | "none" => Vec::new(),
            "t" | "trust" => return Some(OracleReply::Trust),
            "q" | "quit" => return Some(OracleReply::Stop),
            _ => {
                let (mut atoms, mut open): (Vec<Term>, _) = (Vec::new(), vec![read_goal(0, line, dialect).ok()?.term]);
                while let Some(term) = open.pop() {
                    match term.parts() {
                        Some((";" | "|", both @ [_, _])) => open.extend(both.iter().rev().cloned()),
                        _ => atoms.push(term),
                    }
                }
                let instance = |atom: &Term| {
                    let is_instance =
                        atom.functor() == Some(self.functor) && Matcher::of(&self.args, atom.args()).is_some();
                    if is_instance { region(atom.args()) } else { None }
                };
                atoms.iter().map(instance).collect::<Option<_>>()?
            }
        };
        Some(OracleReply::Instances(CallAnswers { list: instances, is_complete: true }))
    }
}

/// A correct program, as an oracle. It trusts the predicates that it does not define.
pub struct ReferenceProgram<'a> {
    program: &'a Program,
    evaluator: Evaluator,
}

impl<'a> ReferenceProgram<'a> {
    /// The oracle that this program is.
    pub fn new(program: &'a Program, budget: &Budget) -> ReferenceProgram<'a> {
        ReferenceProgram { program, evaluator: Evaluator::new(program, program.ids(), budget.clone()) }
    }
}

impl Oracle for ReferenceProgram<'_> {
    fn reply(&mut self, question: &Question) -> OracleReply {
        let is_written = |pred: &PredId| matches!(self.program[*pred].origin, Origin::Source | Origin::Library);
        let Some(pred) = self.program.find(question.functor).filter(is_written) else { return OracleReply::Trust };
        // `call/N` knows only the goals that are left as data once the known ones have their copies.
        let copies = self.program.copied.iter().filter(|(_, original)| original.pred == pred);
        let copy = copies.sorted_by_key(|(copy, _)| **copy).find_map(|(copy, original)| {
            let own = Region::everything(self.program[*copy].functor.arity).pattern;
            let args = Matcher::of(&original.args, &question.args)?.apply(&own)?;
            Some((Atom { pred: *copy, args }, original.args.clone()))
        });
        let whole = || (Atom { pred, args: question.args.clone() }, Region::everything(question.args.len()).pattern);
        let (call, written) = copy.unwrap_or_else(whole);
        let answers = self.evaluator.ask(&call, question.effort);
        let as_written = |(region, truth): &(Region, Truth)| {
            let pattern = written.substitute(|var| region.pattern[var.index()].clone());
            Some((Region::new(&pattern, &region.constraints)?, *truth))
        };
        OracleReply::Instances(CallAnswers {
            list: answers.list.iter().filter_map(as_written).collect(),
            is_complete: answers.is_complete,
        })
    }
}
