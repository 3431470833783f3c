//! Universally quantified disequations, their solved form, and entailment between them.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Bindings;
use crate::term::{Functor, Shape, Term, Terms, Var, VarSet};

/// `left \= right`, for every value of the universal variables in them.
///
/// In solved form the sides are the most general unifier that must not hold: a variable or a tuple
/// of them on the left, in ascending order, and their values on the right. Equivalent disequations
/// have the same solved form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Disequation {
    /// One side.
    pub left: Term,
    /// The other.
    pub right: Term,
}

/// What solving a disequation shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solved {
    /// It always holds.
    True,
    /// It never holds.
    False,
    /// It depends on its variables.
    Depends(Disequation),
}

impl Disequation {
    /// `left \= right`, in which the variables that pass the test are quantified.
    pub fn quantified(left: &Term, right: &Term, mut is_universal: impl FnMut(Var) -> bool) -> Disequation {
        let sides = Disequation { left: left.clone(), right: right.clone() };
        sides.substitute(|var| Term::Var(if is_universal(var) { Var::universal(var.0) } else { var }))
    }

    /// Says that `term` does not have this shape.
    pub fn unlike(term: Term, shape: &Shape) -> Disequation {
        Disequation { left: term, right: shape.filled(|index| Term::Var(Var::universal(index))) }
    }

    /// The variable and the shape, if it says no more than that the one lacks the other.
    pub fn as_unlike(&self) -> Option<(Var, Shape)> {
        let (var, shape) = (self.left.as_var().filter(|var| !var.is_universal())?, Shape::of(&self.right)?);
        let holes: VarSet =
            self.right.args().iter().filter_map(Term::as_var).filter(|var| var.is_universal()).collect();
        (holes.len() == shape.arity()).then_some((var, shape))
    }

    /// The two variables in order, if it says no more than that they differ.
    fn as_aliases(&self) -> Option<(Var, Var)> {
        let (left, right) = (self.left.as_var()?, self.right.as_var()?);
        Some((left.min(right), left.max(right))).filter(|(low, high)| low != high && !high.is_universal())
    }

    /// Its solved form.
    pub fn solve(&self) -> Solved {
        let is_left_free = self.left.as_var().is_some_and(|var| !var.is_universal());
        let is_hole = |(arg, place): (&Term, u32)| *arg == Term::Var(Var::universal(place));
        if is_left_free
            && self.right.as_var().is_none()
            && (self.right.is_ground() || self.right.args().iter().zip(0..).all(is_hole))
        {
            return Solved::Depends(self.clone());
        }
        if let Some((left, right)) =
            self.left.as_var().zip(self.right.as_var()).filter(|(a, b)| a != b && !a.max(b).is_universal())
        {
            return Solved::Depends(Disequation {
                left: Term::Var(left.max(right)),
                right: Term::Var(left.min(right)),
            });
        }
        let mut unifier = Bindings::default();
        if !unifier.unify(&self.left, &self.right) {
            return Solved::True;
        }
        let mut bound: Vec<Var> = unifier.domain().filter(|var| !var.is_universal()).collect();
        if bound.is_empty() {
            return Solved::False;
        }
        bound.sort_unstable();
        let mut universals = VarSet::default();
        let mut renumber = |var: Var| {
            Term::Var(if var.is_universal() { Var::universal(universals.insert_full(var).0 as u32) } else { var })
        };
        let values: Vec<Term> =
            bound.iter().map(|&var| unifier.apply(&Term::Var(var)).rewrite(&mut renumber)).collect();
        Solved::Depends(Disequation { left: Term::tuple(bound.into_iter().map(Term::Var)), right: Term::tuple(values) })
    }

    /// The truth of a solved form where its first variables have these values, if a look at them shows it.
    pub(super) fn truth_for<'t>(&'t self, values: &[&'t Term]) -> Option<bool> {
        let mut look = Look { values, universals: SmallVec::new(), is_open: false };
        for (var, forbidden) in self.pairs() {
            if look.clashes(values.get(var.0 as usize)?, forbidden) {
                return Some(true);
            }
        }
        (!look.is_open).then_some(false)
    }

    /// The equations of a solved form.
    pub fn pairs(&self) -> impl Iterator<Item = (Var, &Term)> {
        let mut rest = Some((&self.left, &self.right));
        std::iter::from_fn(move || {
            let (left, right) = rest.take()?;
            if let ([first, others], [value, values]) = (left.args(), right.args()) {
                rest = Some((others, values));
                return Some((first.as_var()?, value));
            }
            Some((left.as_var()?, right))
        })
    }

    /// The sides of the equation that negates it. Its universal variables become ordinary ones,
    /// which `fresh` supplies.
    pub fn opened(&self, mut fresh: impl FnMut() -> Var) -> (Term, Term) {
        let mut opened: FxHashMap<Var, Var> = FxHashMap::default();
        let mut open =
            |var: Var| Term::Var(if var.is_universal() { *opened.entry(var).or_insert_with(&mut fresh) } else { var });
        (self.left.rewrite(&mut open), self.right.rewrite(&mut open))
    }

