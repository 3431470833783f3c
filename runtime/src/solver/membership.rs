//! Solving the constraints that say that a term is, or is not, of a sort.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Sort;
use crate::term::{Shape, Term, Var};

/// The sort of each variable that has one.
pub(super) type Sorts = IndexMap<Var, Sort, FxBuildHasher>;

/// Adds what it takes of its variables for a term to be of a sort. `None` if no instance of it is.
pub(super) fn require(term: &Term, sort: Sort, sorts: &mut Sorts) -> Option<()> {
    let mut open: Vec<(&Term, Sort)> = vec![(term, sort)];
    while let Some((term, sort)) = open.pop() {
        match (Shape::of(term), term.as_var()) {
            (Some(shape), _) => open.extend(term.args().iter().zip(sort.arguments(&shape)?.iter().copied()).rev()),
            (None, Some(var)) => {
                let known = sorts.entry(var).or_insert(sort);
                *known = known.meet(sort)?;
            }
            (None, None) => {}
        }
    }
    Some(())
}

/// Whether a term is of a sort, if the sorts of its variables decide that.
pub(super) fn belongs(term: &Term, sort: Sort, sorts: &Sorts) -> Option<bool> {
    let mut needed = Sorts::default();
    if require(term, sort, &mut needed).is_none()
        || needed.iter().any(|(var, sort)| sorts.get(var).is_some_and(|known| known.meet(*sort).is_none()))
    {
        return Some(false);
    }
    needed.iter().all(|(var, sort)| sorts.get(var).is_some_and(|known| known.is_within(*sort))).then_some(true)
}

impl Sort {
    /// Whether a ground term is of it.
    pub fn contains(self, term: &Term) -> bool {
        require(term, self, &mut Sorts::default()).is_some()
    }
}
