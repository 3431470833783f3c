//! Unification with the occurs check, and one-way matching.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::term::{Term, Terms, Var, deep};

/// A substitution in triangular form: a value may hold variables that are bound in turn.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    values: Values,
}

/// A map from variables. Most have a handful of entries, which are quicker to scan than to hash.
#[derive(Clone, Debug, Default)]
struct Values {
    first: SmallVec<[(Var, Term); 8]>,
    others: FxHashMap<Var, Term>,
}

impl Values {
    #[inline]
    fn get(&self, var: Var) -> Option<&Term> {
        self.first.iter().find(|entry| entry.0 == var).map(|entry| &entry.1).or_else(|| self.others.get(&var))
    }

    /// Adds a variable that has no value yet.
    #[inline]
    fn insert(&mut self, var: Var, value: Term) {
        if self.first.len() < self.first.inline_size() {
            self.first.push((var, value));
        } else {
            self.others.insert(var, value);
        }
    }
}

impl Bindings {
    /// The most general unifier of two sequences of the same length.
    pub fn unifier(left: &[Term], right: &[Term]) -> Option<Bindings> {
        let mut bindings = Bindings::default();
        left.iter().zip(right).all(|(left, right)| bindings.unify(left, right)).then_some(bindings)
    }

    /// Whether nothing is bound.
    pub fn is_empty(&self) -> bool {
        self.values.first.is_empty()
    }

    /// Whether this variable is bound.
    pub fn binds(&self, var: Var) -> bool {
        self.values.get(var).is_some()
    }

    /// The bound variables, in no order.
    pub fn domain(&self) -> impl Iterator<Item = Var> {
        self.values.first.iter().map(|entry| entry.0).chain(self.values.others.keys().copied())
    }

    /// Extends the substitution to unify two terms. After a failure it is of no use.
    ///
    /// Of two variables the one with the higher number is bound, so universal ones go first, and
    /// those of a clause outlive those of the clause it is resolved with.
    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        let mut pairs: SmallVec<[(Term, Term); 8]> = smallvec![(left.clone(), right.clone())];
        while let Some((left, right)) = pairs.pop() {
            let (left, right) = (self.resolve(&left).clone(), self.resolve(&right).clone());
            match (&left, &right) {
                (Term::Var(a), Term::Var(b)) if a == b => {}
                (Term::Var(a), Term::Var(b)) => self.values.insert(*a.max(b), Term::Var(*a.min(b))),
                (Term::Var(var), value) | (value, Term::Var(var)) => {
                    if !value.is_ground() && self.occurs(*var, value) {
                        return false;
                    }
                    self.values.insert(*var, value.clone());
                }
                (Term::Compound(a), Term::Compound(b)) if Arc::ptr_eq(a, b) => {}
                (Term::Compound(a), Term::Compound(b)) if !(left.is_ground() && right.is_ground()) => {
                    if left.functor() != right.functor() {
                        return false;
                    }
                    pairs.extend(a.args().iter().cloned().zip(b.args().iter().cloned()).rev());
                }
                _ if left == right => {}
                _ => return false,
            }
        }
        true
    }

    /// A copy of `holder` with the substitution applied.
    pub fn apply<T: Terms>(&self, holder: &T) -> T {
        holder.map_terms(&mut |term| if self.is_empty() { term.clone() } else { self.value(term) })
    }

    /// The number of nodes that `holder` would have with the substitution applied. Finding it takes
    /// linear time even where the result is exponentially larger.
    pub fn applied_size(&self, holder: &impl Terms) -> usize {
        let (mut sizes, mut total): (FxHashMap<Var, usize>, usize) = (FxHashMap::default(), 0);
        holder.for_each_term(&mut |term| total = total.saturating_add(self.size(term, &mut sizes)));
        total
    }

    fn size(&self, term: &Term, sizes: &mut FxHashMap<Var, usize>) -> usize {
        let mut size = term.size();
        term.walk(&mut |var| {
            if let Some(bound) = self.values.get(var) {
                let inner = sizes.get(&var).copied().unwrap_or_else(|| deep(|| self.size(bound, sizes)));
                sizes.insert(var, inner);
                size = size.saturating_add(inner - 1);
            }
        });
        size
    }

    fn value(&self, term: &Term) -> Term {
        term.rewrite(&mut |var| self.values.get(var).map_or(Term::Var(var), |bound| deep(|| self.value(bound))))
    }

    fn resolve<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Some(bound) = term.as_var().and_then(|var| self.values.get(var)) {
            term = bound;
        }
        term
    }

    fn occurs(&self, var: Var, term: &Term) -> bool {
        let mut entered: FxHashSet<Var> = FxHashSet::default();
        let mut open: SmallVec<[&Term; 16]> = smallvec![term];
        while let Some(term) = open.pop() {
            match term {
                Term::Var(other) if *other == var => return true,
                Term::Var(other) => open.extend(self.values.get(*other).filter(|_| entered.insert(*other))),
                _ => open.extend(term.args().iter().filter(|arg| !arg.is_ground())),
            }
        }
        false
    }
}

/// A substitution that makes a pattern equal to a term. The two may use the same numbers for
/// different variables.
#[derive(Clone, Debug, Default)]
pub struct Matcher {
    values: Values,
}

impl Matcher {
    /// The substitution that makes each pattern equal to its term.
    pub fn of(patterns: &[Term], terms: &[Term]) -> Option<Matcher> {
        let mut matcher = Matcher::default();
        matcher.extend(patterns, terms).then_some(matcher)
    }

    /// Extends the substitution to match some more patterns. After a failure it is of no use.
    pub fn extend(&mut self, patterns: &[Term], terms: &[Term]) -> bool {
        patterns.iter().zip(terms).all(|(pattern, term)| match pattern {
            Term::Var(var) => self.values.get(*var).map(|value| value == term).unwrap_or_else(|| {
                self.values.insert(*var, term.clone());
                true
            }),
            _ if pattern.is_ground() => pattern == term,
            _ => pattern.functor() == term.functor() && pattern.descend(|| self.extend(pattern.args(), term.args())),
        })
    }

    /// What a variable of the patterns stands for.
    pub fn get(&self, var: Var) -> Option<&Term> {
        self.values.get(var)
    }

    /// A copy of `holder` with the substitution applied, if that covers all its variables.
    pub fn apply<T: Terms>(&self, holder: &T) -> Option<T> {
        let covered = holder.all_vars(|var| self.values.get(var).is_some());
        covered.then(|| holder.substitute(|var| self.get(var).cloned().unwrap_or(Term::Var(var))))
    }
}
