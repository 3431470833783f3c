//! The formulas of CLP(FD), as expressions whose value is 1 where they hold and 0 where they do not.

use super::Comparison;
use crate::term::Term;

/// A comparison or a connective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Formula {
    /// `#<` and its kin.
    Compare(Comparison),
    /// `#\` with one operand.
    Not,
    /// `#/\`.
    And,
    /// `#\/`.
    Or,
    /// A connective that compares two truth values, as `#==>` is `=<` of them.
    Relate(Comparison),
}

impl Formula {
    /// The one with this name and arity.
    pub fn named(parts: (&str, usize)) -> Option<Formula> {
        Some(match parts {
            ("#\\", 1) => Formula::Not,
            ("#/\\", 2) => Formula::And,
            ("#\\/", 2) => Formula::Or,
            ("#\\", 2) => Formula::Relate(Comparison::Unequal),
            ("#<==>", 2) => Formula::Relate(Comparison::Equal),
            ("#==>", 2) => Formula::Relate(Comparison::AtMost),
            ("#<==", 2) => Formula::Relate(Comparison::AtLeast),
            (name, 2) if name.starts_with('#') => Formula::Compare(Comparison::named_in_clp(name)?),
            _ => return None,
        })
    }

    /// The one at the top of a term.
    pub fn of(term: &Term) -> Option<Formula> {
        Formula::named(term.functor()?.parts())
    }

    /// The same value from `min`, `max` and `abs`, which the solvers know. The operands are integers.
    pub(super) fn spelled_out(self, operands: &[Term]) -> Term {
        let apply = |name: &str, left: Term, right: Term| Term::apply(name, [left, right]);
        let (first, last) = (operands[0].clone(), operands[operands.len() - 1].clone());
        let clamped = |value: Term| apply("min", apply("max", value, Term::Int(0)), Term::Int(1));
        let not = |truth: Term| apply("-", Term::Int(1), truth);
        match self {
            Formula::Not => not(first),
            Formula::And => apply("min", first, last),
            Formula::Or => apply("max", first, last),
            Formula::Compare(comparison) | Formula::Relate(comparison) => match comparison {
                Comparison::Greater => clamped(apply("-", first, last)),
                Comparison::Less => clamped(apply("-", last, first)),
                Comparison::Unequal => apply("min", Term::apply("abs", [apply("-", first, last)]), Term::Int(1)),
                _ => not(Formula::Compare(comparison.opposite()).spelled_out(operands)),
            },
        }
    }
}
