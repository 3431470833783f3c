//! What single goals say about types: annotations, equations and arithmetic.

use crate::ir::{Constraint, Functor, Goal, Program, Term, Type, Var};
use obvert_runtime::unstable::{Condition, Numbers, Terms, Test};

/// The goals that state a type in compiled output.
pub fn annotations() -> [Functor; 2] {
    ["$type", "$not_type"].map(|name| Functor::new(name, 2))
}

/// Whether a goal is `'$type'(X, Type)` or its opposite, which compiled output has where nothing else gives a type.
pub(super) fn is_annotation(program: &Program, goal: &Goal) -> bool {
    matches!(goal, Goal::Call(atom) if annotations().contains(&program[atom.pred].functor))
}

/// The pairs of terms that an equation or a disequation compares. Tuples on both sides only group them.
pub(super) fn equated(goal: &Goal) -> Vec<(Term, Term)> {
    let (mut left, mut right) = match goal {
        Goal::Equal(left, right) => (left, right),
        Goal::Constraint(Constraint::Differ(disequation)) => (&disequation.left, &disequation.right),
        _ => return Vec::new(),
    };
    let mut pairs: Vec<(Term, Term)> = Vec::new();
    while let (Some((",", [a, lefts])), Some((",", [b, rights]))) = (left.parts(), right.parts()) {
        pairs.push((a.clone(), b.clone()));
        (left, right) = (lefts, rights);
    }
    pairs.push((left.clone(), right.clone()));
    pairs
}

/// The variables that must be integers for an expression to give one. `None` if it may give a float even so.
pub(super) fn integer_operands(expression: &Term) -> Option<Vec<Var>> {
    let (mut open, mut operands) = (vec![expression], Vec::new());
    while let Some(term) = open.pop() {
        match term.functor().map(|functor| functor.parts()) {
            Some(("+" | "-" | "*" | "min" | "max" | "plus", 2) | ("+" | "-" | "abs" | "sign", 1)) => {
                open.extend(term.args())
            }
            Some(("//" | "mod" | "rem" | "div" | "gcd" | "lcm" | "<<" | ">>" | "/\\" | "\\/" | "xor", 2)) => {}
            Some(("integer" | "round" | "truncate" | "trunc" | "floor" | "ceiling" | "succ" | "msb" | "\\", 1)) => {}
            None if Type::Integer.holds(term) => {}
            _ => operands.push(term.as_var()?),
        }
    }
    Some(operands)
}

/// The terms that a condition may give a value to, each with an expression for the kind of that value.
pub(super) fn assignments(condition: &Condition) -> Vec<(Term, Term)> {
    let each = |value: Term| condition.vars().into_iter().map(|var| (Term::Var(var), value.clone())).collect();
    match condition.test.numbers() {
        Some(Numbers::Integers) => each(Term::Int(0)),
        Some(Numbers::Rationals) => each(Term::apply("rdiv", [Term::Int(1), Term::Int(2)])),
        None if condition.test == Test::Is => vec![(condition.left.clone(), condition.right.clone())],
        None => Vec::new(),
    }
}
