//! Tests of how a text starts or ends, or what it holds, against known texts.
//!
//! Those on one text hold together unless two clash. The witness is the required parts, kept apart by a character
//! that no test has: a forbidden part could then only lie within a required one.

use itertools::Itertools;

use super::fault::{Cause, Expected};
use super::{Condition, Decision, Test};
use crate::term::numeral::atomic_text;
use crate::term::{Term, TextKind, Var};

/// Where a part stands in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Affix {
    /// At its start.
    Prefix,
    /// At its end.
    Suffix,
    /// Anywhere.
    Infix,
}

impl Affix {
    fn is_of(self, part: &str, whole: &str) -> bool {
        match self {
            Affix::Prefix => whole.starts_with(part),
            Affix::Suffix => whole.ends_with(part),
            Affix::Infix => whole.contains(part),
        }
    }

    pub(super) fn decide(self, whole: &Term, part: &Term, wanted: bool) -> Result<Decision, Cause> {
        let [whole, part] = [whole, part].map(|term| match term {
            Term::Var(_) => Ok(None),
            _ => atomic_text(term).map(Some).ok_or_else(|| Cause::Mistyped(Expected::Atomic, term.clone())),
        });
        Ok(whole?
            .zip(part?)
            .map_or(Decision::Waits, |(whole, part)| Decision::Known(self.is_of(&part, &whole) == wanted)))
    }

    /// The goal that makes the test. Its other arguments are universal variables, which print as `_`.
    pub(super) fn goal(self, whole: &Term, part: &Term) -> Term {
        let (whole, part, any) = (whole.clone(), part.clone(), |number: u32| Term::Var(Var::universal(number)));
        match self {
            Affix::Prefix => Term::apply("atom_concat", [part, any(0), whole]),
            Affix::Suffix => Term::apply("atom_concat", [any(0), part, whole]),
            Affix::Infix => Term::apply("sub_atom", [whole, any(0), any(1), any(2), part]),
        }
    }
}

/// A test whose part is known.
struct Demand<'a> {
    whole: &'a Term,
    affix: Affix,
    part: String,
    wanted: bool,
}

fn demands<'a>(conditions: &[&'a Condition]) -> Vec<Demand<'a>> {
    let demand = |condition: &&'a Condition| {
        let Test::Affix(affix, wanted) = condition.test else { return None };
        Some(Demand { whole: &condition.left, affix, part: atomic_text(&condition.right)?.into_owned(), wanted })
    };
    conditions.iter().filter_map(demand).collect()
}

/// Whether the tests among some conditions cannot all hold.
pub(super) fn clash(conditions: &[&Condition]) -> bool {
    let demands = demands(conditions);
    let excludes = |required: &Demand, other: &Demand| {
        let holds = |one: &Demand, two: &Demand| other.affix.is_of(&one.part, &two.part);
        match other.wanted {
            true => {
                other.affix == required.affix
                    && other.affix != Affix::Infix
                    && !holds(other, required)
                    && !holds(required, other)
            }
            false => (other.affix == required.affix || other.affix == Affix::Infix) && holds(other, required),
        }
    };
    demands.iter().any(|demand| match demand.wanted {
        true => demands.iter().any(|other| other.whole == demand.whole && excludes(demand, other)),
        false => demand.part.is_empty(),
    })
}

/// This many atoms and strings that pass the tests on a variable, unless those clash.
pub(super) fn witnesses(var: Var, conditions: &[&Condition], count: usize) -> Vec<Term> {
    let mut demands = demands(conditions);
    demands.retain(|demand| *demand.whole == Term::Var(var));
    let unused = ('a'..=char::MAX).find(|each| demands.iter().all(|demand| !demand.part.contains(*each)));
    let Some(filler) = unused.filter(|_| !demands.is_empty()) else { return Vec::new() };
    let required =
        |affix: Affix| demands.iter().filter(move |each| each.wanted && each.affix == affix).map(|each| &*each.part);
    let longest = |affix: Affix| required(affix).max_by_key(|part| part.len()).unwrap_or_default();
    let parts = [longest(Affix::Prefix)]
        .into_iter()
        .chain(required(Affix::Infix))
        .chain([longest(Affix::Suffix)])
        .collect_vec();
    let texts = (1..=count).map(|length| parts.join(&filler.to_string().repeat(length)));
    texts.flat_map(|text| [TextKind::Atom, TextKind::String].map(|kind| Term::transient(kind, &text))).collect()
}
