//! From atoms back to conditions, as a person would write them.

use dashu_base::{Abs, ExtendedGcd, RemEuclid};
use dashu_int::IBig;
use dashu_ratio::RBig;
use itertools::Itertools;

use super::form::{Atom, Predicate};

use crate::solver::arithmetic::{Comparison, Number, Numbers};
use crate::solver::{Condition, Test};

use crate::term::{Term, Terms};

type Summand = (Term, IBig);

/// An atom whose unknowns all have meanings. The earliest variable stands on the left, and no coefficient is negative.
/// It has the arithmetic and the place of `model`.
pub fn condition(atom: &Atom, meanings: &[Option<Term>], model: &Condition) -> Option<Condition> {
    let span = model.span;
    let summand = |(unknown, factor): &(usize, IBig)| Some((meanings[*unknown].clone()?, factor.clone()));
    let mut summands: Vec<Summand> = atom.form.terms.iter().map(summand).collect::<Option<_>>()?;
    summands.sort_by_key(|(term, _)| term.vars().into_iter().min());
    let sign = summands.first()?.1.signum();
    summands.iter_mut().for_each(|(_, factor)| *factor *= &sign);
    let limit = -&atom.form.constant * &sign;
    let comparison = match &atom.predicate {
        Predicate::Multiple(modulus) => return Some(congruence(summands, limit, modulus, model)),
        Predicate::Zero => Comparison::Equal,
        Predicate::NonZero => Comparison::Unequal,
        Predicate::NonNegative => Comparison::AtLeast,
        Predicate::Positive => Comparison::Greater,
    };
    let test = model.test.comparing(if sign.is_one() { comparison } else { comparison.mirrored() });
    if let [(left, factor)] = &summands[..]
        && let Some(right) = constant(RBig::from_parts_signed(limit.clone(), factor.clone()), test)
    {
        return Some(Condition { test, left: left.clone(), right, span });
    }
    let (left, right): (Vec<Summand>, Vec<Summand>) =
        summands.into_iter().partition(|(_, factor)| *factor > IBig::ZERO);
    let right = right.into_iter().map(|(term, factor)| (term, -factor)).collect_vec();
    Some(Condition { test, left: sum(&left, &IBig::ZERO), right: sum(&right, &limit), span })
}

/// `Sum mod Modulus =:= Residue`
fn congruence(mut summands: Vec<Summand>, mut residue: IBig, modulus: &IBig, model: &Condition) -> Condition {
    if let [(_, factor)] = &mut summands[..] {
        // In lowest terms, it has an inverse.
        residue *= std::mem::replace(factor, IBig::ONE).gcd_ext(modulus).1;
    }
    let left = Term::apply("mod", [sum(&summands, &IBig::ZERO), integer(modulus)]);
    Condition {
        test: model.test.comparing(Comparison::Equal),
        left,
        right: integer(&residue.rem_euclid(modulus).into()),
        span: model.span,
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

fn integer(value: &IBig) -> Term {
    value.into()
}

/// The number that a test would read as this value, if there is one.
fn constant(value: RBig, test: Test) -> Option<Term> {
    let nearest = value.to_f64().value();
    match test.numbers() {
        _ if value.denominator().is_one() => Some(value.into()),
        Some(Numbers::Rationals) => Some(value.into()),
        Some(Numbers::Integers) => None,
        None => (Number::Float(nearest).exact() == Some(value)).then(|| Term::float(nearest)),
    }
}
