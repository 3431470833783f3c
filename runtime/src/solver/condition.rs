//! Built-in goals that wait until their operands are known: arithmetic, the standard order, affixes and type tests.

use std::hash::{Hash, Hasher};

use super::arithmetic::{Arithmetic, Comparison, Number, Numbers, evaluate, has_quotient};
use super::fault::{Cause, Fault};
use super::finite::Ranges;
use super::membership::{Sorts, belongs};
use super::{Affix, Sort, Type, standard};
use crate::term::span::Span;
use crate::term::{Term, Terms, Var, VarSet};

/// Each type with the name of its test and that of the opposite test.
const TYPE_TESTS: [(Type, &str, &str); 7] = [
    (Type::Integer, "integer", "not_integer"),
    (Type::Rational, "rational", "not_rational"),
    (Type::Float, "float", "not_float"),
    (Type::Number, "number", "not_number"),
    (Type::Atom, "atom", "not_atom"),
    (Type::String, "string", "not_string"),
    (Type::Atomic, "atomic", "compound"),
];

const ORDER_TESTS: [(Comparison, &str); 4] =
    [(Comparison::Less, "@<"), (Comparison::AtMost, "@=<"), (Comparison::Greater, "@>"), (Comparison::AtLeast, "@>=")];

/// What a condition asks of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The left is the value of the right.
    Is,
    /// The values of the two compare like this.
    Compare(Comparison),
    /// The same in exact arithmetic, as a constraint of CLP(Q) or CLP(FD).
    Clp(Numbers, Comparison),
    /// Whether the left, which must be an integer, is in the domain that the right is.
    In(bool),
    /// The two terms compare like this in the standard order. Only sequential clauses have `Equal` and `Unequal`.
    Order(Comparison),
    /// Whether the right is such a part of the text on the left.
    Affix(Affix, bool),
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
            (_, 2) if let Some((comparison, _)) = ORDER_TESTS.into_iter().find(|(_, each)| name == *each) => {
                Some(Test::Order(comparison))
            }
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
            Test::Clp(_, comparison) => comparison.clp_names()[0],
            Test::Order(Comparison::Unequal) => "\\==",
            Test::Affix(Affix::Infix, _) => "sub_atom",
            Test::Affix(..) => "atom_concat",
            Test::Order(comparison) => {
                ORDER_TESTS.into_iter().find(|(each, _)| *each == comparison).map_or("==", |(_, name)| name)
            }
            Test::In(true) => "in",
            Test::In(false) => "not_in",
            Test::Sort(_, true) => "$type",
            Test::Sort(_, false) => "$not_type",
            Test::Type(kind, wanted) => {
                let names = TYPE_TESTS.into_iter().find(|(each, ..)| *each == kind);
                names.map_or("call", |(_, yes, no)| if wanted { yes } else { no })
            }
        }
    }
}

/// A goal that makes a [`Test`]. Its span takes no part in equality.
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
    /// It holds if its only variable is this number.
    Assigns(Var, Term),
    /// An operand is not known yet.
    Waits,
}

impl Test {
    /// Whether it evaluates its operands.
    pub fn is_arithmetic(self) -> bool {
        !matches!(self, Test::Order(_) | Test::Affix(..) | Test::Type(..) | Test::Sort(..))
    }

    /// How it evaluates them.
    pub fn arithmetic(self) -> Arithmetic {
        self.numbers().map_or(Arithmetic::Prolog, Arithmetic::Exact)
    }

    /// What its variables range over, if it is a constraint of CLP.
    pub fn numbers(self) -> Option<Numbers> {
        match self {
            Test::Clp(numbers, _) => Some(numbers),
            Test::In(_) => Some(Numbers::Integers),
            _ => None,
        }
    }

    /// How it compares two values, if that is all it does.
    pub fn comparison(self) -> Option<Comparison> {
        if let Test::Compare(comparison) | Test::Clp(_, comparison) = self { Some(comparison) } else { None }
    }

    /// A comparison in the same arithmetic.
    pub fn comparing(self, comparison: Comparison) -> Test {
        self.numbers().map_or(Test::Compare(comparison), |numbers| Test::Clp(numbers, comparison))
    }

    /// Whether it can give a variable a value.
    pub fn is_equation(self) -> bool {
        matches!(self, Test::Is | Test::Clp(_, Comparison::Equal))
    }
}

impl Condition {
    /// Whether it evaluates its operands.
    pub fn is_arithmetic(&self) -> bool {
        self.test.is_arithmetic()
    }

    /// Whether it may round even where its variables are integers.
    pub fn has_fractions(&self) -> bool {
        self.test.numbers().is_none()
            && self.has(|term| matches!(term, Term::Float(_)) || matches!(term.parts(), Some(("/", [_, _]))))
    }

    /// Whether it is a constraint of CLP(FD) with a divisor that another keeps from being zero.
    pub(super) fn is_guarded(&self) -> bool {
        let divides = |term: &Term| matches!(term.parts(), Some(("/" | "//" | "div" | "mod" | "rem", [_, by])) if !by.is_number());
        self.test.numbers() == Some(Numbers::Integers) && self.has(divides)
    }

    fn has(&self, test: impl Fn(&Term) -> bool) -> bool {
        let mut open = vec![&self.left, &self.right];
        std::iter::from_fn(|| open.pop().inspect(|term| open.extend(term.args()))).any(test)
    }

    /// Its operands, as expressions that mean the same in Prolog's arithmetic if that did not round.
    pub(crate) fn sides(&self) -> [Term; 2] {
        [&self.left, &self.right].map(|side| match self.test {
            Test::Clp(numbers, _) => numbers.folded(side),
            _ => side.clone(),
        })
    }