    /// The same, with new variables that are numbered above `limit`.
    pub(crate) fn opened_above(&self, mut limit: u32) -> (Term, Term) {
        self.opened(|| {
            limit += 1;
            Var(limit)
        })
    }

    /// Whether `other` holds wherever this does: whether breaking `other` must break this.
    pub fn entails(&self, other: &Disequation) -> bool {
        if let (Some(mine), Some(others)) = (self.as_aliases(), other.as_aliases()) {
            return mine == others;
        }
        let (left, right) = other.opened_above(self.var_limit().max(other.var_limit()));
        let mut broken = Bindings::default();
        !broken.unify(&left, &right) || broken.apply(self).solve() == Solved::False
    }
}

/// A comparison of values with what a disequation forbids them to be.
struct Look<'v, 't> {
    /// For the disequation's own variables.
    values: &'v [&'t Term],
    universals: SmallVec<[(Var, &'t Term); 4]>,
    /// Whether some part was neither identical nor plainly different.
    is_open: bool,
}

impl<'t> Look<'_, 't> {
    /// Whether the two have different symbols at some place.
    fn clashes(&mut self, value: &'t Term, forbidden: &Term) -> bool {
        let known = match forbidden {
            Term::Var(var) if var.is_universal() => match self.universals.iter().find(|(each, _)| each == var) {
                Some((_, earlier)) => Some(*earlier),
                None if self.universals.len() < self.universals.inline_size() => {
                    self.universals.push((*var, value));
                    return false;
                }
                None => None,
            },
            Term::Var(var) => self.values.get(var.index()).copied(),
            _ if value.as_var().is_some() => None,
            _ if value.args().is_empty() || value.functor() != forbidden.functor() => return value != forbidden,
            _ => {
                return value.descend(|| {
                    value.args().iter().zip(forbidden.args()).any(|(one, other)| self.clashes(one, other))
                });
            }
        };
        self.is_open |= known != Some(value);
        known.is_some_and(|known| clash(value, known))
    }
}

/// Whether two terms have different symbols at some place.
pub(crate) fn clash(one: &Term, other: &Term) -> bool {
    match (one, other) {
        (Term::Var(_), _) | (_, Term::Var(_)) => false,
        _ if one.is_ground() && other.is_ground() => one != other,
        _ => {
            one.functor() != other.functor()
                || one.descend(|| one.args().iter().zip(other.args()).any(|(a, b)| clash(a, b)))
        }
    }
}

impl Terms for Disequation {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        visit(&self.left);
        visit(&self.right);
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Disequation {
        Disequation { left: replace(&self.left), right: replace(&self.right) }
    }
}

/// What a disequation forbids its first variable to be.
#[derive(PartialEq, Eq, Hash)]
enum Forbidden<'a> {
    Exactly(&'a Term),
    Like(Functor),
    Alias,
}

/// Solved disequations, indexed so that finding one that entails another does not try them all.
pub struct DisequationSet<'a> {
    /// Each with the hash of its first variable and what it forbids that to be, in the order of those.
    members: SmallVec<[(u64, &'a Disequation); 16]>,
}

impl<'a> DisequationSet<'a> {
    /// The set of these solved disequations.
    pub fn new(members: impl IntoIterator<Item = &'a Disequation>) -> DisequationSet<'a> {
        let keyed = |member: &'a Disequation| {
            let (var, value) = member.pairs().next()?;
            let forbidden = if value.is_ground() {
                Forbidden::Exactly(value)
            } else {
                value.functor().map_or(Forbidden::Alias, Forbidden::Like)
            };
            Some((FxBuildHasher.hash_one((var, forbidden)), member))
        };
        let mut members: SmallVec<[(u64, &Disequation); 16]> = members.into_iter().filter_map(keyed).collect();
        members.sort_unstable_by_key(|member| member.0);
        DisequationSet { members }
    }

    /// Whether a member that passes the test entails a solved disequation.
    pub fn entails(&self, other: &Disequation, counts: impl Fn(&Disequation) -> bool) -> bool {
        other.pairs().any(|(var, value)| {
            let keys = [
                value.is_ground().then_some(Forbidden::Exactly(value)),
                value.functor().map(Forbidden::Like),
                Some(Forbidden::Alias),
            ];
            keys.into_iter().flatten().map(|forbidden| FxBuildHasher.hash_one((var, forbidden))).any(|key| {
                let candidates = self.members[self.members.partition_point(|member| member.0 < key)..]
                    .iter()
                    .take_while(|member| member.0 == key);
                candidates
                    .map(|member| member.1)
                    .any(|member| counts(member) && (member == other || member.entails(other)))
            })
        })
    }
}
