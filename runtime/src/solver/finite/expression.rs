//! Integer expressions, and the intervals that their values lie in.

use num_integer::Integer;

use super::domain::{Domain, Interval, LARGEST};
use crate::term::{Term, Var, deep};

/// Evaluating recurses, so an expression may have this many nodes.
const MOST_NODES: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Plus,
    Minus,
    Times,
    Power,
    Min,
    Max,
    /// `//`
    Quotient,
    Div,
    Mod,
    Rem,
}

/// A variable is its place among the domains.
pub enum Expression {
    Constant(i128),
    Variable(usize),
    Abs(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
}

impl Expression {
    /// An expression whose functions all take integers to integers, and whose variables all have a place.
    pub fn of(term: &Term, place: &impl Fn(Var) -> Option<usize>) -> Option<Expression> {
        let operand = |term: &Term| deep(|| Expression::of(term, place));
        let binary =
            |operator: Operator, operands: [Expression; 2]| Some(Expression::Binary(operator, Box::new(operands)));
        let Some((name, operands)) = term.parts().filter(|_| term.size() <= MOST_NODES) else {
            return term
                .as_var()
                .map_or(Interval::small(term).map(Expression::Constant), |var| place(var).map(Expression::Variable));
        };
        let operator = match (name, operands) {
            ("+", [only]) => return operand(only),
            ("-", [only]) => return binary(Operator::Minus, [Expression::Constant(0), operand(only)?]),
            ("abs", [only]) => return Some(Expression::Abs(Box::new(operand(only)?))),
            ("+", [_, _]) => Operator::Plus,
            ("-", [_, _]) => Operator::Minus,
            ("*", [_, _]) => Operator::Times,
            ("^" | "**", [_, _]) => Operator::Power,
            ("min", [_, _]) => Operator::Min,
            ("max", [_, _]) => Operator::Max,
            ("//", [_, _]) => Operator::Quotient,
            ("div", [_, _]) => Operator::Div,
            ("mod", [_, _]) => Operator::Mod,
            ("rem", [_, _]) => Operator::Rem,
            _ => return None,
        };
        binary(operator, [operand(&operands[0])?, operand(&operands[1])?])
    }

    /// An interval that holds its value, where each variable is in its own. There is none where the value may be an
    /// error or a fraction, so that the constraint itself meets those.
    pub fn range(&self, hull: &impl Fn(usize) -> Interval, domains: &[Domain]) -> Option<Interval> {
        Some(match self {
            Expression::Constant(value) => Interval::point(*value),
            Expression::Variable(place) => hull(*place),
            Expression::Abs(operand) => size(operand.range(hull, domains)?),
            Expression::Binary(operator, operands) => {
                let (left, right) = (operands[0].range(hull, domains)?, operands[1].range(hull, domains)?);
                if !(operator.is_division() && right.contains(0) && operands[1].is_never_zero(domains)) {
                    return operator.range(left, right);
                }
                let sides = [Interval { high: -1, ..right }, Interval { low: 1, ..right }];
                let ranges =
                    sides.into_iter().filter(|side| side.low <= side.high).map(|side| operator.range(left, side));
                ranges.reduce(|one, other| {
                    let (one, other) = one.zip(other)?;
                    Some(Interval { low: one.low.min(other.low), high: one.high.max(other.high) })
                })??
            }
        })
    }

    /// Whether it has one variable, and is zero only at a value that this cannot have.
    fn is_never_zero(&self, domains: &[Domain]) -> bool {
        let lacks = |place: usize, value: i128| !domains[place].intervals().iter().any(|each| each.contains(value));
        match self {
            Expression::Variable(place) => lacks(*place, 0),
            Expression::Binary(operator @ (Operator::Plus | Operator::Minus), operands) => match &**operands {
                [Expression::Variable(place), Expression::Constant(by)]
                | [Expression::Constant(by), Expression::Variable(place)] => {
                    lacks(*place, if *operator == Operator::Plus { -by } else { *by })
                }
                _ => false,
            },
            _ => false,
        }
    }
}

fn size(Interval { low, high }: Interval) -> Interval {
    Interval { low: low.max(-high).max(0), high: high.max(-low) }
}

/// The hull of what a function gives at the four corners.
fn corners(left: Interval, right: Interval, function: impl Fn(i128, i128) -> i128) -> Interval {
    let values = [(left.low, right.low), (left.low, right.high), (left.high, right.low), (left.high, right.high)];
    let (low, high) = values
        .map(|(x, y)| function(x, y))
        .into_iter()
        .fold((i128::MAX, i128::MIN), |(low, high), value| (low.min(value), high.max(value)));
    Interval::around(low, high)
}

impl Operator {
    fn is_division(self) -> bool {
        matches!(self, Operator::Quotient | Operator::Div | Operator::Mod | Operator::Rem)
    }

    fn range(self, left: Interval, right: Interval) -> Option<Interval> {
        let (points, largest) = (left.value().zip(right.value()), size(left).high);
        Some(match self {
            _ if self.is_division() && right.contains(0) => return None,
            Operator::Plus => Interval::around(left.low + right.low, left.high + right.high),
            Operator::Minus => Interval::around(left.low - right.high, left.high - right.low),
            Operator::Times => corners(left, right, i128::saturating_mul),
            Operator::Min => Interval { low: left.low.min(right.low), high: left.high.min(right.high) },
            Operator::Max => Interval { low: left.low.max(right.low), high: left.high.max(right.high) },
            Operator::Quotient | Operator::Div => {
                let divide = |x: i128, y: i128| match self {
                    _ if x.abs() > LARGEST => x * y.signum(),
                    Operator::Div => Integer::div_floor(&x, &y),
                    _ => x / y,
                };
                corners(left, right, divide)
            }
            Operator::Mod if let Some((x, y)) = points => Interval::point(x.mod_floor(&y)),
            Operator::Rem if let Some((x, y)) = points => Interval::point(x % y),
            Operator::Mod => Interval::around((right.low + 1).min(0), (right.high - 1).max(0)),
            Operator::Rem => {
                let most = size(right).high - 1;
                Interval::around(left.low.max(-most).min(0), left.high.min(most).max(0))
            }
            Operator::Power if right.low < 0 => return None,
            Operator::Power => {
                // Past 128, only the exponent's parity matters.
                let power = |x: i128, y: i128| x.saturating_pow(y.min(128 + y % 2) as u32);
                match right.value() {
                    Some(exponent) if exponent % 2 == 0 => corners(size(left), right, power),
                    Some(_) => corners(left, right, power),
                    None if left.low >= 1 => corners(left, right, power),
                    None => Interval::around(
                        if left.low < 0 { -power(largest, right.high) } else { 0 },
                        power(largest, right.high).max(1),
                    ),
                }
            }
        })
    }
}
