//! From atoms back to conditions, as a person would write them.

use dashu_base::{Abs, ExtendedGcd, RemEuclid};
use dashu_int::IBig;
use dashu_ratio::RBig;
use itertools::Itertools;

use super::form::{Atom, Predicate};
use super::number::{constant, integer};
use crate::solver::arithmetic::Comparison;
use crate::solver::{Condition, Test};
use crate::term::span::Span;
use crate::term::{Term, Terms};

type Summand = (Term, IBig);

/// An atom whose unknowns all have meanings. The earliest variable stands on the left, and no coefficient is negative.
pub fn condition(atom: &Atom, meanings: &[Option<Term>], span: Span) -> Option<Condition> {
    let summand = |(unknown, factor): &(usize, IBig)| Some((meanings[*unknown].clone()?, factor.clone()));
    let mut summands: Vec<Summand> = atom.form.terms.iter().map(summand).collect::<Option<_>>()?;
    summands.sort_by_key(|(term, _)| term.vars().into_iter().min());
    let sign = summands.first()?.1.signum();
    summands.iter_mut().for_each(|(_, factor)| *factor *= &sign);
    let limit = -&atom.form.constant * &sign;
    let comparison = match &atom.predicate {
        Predicate::Multiple(modulus) => return Some(congruence(summands, limit, modulus, span)),
        Predicate::Zero => Comparison::Equal,
        Predicate::NonZero => Comparison::Unequal,
        Predicate::NonNegative => Comparison::AtLeast,
        Predicate::Positive => Comparison::Greater,
    };
    let test = Test::Compare(if sign.is_one() { comparison } else { comparison.mirrored() });
    if let [(left, factor)] = &summands[..]
        && let Some(right) = constant(&RBig::from_parts_signed(limit.clone(), factor.clone()))
    {
        return Some(Condition { test, left: left.clone(), right, span });
    }
    let (left, right): (Vec<Summand>, Vec<Summand>) =
        summands.into_iter().partition(|(_, factor)| *factor > IBig::ZERO);
    let right = right.into_iter().map(|(term, factor)| (term, -factor)).collect_vec();
    Some(Condition { test, left: sum(&left, &IBig::ZERO), right: sum(&right, &limit), span })
}

/// `Sum mod Modulus =:= Residue`
fn congruence(mut summands: Vec<Summand>, mut residue: IBig, modulus: &IBig, span: Span) -> Condition {
    if let [(_, factor)] = &mut summands[..] {
        // In lowest terms, it has an inverse.
        residue *= std::mem::replace(factor, IBig::ONE).gcd_ext(modulus).1;
    }
    let left = Term::apply("mod", [sum(&summands, &IBig::ZERO), integer(modulus)]);
    Condition {
        test: Test::Compare(Comparison::Equal),
        left,
        right: integer(&residue.rem_euclid(modulus).into()),
        span,
    }
}

/// A sum whose first coefficient is positive.
fn sum(summands: &[Summand], offset: &IBig) -> Term {
    let product = |(term, factor): &Summand| {
        (
            if factor.abs().is_one() { term.clone() } else { Term::apply("*", [integer(&factor.abs()), term.clone()]) },
            factor.signum(),
        )
    };
    let last = (!offset.is_zero()).then(|| (integer(&offset.abs()), offset.signum()));
    let mut parts = summands.iter().map(product);
    let Some((first, _)) = parts.next() else { return integer(offset) };
    parts.chain(last).fold(first, |sum, (part, sign)| Term::apply(if sign.is_one() { "+" } else { "-" }, [sum, part]))
}
