//! Finding and replacing the variables of a term. Ground subterms are never entered.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Term, Var, deep};

/// Variables in the order in which they were met.
pub type VarSet = IndexSet<Var, FxBuildHasher>;

/// Whether the terms are variables, and no two the same.
pub fn is_general(terms: &[Term]) -> bool {
    terms.iter().all(|term| term.as_var().is_some())
        && terms.iter().filter_map(Term::as_var).collect::<VarSet>().len() == terms.len()
}

/// Anything that holds terms. The variables that a disequation quantifies are not its variables.
pub trait Terms: Sized {
    /// Visits each of its terms, in order.
    fn for_each_term(&self, visit: &mut impl FnMut(&Term));

    /// A copy with each of its terms replaced.
    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Self;

    /// Visits each occurrence of a variable, from the left.
    fn for_each_var(&self, mut visit: impl FnMut(Var)) {
        self.for_each_term(&mut |term| {
            term.walk(&mut |var| {
                if !var.is_universal() {
                    visit(var);
                }
            });
        });
    }

    /// Its variables, in order of first occurrence.
    fn vars(&self) -> VarSet {
        let mut found = VarSet::default();
        self.for_each_var(|var| {
            found.insert(var);
        });
        found
    }

    /// Whether some variable passes the test.
    fn any_var(&self, mut test: impl FnMut(Var) -> bool) -> bool {
        let mut found = false;
        self.for_each_var(|var| found = found || test(var));
        found
    }

    /// Whether every variable passes the test.
    fn all_vars(&self, mut test: impl FnMut(Var) -> bool) -> bool {
        !self.any_var(|var| !test(var))
    }

    /// Whether the variable occurs in it.
    fn mentions(&self, var: Var) -> bool {
        self.any_var(|other| other == var)
    }

    /// Its terms, in order.
    fn terms(&self) -> Vec<Term> {
        let mut terms: Vec<Term> = Vec::new();
        self.for_each_term(&mut |term| terms.push(term.clone()));
        terms
    }

    /// The number of nodes in its terms.
    fn nodes(&self) -> usize {
        let mut nodes = 0;
        self.for_each_term(&mut |term| nodes += term.size());
        nodes
    }

    /// A number above those of all its variables.
    fn var_limit(&self) -> u32 {
        let mut limit = 0;
        self.for_each_var(|var| limit = limit.max(var.0 + 1));
        limit
    }

    /// A copy with each variable replaced, all at once.
    fn substitute(&self, mut value: impl FnMut(Var) -> Term) -> Self {
        self.map_terms(&mut |term| {
            term.rewrite(&mut |var| if var.is_universal() { Term::Var(var) } else { value(var) })
        })
    }

    /// A copy with `offset` added to the number of each variable.
    fn shifted(&self, offset: u32) -> Self {
        self.substitute(|var| Term::var(var.0 + offset))
    }

    /// A copy in which each variable is numbered by its place in `order`, which new ones join.
    fn renumbered(&self, order: &mut VarSet) -> Self {
        let mut is_in_order = true;
        self.for_each_var(|var| is_in_order &= order.insert_full(var).0 == var.index());
        if is_in_order {
            self.map_terms(&mut Term::clone)
        } else {
            self.substitute(|var| Term::var(order.insert_full(var).0 as u32))
        }
    }
}

impl Term {
    /// Runs one level of a recursion on this term. Only a large term can be deep enough to need care.
    #[inline(always)]
    pub(crate) fn descend<T>(&self, level: impl FnOnce() -> T) -> T {
        if self.size() < 128 { level() } else { deep(level) }
    }

    /// Visits each occurrence of a variable, universal or not.
    pub fn walk(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Term::Var(var) => visit(*var),
            _ if self.is_ground() => {}
            _ => self.descend(|| self.args().iter().for_each(|arg| arg.walk(visit))),
        }
    }

    /// Whether it holds a variable that a disequation quantifies.
    pub fn has_universal(&self) -> bool {
        let mut found = false;
        self.walk(&mut |var| found |= var.is_universal());
        found
    }

    /// Replaces each variable, universal or not.
    pub fn rewrite(&self, value: &mut impl FnMut(Var) -> Term) -> Term {
        match self {
            Term::Var(var) => value(*var),
            Term::Compound(compound) if !self.is_ground() => {
                self.descend(|| Term::apply(compound.name(), compound.args().iter().map(|arg| arg.rewrite(value))))
            }
            _ => self.clone(),
        }
    }
}

impl Terms for Term {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        visit(self);
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Term {
        replace(self)
    }
}

impl<T: Terms> Terms for Vec<T> {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.iter().for_each(|item| item.for_each_term(visit));
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Vec<T> {
        self.iter().map(|item| item.map_terms(replace)).collect()
    }
}
