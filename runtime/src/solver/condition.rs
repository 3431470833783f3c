//! Built-in goals that wait until their operands are known: arithmetic and type tests.

use std::hash::{Hash, Hasher};

use super::arithmetic::{Comparison, evaluate};
use super::fault::Cause;
use super::membership::{Sorts, belongs};
use super::{Sort, Type};
use crate::term::span::Span;
use crate::term::{Term, Terms};

/// Each type with the name of its test and that of the opposite test.
const TYPE_TESTS: [(Type, &str, &str); 6] = [
    (Type::Integer, "integer", "not_integer"),
    (Type::Float, "float", "not_float"),
    (Type::Number, "number", "not_number"),
    (Type::Atom, "atom", "not_atom"),
    (Type::String, "string", "not_string"),
    (Type::Atomic, "atomic", "compound"),
];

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

impl Test {
    /// Whether it evaluates its operands.
    pub fn is_arithmetic(self) -> bool {
        matches!(self, Test::Is | Test::Compare(_))
    }
}

impl Condition {
    /// Whether it evaluates its operands.
    pub fn is_arithmetic(&self) -> bool {
        self.test.is_arithmetic()
    }

    /// Whether it holds a float or a division, and so may round even where its variables are integers.
    pub fn has_fractions(&self) -> bool {
        let mut open = vec![&self.left, &self.right];
        std::iter::from_fn(|| open.pop().inspect(|term| open.extend(term.args())))
            .any(|term| matches!(term, Term::Float(_)) || matches!(term.parts(), Some(("/", [_, _]))))
    }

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

impl Sort {
    /// The test for its opposite.
    pub fn opposite(self) -> Test {
        match self.constants().filter(|_| self.constructors().next().is_none()) {
            Some(kind) => Test::Type(kind, false),
            None => Test::Sort(self, false),
        }
    }
}

/// The truth of a waiting condition, if the sorts of its variables decide it.
pub(super) fn decided(condition: &Condition, sorts: &Sorts) -> Option<bool> {
    let (kind, wanted) = match condition.test {
        Test::Sort(sort, wanted) => return belongs(&condition.left, sort, sorts).map(|belongs| belongs == wanted),
        Test::Type(Type::Unforeseen, _) | Test::Compare(_) => return None,
        Test::Type(kind, wanted) => (kind, wanted),
        Test::Is => (Type::Number, true),
    };
    let sort = sorts.get(&condition.left.as_var()?)?;
    let shapes = sort.constructors().map(|(shape, _)| shape.filled(Term::var));
    let mut verdicts = sort.sample_constants().chain(shapes).map(|term| kind.holds(&term) == wanted);
    let first = verdicts.next()?;
    (verdicts.all(|verdict| verdict == first) && !(first && condition.test == Test::Is)).then_some(first)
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
