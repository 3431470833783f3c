//! The domains of `in` as they are written, such as `1..3 \/ 7 \/ 9..sup`.

use std::cmp::Ordering;

use super::domain::{Domain, Interval};
use crate::solver::arithmetic::Number;
use crate::solver::fault::Cause;
use crate::term::{Term, TextKind};

/// The least and the greatest member of each range, where it has them. Each is an integer or a variable.
pub struct Ranges(pub Vec<[Option<Term>; 2]>);

impl Ranges {
    /// What a term says, unless a variable stands for a whole range.
    pub fn of(domain: &Term) -> Result<Option<Ranges>, Cause> {
        let malformed = || Cause::NotADomain(domain.clone());
        let bound = |term: &Term, infinity: &str| match term {
            Term::Int(_) | Term::Big(_) | Term::Var(_) => Ok(Some(term.clone())),
            _ if term.text() == Some((TextKind::Atom, infinity)) => Ok(None),
            _ => Err(malformed()),
        };
        let (mut ranges, mut open) = (Vec::new(), vec![domain]);
        while let Some(term) = open.pop() {
            match (term, term.parts()) {
                (Term::Var(_), _) => return Ok(None),
                (Term::Int(_) | Term::Big(_), _) => ranges.push([Some(term.clone()), Some(term.clone())]),
                (_, Some(("\\/", [first, second]))) => open.extend([second, first]),
                (_, Some(("..", [low, high]))) => ranges.push([bound(low, "inf")?, bound(high, "sup")?]),
                _ => return Err(malformed()),
            }
        }
        Ok(Some(Ranges(ranges)))
    }

    /// Whether an integer is in one of them, if their bounds are known.
    pub fn contains(&self, value: &Number) -> Option<bool> {
        let admits = |bound: &Option<Term>, outside: Ordering| match bound {
            Some(bound) => Some(value.compare(&Number::of(bound)?) != outside),
            None => Some(true),
        };
        let each =
            |[low, high]: &[Option<Term>; 2]| Some(admits(low, Ordering::Less)? & admits(high, Ordering::Greater)?);
        self.0.iter().try_fold(false, |is_in, range| Some(each(range)? || is_in))
    }

    /// The other integers than those of a domain, if its bounds are known and small.
    pub fn complement_of(domain: &Term) -> Option<Term> {
        Some(Domain::of(domain)?.complement().to_term())
    }

    /// Every integer.
    pub fn everything() -> Term {
        Domain::from(Interval::ALL).to_term()
    }
}

impl Domain {
    /// The set that a term stands for, if its bounds are known and small.
    pub fn of(domain: &Term) -> Option<Domain> {
        let bound = |bound: Option<Term>, infinity: i128| bound.map_or(Some(infinity), |term| Interval::small(&term));
        let interval = |[low, high]: [Option<Term>; 2]| {
            Some(Interval { low: bound(low, Interval::ALL.low)?, high: bound(high, Interval::ALL.high)? })
        };
        Ranges::of(domain).ok()??.0.into_iter().map(interval).collect()
    }

    /// The term for it. That of the empty set is `1..0`.
    pub fn to_term(&self) -> Term {
        let bound = |value: i128, infinity: &str| i64::try_from(value).map_or(Term::atom(infinity), Term::Int);
        let range = |Interval { low, high }: Interval| match low == high {
            true => bound(low, "inf"),
            false => Term::apply("..", [bound(low, "inf"), bound(high, "sup")]),
        };
        let union = self.intervals().iter().copied().map(range).reduce(|left, right| Term::apply("\\/", [left, right]));
        union.unwrap_or_else(|| range(Interval { low: 1, high: 0 }))
    }
}
