//! The standard order of terms, as SWI-Prolog 9 has it.

use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;

use super::arithmetic::Number;
use crate::term::{Shape, Term, TextKind, Var};

/// The kinds of constant, least first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank<'a> {
    Number,
    String(&'a str),
    Nil,
    Atom(&'a str),
}

fn rank(constant: &Term) -> Rank<'_> {
    match constant.text() {
        _ if constant.is_nil() => Rank::Nil,
        Some((TextKind::Atom, name)) => Rank::Atom(name),
        Some((_, text)) => Rank::String(text),
        None => Rank::Number,
    }
}

/// The order that all instances of two terms are in, or else a variable whose value it depends on.
pub(crate) fn compare(left: &Term, right: &Term) -> Result<Ordering, Var> {
    let mut open: SmallVec<[(&Term, &Term); 8]> = smallvec![(left, right)];
    while let Some((left, right)) = open.pop() {
        let order = match (left, right) {
            (Term::Var(one), Term::Var(other)) if one == other => Ordering::Equal,
            (Term::Var(var), _) | (_, Term::Var(var)) => return Err(*var),
            _ => Shape::of(left)
                .zip(Shape::of(right))
                .map_or(Ordering::Equal, |(one, other)| compare_shapes(&one, &other)),
        };
        if order.is_ne() {
            return Ok(order);
        }
        open.extend(left.args().iter().zip(right.args()).rev());
    }
    Ok(Ordering::Equal)
}

/// The order of two ground terms.
pub(crate) fn order(left: &Term, right: &Term) -> Ordering {
    compare(left, right).unwrap_or(Ordering::Equal)
}

/// The same for rows of one length.
pub(crate) fn order_of_rows(left: &[Term], right: &[Term]) -> Ordering {
    left.iter().zip(right).map(|(one, other)| order(one, other)).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// The order of two terms by their outermost symbols.
pub(crate) fn compare_shapes(left: &Shape, right: &Shape) -> Ordering {
    match (left, right) {
        (Shape::Constant(one), Shape::Constant(other)) => compare_constants(one, other),
        (Shape::Constant(_), Shape::Compound(_)) => Ordering::Less,
        (Shape::Compound(_), Shape::Constant(_)) => Ordering::Greater,
        (Shape::Compound(one), Shape::Compound(other)) => {
            (one.arity, one.name.as_str()).cmp(&(other.arity, other.name.as_str()))
        }
    }
}

fn compare_constants(left: &Term, right: &Term) -> Ordering {
    let is_exact = |term: &Term| !matches!(term, Term::Float(_));
    match Number::of(left).zip(Number::of(right)) {
        Some((one, other)) => one.compare(&other).then(is_exact(left).cmp(&is_exact(right))),
        None => rank(left).cmp(&rank(right)),
    }
}
