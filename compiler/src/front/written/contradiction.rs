//! Tests that cannot all hold: `X < 0` and `X >= 0`, `p(X)` and `\+ p(X)`, `atom(X)` and `integer(X)`.

use std::cmp::Ordering::{Equal, Greater, Less};

use rustc_hash::FxHashMap;

use super::placed::conjuncts;
use crate::ir::{Comparison, Number, Term, Terms, TextKind, Var, deep, evaluate};

// The kinds of term, one bit each.
const INTEGER: u8 = 1;
const FLOAT: u8 = 2;
const ATOM: u8 = 4;
const STRING: u8 = 8;
const COMPOUND: u8 = 16;
const UNBOUND: u8 = 32;
/// A rational that is no integer.
const FRACTION: u8 = 64;

/// Whether a goal of the language or the library binds nothing.
pub fn is_test(goal: &Term) -> bool {
    Order::of(goal).is_some()
        || type_test(goal).is_some()
        || matches!(goal.parts(), Some(("==" | "\\==" | "\\=" | "!=" | "dif", [_, _]) | ("ground", [_])))
}

/// The operand of a type test, and the kinds of term that can pass it.
fn type_test(goal: &Term) -> Option<(&Term, u8)> {
    let (name, [operand]) = goal.parts()? else { return None };
    let kinds = match name {
        "integer" => INTEGER,
        "float" => FLOAT,
        "rational" => INTEGER | FRACTION,
        "number" => INTEGER | FRACTION | FLOAT,
        "atom" => ATOM,
        "string" => STRING,
        "atomic" => INTEGER | FRACTION | FLOAT | ATOM | STRING,
        "compound" => COMPOUND,
        "callable" | "is_list" => ATOM | COMPOUND,
        "var" => UNBOUND,
        "nonvar" => !UNBOUND,
        _ => return None,
    };
    Some((operand, kinds))
}

fn kinds(term: &Term) -> u8 {
    match term {
        Term::Var(_) => u8::MAX,
        Term::Transient(transient) if transient.kind() == TextKind::String => STRING,
        Term::Atom(_) | Term::Transient(_) => ATOM,
        Term::Int(_) | Term::Big(_) => INTEGER,
        Term::Float(_) => FLOAT,
        Term::Rational(_) => FRACTION,
        Term::Str(_) => STRING,
        Term::Compound(_) => COMPOUND,
    }
}

/// A comparison of numbers, or one in the standard order of terms. A number stands on the right.
#[derive(Clone, Copy)]
struct Order<'t> {
    left: &'t Term,
    comparison: Comparison,
    right: &'t Term,
    is_standard: bool,
}

impl<'t> Order<'t> {
    fn of(goal: &'t Term) -> Option<Order<'t>> {
        let (name, [left, right]) = goal.parts()? else { return None };
        let comparison = Comparison::named(name.trim_start_matches('@'))?;
        let order = Order { left, comparison, right, is_standard: name.starts_with('@') };
        Some(if left.is_number() { order.mirrored() } else { order })
    }

    fn mirrored(self) -> Order<'t> {
        Order { left: self.right, comparison: self.comparison.mirrored(), right: self.left, ..self }
    }

    fn is_false(self) -> bool {
        // Only a division is evaluated, as in `0 mod 2 =:= 1`: a power could take seconds.
        let is_cheap = matches!(self.left.parts(), Some(("mod" | "rem" | "//", [Term::Int(_), Term::Int(_)])));
        let left = if is_cheap { evaluate(self.left).ok().flatten() } else { Number::of(self.left) };
        match left.zip(Number::of(self.right)) {
            Some((left, right)) if !self.is_standard => !self.comparison.admits(left.compare(&right)),
            _ => self.left == self.right && !self.comparison.admits(Equal),
        }
    }

    fn excludes(self, other: Order) -> bool {
        let other = if self.left == other.left { other } else { other.mirrored() };
        let bounds = Number::of(self.right).zip(Number::of(other.right)).map(|(own, other)| own.compare(&other));
        // In the standard order 1.0 is before 1.
        let bounds = bounds.filter(|order| order.is_ne() || !self.is_standard);
        let (own, others) = (|ordering| self.comparison.admits(ordering), |ordering| other.comparison.admits(ordering));
        self.is_standard == other.is_standard
            && self.left == other.left
            && match bounds.or((self.right == other.right).then_some(Equal)) {
                Some(Equal) => ![Less, Equal, Greater].into_iter().any(|ordering| own(ordering) && others(ordering)),
                Some(side) => !own(side.reverse()) && !others(side),
                None => false,
            }
    }
}

/// Whether goals, among which is no equation, evidently have no common answer.
pub fn is_contradictory(goals: &[Term]) -> bool {
    let mut counts: FxHashMap<Var, usize> = FxHashMap::default();
    goals.iter().for_each(|goal| goal.for_each_var(|var| *counts.entry(var).or_default() += 1));
    let covers = |pattern: &Term, term: &Term| covers(pattern, term, &|var| counts[&var] == 1);
    let holds = |goal: &Term| match goal.parts() {
        Some(("=" | "==", [left, right])) => covers(left, right) || covers(right, left),
        // Under a further negation a wildcard asks for more, not less.
        _ if has_negation(goal) => goals.contains(goal),
        _ => goals.iter().any(|other| covers(goal, other)),
    };
    let (mut orders, mut types): (Vec<Order>, FxHashMap<&Term, u8>) = Default::default();
    for goal in goals {
        let is_false = match goal.parts() {
            Some(("fail" | "false", []) | ("throw", [_])) => true,
            Some(("dif" | "\\==" | "!=", [left, right])) => left == right,
            Some(("\\=", [left, right])) => covers(left, right) || covers(right, left),
            Some(("not" | "\\+", [inner])) => {
                orders.extend(Order::of(inner).map(|order| Order { comparison: order.comparison.opposite(), ..order }));
                if let Some((operand, passing)) = type_test(inner).filter(|_| inner.name() != Some("is_list".into())) {
                    *types.entry(operand).or_insert(kinds(operand)) &= !passing;
                }
                conjuncts(inner).iter().all(holds)
            }
            _ => {
                orders.extend(Order::of(goal));
                if let Some((operand, passing)) = type_test(goal) {
                    *types.entry(operand).or_insert(kinds(operand)) &= passing;
                }
                false
            }
        };
        if is_false {
            return true;
        }
    }
    types.values().any(|kinds| *kinds == 0)
        || orders.iter().any(|order| order.is_false() || orders.iter().any(|other| order.excludes(*other)))
}

fn has_negation(goal: &Term) -> bool {
    matches!(
        goal.parts(),
        Some(("\\+" | "not" | "tnot" | "not_exists" | "sk_not" | "\\=" | "forall" | "all" | "->" | "*->", [_, ..]))
    ) || deep(|| goal.args().iter().any(|arg| !arg.is_ground() && has_negation(arg)))
}

/// Whether a term is the pattern, with anything in place of its local variables.
fn covers(pattern: &Term, term: &Term, is_local: &impl Fn(Var) -> bool) -> bool {
    match pattern {
        Term::Var(var) if is_local(*var) => true,
        Term::Compound(_) if pattern.functor() == term.functor() => {
            pattern.args().iter().zip(term.args()).all(|(pattern, term)| covers(pattern, term, is_local))
        }
        _ => pattern == term,
    }
}
