//! Which variables must be integers, and which floats. `is` ties them together: `5 is X + 2` holds of `3`, not of `3.0`.

use crate::solver::arithmetic::{Number, evaluate};
use crate::solver::{Condition, Constraint, Test, Type};
use crate::term::{Term, Var, VarSet, deep};

/// How a number is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer,
    Float,
}

#[derive(Default)]
pub struct Kinds {
    integers: VarSet,
    floats: VarSet,
}

/// A variable, and the numbers that a type test or a sort confines it to.
pub fn numeric_type(constraint: &Constraint) -> Option<(Var, Type)> {
    let (term, test) = match constraint {
        Constraint::Sorted(term, sort) if let Test::Type(kind, _) = sort.opposite() => (term, Test::Type(kind, true)),
        Constraint::Condition(condition) => (&condition.left, condition.test),
        _ => return None,
    };
    match test {
        Test::Type(kind @ (Type::Integer | Type::Float | Type::Number), true) => Some((term.as_var()?, kind)),
        _ => None,
    }
}

/// Whether a function takes only integers, and gives one.
fn is_integer_division(name: &str) -> bool {
    matches!(name, "mod" | "rem" | "div" | "//")
}

/// The operands of a function whose result is a float if any of them is.
pub fn contagious_operands(term: &Term) -> Option<&[Term]> {
    match term.parts()? {
        ("+" | "-" | "*" | "/" | "plus", operands @ [_, _]) | ("+" | "-" | "abs", operands @ [_]) => Some(operands),
        _ => None,
    }
}

impl Kinds {
    /// What some constraints imply, or `None` if some variable would be of both kinds. An operand of `mod` counts as an
    /// integer, since any other is an error.
    pub fn of(constraints: &[Constraint]) -> Option<Kinds> {
        let mut kinds = Kinds::default();
        for (var, kind) in constraints.iter().filter_map(numeric_type) {
            kinds.integers.extend((kind == Type::Integer).then_some(var));
            kinds.floats.extend((kind == Type::Float).then_some(var));
        }
        let conditions = || constraints.iter().filter_map(Constraint::condition).filter(|each| each.is_arithmetic());
        let mut open: Vec<&Term> = conditions().flat_map(|condition| [&condition.left, &condition.right]).collect();
        while let Some(term) = open.pop() {
            if let Some((name, [dividend, Term::Int(_)])) = term.parts()
                && is_integer_division(name)
                && kinds.kind(dividend) != Some(Kind::Float)
            {
                kinds.require_integer(dividend);
            }
            open.extend(term.args().iter().filter(|arg| !arg.is_ground()));
        }
        let results: Vec<&Condition> = conditions().filter(|condition| condition.test == Test::Is).collect();
        let mut known = usize::MAX;
        while std::mem::replace(&mut known, kinds.integers.len() + kinds.floats.len()) != known {
            for Condition { left, right, .. } in results.iter().chain(results.iter().rev()) {
                if kinds.kind(left) == Some(Kind::Integer) {
                    kinds.require_integer(right);
                }
                match (kinds.kind(right), left.as_var()) {
                    (Some(Kind::Integer), Some(var)) => _ = kinds.integers.insert(var),
                    (Some(Kind::Float), Some(var)) => _ = kinds.floats.insert(var),
                    (Some(kind), None) if kinds.kind(left) != Some(kind) => return None,
                    _ => {}
                }
            }
        }
        kinds.integers.is_disjoint(&kinds.floats).then_some(kinds)
    }

    fn require_integer(&mut self, expression: &Term) {
        self.integers.extend(expression.as_var());
        for operand in contagious_operands(expression).into_iter().flatten().filter(|operand| !operand.is_ground()) {
            deep(|| self.require_integer(operand));
        }
    }

    /// The kind of an expression's value, if that is known.
    pub fn kind(&self, expression: &Term) -> Option<Kind> {
        if let Some(var) = expression.as_var() {
            return self
                .integers
                .contains(&var)
                .then_some(Kind::Integer)
                .or(self.floats.contains(&var).then_some(Kind::Float));
        } else if expression.is_ground() {
            let value = evaluate(expression).ok()??;
            return Some(if matches!(value, Number::Float(_)) { Kind::Float } else { Kind::Integer });
        }
        let (name, operands) = expression.parts()?;
        let kinds: Vec<Option<Kind>> = deep(|| operands.iter().map(|operand| self.kind(operand)).collect());
        let shared = kinds[0].filter(|kind| kinds.iter().all(|other| *other == Some(*kind)));
        match (name, operands.len()) {
            _ if contagious_operands(expression).is_some() && kinds.contains(&Some(Kind::Float)) => Some(Kind::Float),
            // The quotient of two integers is one only if it is whole.
            ("/", 2) => None,
            _ if contagious_operands(expression).is_some() => shared,
            ("min" | "max", 2) => shared,
            (_, 2) if is_integer_division(name) => Some(Kind::Integer),
            ("integer" | "round" | "truncate" | "trunc" | "floor" | "ceiling", 1) => Some(Kind::Integer),
            _ => None,
        }
    }

    pub fn is_integer(&self, expression: &Term) -> bool {
        self.kind(expression) == Some(Kind::Integer)
    }
}
