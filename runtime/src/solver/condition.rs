//! Built-in goals that wait until their operands are known: arithmetic and type tests.

use std::hash::{Hash, Hasher};

use super::Sort;
use super::arithmetic::{Comparison, evaluate};
use super::fault::Cause;
use super::membership::belongs;
use crate::term::span::Span;
use crate::term::{Term, Terms, TextKind};

/// A set of terms that the outermost symbol decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// `integer/1`
    Integer,
    /// `float/1`
    Float,
    /// `number/1`
    Number,
    /// `atom/1`
    Atom,
    /// `string/1`
    String,
    /// `atomic/1`
    Atomic,
    /// The goals that `call/N` has no clause for. No term that a program builds is one, but an
    /// unbound goal might be.
    Unforeseen,
}

/// Each type with the name of its test and that of the opposite test.
const TYPE_TESTS: [(Type, &str, &str); 6] = [
    (Type::Integer, "integer", "not_integer"),
    (Type::Float, "float", "not_float"),
    (Type::Number, "number", "not_number"),
    (Type::Atom, "atom", "not_atom"),
    (Type::String, "string", "not_string"),
    (Type::Atomic, "atomic", "compound"),
];

impl Type {
    /// Whether a term that is not a variable belongs to it.
    pub fn holds(self, term: &Term) -> bool {
        match self {
            Type::Integer => matches!(term, Term::Int(_) | Term::Big(_)),
            Type::Float => matches!(term, Term::Float(_)),
            Type::Number => term.is_number(),
            Type::Atom => matches!(term.text(), Some((TextKind::Atom, _))),
            Type::String => matches!(term.text(), Some((TextKind::String, _))),
            Type::Atomic => !matches!(term, Term::Compound(_)),
            Type::Unforeseen => false,
        }
    }
}

/// What a condition asks of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The left is the value of the right.
    Is,
    /// The values of the two compare like this.
    Compare(Comparison),
    /// Whether the left belongs to the type. The right is unused.
    Type(Type, bool),
    /// The same for a sort.
    Sort(Sort, bool),
}

impl Test {
    /// The test that a built-in predicate makes.
    pub fn named(name: &str, arity: usize) -> Option<Test> {
        match (name, arity) {
            ("is", 2) => Some(Test::Is),
            (_, 2) => Comparison::named(name).map(Test::Compare),
            (_, 1) => {
                let (kind, positive, _) = TYPE_TESTS.into_iter().find(|(_, yes, no)| name == *yes || name == *no)?;
                Some(Test::Type(kind, name == positive))
            }
            _ => None,
        }
    }

    /// The name of its built-in predicate.
    pub fn name(self) -> &'static str {
        match self {
            Test::Is => "is",
            Test::Compare(comparison) => comparison.name(),
            Test::Sort(_, true) => "$type",
            Test::Sort(_, false) => "$not_type",
            Test::Type(kind, wanted) => {
                let names = TYPE_TESTS.into_iter().find(|(each, ..)| *each == kind);
                names.map_or("call", |(_, yes, no)| if wanted { yes } else { no })
            }
        }
    }
}

/// A goal of arithmetic or a type test. Its span takes no part in equality.
#[derive(Clone, Debug, Eq)]
pub struct Condition {
    /// What is asked.
    pub test: Test,
    /// The first operand.
    pub left: Term,
    /// The second; `[]` for a type test.
    pub right: Term,
    /// The goal that a fault points at.
    pub span: Span,
}

/// What can be said of a condition now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Decision {
    /// Its truth value.
    Known(bool),
    /// It holds if its left operand, a variable, is this number.
    Assigns(Term),
    /// An operand is not known yet.
    Waits,
}

impl Condition {
    /// Evaluates it as far as its operands allow.
    pub fn decide(&self) -> Result<Decision, Cause> {
        Ok(match (self.test, &self.left) {
            (Test::Sort(sort, wanted), term) => belongs(term, sort, &Default::default())
                .map_or(Decision::Waits, |belongs| Decision::Known(belongs == wanted)),
            (Test::Type(..), Term::Var(_)) => Decision::Waits,
            (Test::Type(kind, wanted), term) => Decision::Known(kind.holds(term) == wanted),
            (Test::Compare(comparison), left) => match (evaluate(left)?, evaluate(&self.right)?) {
                (Some(left), Some(right)) => Decision::Known(comparison.admits(left.compare(&right))),
                _ => Decision::Waits,
            },
            (Test::Is, left) => match (left, evaluate(&self.right)?) {
                (Term::Var(_), Some(value)) => Decision::Assigns(value.into_term()?),
                (_, Some(value)) => Decision::Known(*left == value.into_term()?),
                (_, None) if left.is_number() || left.as_var().is_some() => Decision::Waits,
                (_, None) => Decision::Known(false),
            },
        })
    }

    /// The condition that holds exactly where this one does not. `is` has none: its negation
    /// needs a variable for the value.
    pub fn opposite(&self) -> Option<Condition> {
        let test = match self.test {
            Test::Is => return None,
            Test::Compare(comparison) => Test::Compare(comparison.opposite()),
            Test::Type(kind, wanted) => Test::Type(kind, !wanted),
            Test::Sort(sort, wanted) => Test::Sort(sort, !wanted),
        };
        Some(Condition { test, ..self.clone() })
    }

    /// The goal, as a term.
    pub fn to_term(&self) -> Term {
        let right = match self.test {
            Test::Type(..) => None,
            Test::Sort(sort, _) => Some(sort.name().clone()),
            Test::Is | Test::Compare(_) => Some(self.right.clone()),
        };
        Term::apply(self.test.name(), [self.left.clone()].into_iter().chain(right))
    }
}

impl PartialEq for Condition {
    fn eq(&self, other: &Condition) -> bool {
        (self.test, &self.left, &self.right) == (other.test, &other.left, &other.right)
    }
}

impl Hash for Condition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.test, &self.left, &self.right).hash(state);
    }
}

impl Terms for Condition {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        visit(&self.left);
        visit(&self.right);
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Condition {
        Condition { left: replace(&self.left), right: replace(&self.right), ..*self }
    }
}
