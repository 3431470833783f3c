//! One answer, as data and as text.

use std::fmt;
use std::rc::Rc;
use std::sync::{LazyLock, OnceLock};

use obvert_runtime::unstable::to_public;
use obvert_runtime::{Term, Truth};

use super::{Goal, Value};
use crate::front::syntax::{MAX_PRIORITY, Operators};
use crate::ir::Region;
use crate::ir::notation::answer::AnswerText;

/// Values for a goal's variables, and what must hold of the variables in those values.
///
/// It displays as a goal, such as `L = [X|_], X \= a`.
#[derive(Clone)]
pub struct Answer {
    region: Region,
    truth: Truth,
    goal: Rc<Goal>,
    /// Its values and then its constraints. They are made on demand, since that interns their atoms.
    terms: OnceLock<Box<[Term]>>,
}

/// The operators that text is written with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// Those of the program.
    Program,
    /// Only those that every Prolog reader has.
    Portable,
}

/// The parts of an answer, as source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// Each answer variable that has a value, with that. An unbound one stands under its own name in the others.
    pub bindings: Vec<(String, String)>,
    /// What must hold of the variables, as goals.
    pub constraints: Vec<String>,
}

impl Answer {
    pub(super) fn new(region: Region, truth: Truth, goal: Rc<Goal>) -> Answer {
        Answer { region, truth, goal, terms: OnceLock::new() }
    }

    /// Whether its instances are true, or undefined.
    pub fn truth(&self) -> Truth {
        self.truth
    }

    /// The value of the answer variable with this name.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.bindings().find_map(|(each, value)| (each == name).then_some(value))
    }

    /// Each answer variable with its value, in the order of the goal.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, Value)> {
        self.goal.variables().zip(self.region.pattern.iter().cloned().map(Value))
    }

    /// The disequations, arithmetic and type tests that are left, as goals.
    pub fn conditions(&self) -> impl ExactSizeIterator<Item = Value> {
        self.region.constraints.iter().map(|constraint| Value(constraint.to_term()))
    }

    /// Its parts as source text.
    pub fn written(&self, notation: Notation) -> Written {
        static PORTABLE: LazyLock<Operators> = LazyLock::new(Operators::portable);
        let own = self.operators();
        let operators = if notation == Notation::Portable { &PORTABLE } else { own };
        let AnswerText { bindings, constraints } =
            AnswerText::new(&self.region, self.goal.answer_variables(), (operators, own), MAX_PRIORITY);
        Written { bindings: bindings.into_iter().map(|(name, text)| (name.to_string(), text)).collect(), constraints }
    }

    /// [`Answer::get`] as a [`Term`], whose atoms are never freed. An unbound variable has a [`Term::Var`].
    pub fn value(&self, name: &str) -> Option<&Term> {
        self.values().find_map(|(each, value)| (each == name).then_some(value))
    }

    /// [`Answer::bindings`] as terms.
    pub fn values(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.goal.variables().zip(self.terms())
    }

    /// [`Answer::conditions`] as terms. A disequation holds for every value of its
    /// [universal](crate::Var::is_universal) variables.
    pub fn constraints(&self) -> &[Term] {
        &self.terms()[self.region.pattern.len()..]
    }

    pub(super) fn parts(&self) -> (&Region, &[crate::ir::Symbol]) {
        (&self.region, self.goal.answer_variables())
    }

    fn terms(&self) -> &[Term] {
        let all = || self.bindings().map(|(_, value)| value).chain(self.conditions());
        self.terms.get_or_init(|| all().map(|Value(term)| to_public(&term)).collect())
    }

    fn operators(&self) -> &Operators {
        &self.goal.batch.loaded.dialect.operators
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&AnswerText::with_truth(&self.region, self.truth, self.goal.answer_variables(), self.operators()))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Answer({self})")
    }
}