    /// The variables that it may give a value to.
    pub fn results(&self) -> VarSet {
        match self.test {
            Test::Is => self.left.vars(),
            test if test.is_equation() => self.vars(),
            _ => VarSet::default(),
        }
    }

    /// Its only variable that is not known, if it gives that exactly one value whatever the others are.
    pub fn computed(&self, is_known: impl Fn(Var) -> bool) -> Option<Var> {
        let numbers = match self.test {
            Test::Is => return self.left.as_var().filter(|var| !is_known(*var) && self.right.all_vars(&is_known)),
            Test::Clp(numbers, Comparison::Equal) => numbers,
            _ => return None,
        };
        let mut unknown: Vec<Var> = Vec::new();
        self.for_each_var(|var| unknown.extend((!is_known(var)).then_some(var)));
        let [var] = unknown[..] else { return None };
        let has_value = numbers == Numbers::Rationals || !(has_quotient(&self.left) || has_quotient(&self.right));
        (has_value && [&self.left, &self.right].iter().any(|side| numbers.is_invertible(side, var))).then_some(var)
    }

    /// Evaluates it as far as its operands allow.
    pub fn decide(&self) -> Result<Decision, Cause> {
        Ok(match (self.test, &self.left) {
            (Test::Sort(sort, wanted), term) => belongs(term, sort, &Default::default())
                .map_or(Decision::Waits, |belongs| Decision::Known(belongs == wanted)),
            (Test::Order(comparison), left) => standard::compare(left, &self.right)
                .map_or(Decision::Waits, |order| Decision::Known(comparison.admits(order))),
            (Test::Affix(affix, wanted), whole) => affix.decide(whole, &self.right, wanted)?,
            (Test::Type(..), Term::Var(_)) => Decision::Waits,
            (Test::Type(kind, wanted), term) => Decision::Known(kind.holds(term) == wanted),
            (Test::Compare(comparison) | Test::Clp(_, comparison), left) => {
                let arithmetic = self.test.arithmetic();
                match (arithmetic.evaluate(left)?, arithmetic.evaluate(&self.right)?) {
                    (Some(left), Some(right)) => Decision::Known(comparison.admits(left.compare(&right))),
                    _ => self.solved().unwrap_or(Decision::Waits),
                }
            }
            (Test::In(wanted), left) => match (left, Ranges::of(&self.right)?) {
                (Term::Int(_) | Term::Big(_), Some(ranges)) => {
                    let is_in = Number::of(left).and_then(|value| ranges.contains(&value));
                    is_in.map_or(Decision::Waits, |is_in| Decision::Known(is_in == wanted))
                }
                (Term::Var(_) | Term::Int(_) | Term::Big(_), _) => Decision::Waits,
                _ => return Err(Cause::NotAnInteger(left.clone())),
            },
            (Test::Is, left) => match (left, evaluate(&self.right)?) {
                (Term::Var(var), Some(value)) => Decision::Assigns(*var, value.into_term()?),
                (_, Some(value)) => Decision::Known(*left == value.into_term()?),
                (_, None) if left.is_number() || left.as_var().is_some() => Decision::Waits,
                (_, None) => Decision::Known(false),
            },
        })
    }

    /// What an equation of CLP comes to, if it is linear in its only variable.
    fn solved(&self) -> Option<Decision> {
        let Test::Clp(numbers, Comparison::Equal) = self.test else { return None };
        let (var, value) = numbers.root(&self.left, &self.right)?;
        let is_in_range = numbers == Numbers::Rationals || value.denominator().is_one();
        Some(if is_in_range { Decision::Assigns(var, value.into()) } else { Decision::Known(false) })
    }

    /// The condition that holds exactly where this one does not. `is` has none: its negation
    /// needs a variable for the value.
    pub fn opposite(&self) -> Option<Condition> {
        let test = match self.test {
            Test::Is => return None,
            Test::Compare(comparison) | Test::Clp(_, comparison) => self.test.comparing(comparison.opposite()),
            Test::In(true) if let Some(rest) = Ranges::complement_of(&self.right) => {
                return Some(Condition { right: rest, ..self.clone() });
            }
            Test::Order(comparison) => Test::Order(comparison.opposite()),
            Test::Affix(affix, wanted) => Test::Affix(affix, !wanted),
            Test::In(wanted) => Test::In(!wanted),
            Test::Type(kind, wanted) => Test::Type(kind, !wanted),
            Test::Sort(sort, wanted) => Test::Sort(sort, !wanted),
        };
        Some(Condition { test, ..self.clone() })
    }

    /// The goal, as a term.
    pub fn to_term(&self) -> Term {
        let right = match self.test {
            Test::Affix(affix, true) => return affix.goal(&self.left, &self.right),
            Test::Affix(affix, false) => return Term::apply("\\+", [affix.goal(&self.left, &self.right)]),
            Test::Type(..) => None,
            Test::Sort(sort, _) => Some(sort.name().clone()),
            Test::Is | Test::Compare(_) | Test::Clp(..) | Test::In(_) | Test::Order(_) => Some(self.right.clone()),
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
        Test::Type(Type::Unforeseen, _)
        | Test::Compare(_)
        | Test::Clp(..)
        | Test::In(_)
        | Test::Order(_)
        | Test::Affix(..) => {
            return None;
        }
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

/// A goal that was still waiting at the end of a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blocked {
    /// A condition inside a negation.
    Condition(Condition),
    /// A primitive, and what it lacked.
    Goal(Fault),
}
