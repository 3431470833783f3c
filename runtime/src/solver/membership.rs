//! Solving the constraints that say that a term is, or is not, of a sort.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Condition, Constraint, Disequation, Region, Sort, Test, Type};
use crate::term::{Shape, Term, Terms, Var};

/// The sort of each variable that has one.
pub(super) type Sorts = IndexMap<Var, Sort, FxBuildHasher>;

/// The sorts that solved constraints state.
pub(super) fn sorts_in(constraints: &[Constraint]) -> Sorts {
    constraints.iter().filter_map(Constraint::sorted).filter_map(|(term, sort)| Some((term.as_var()?, sort))).collect()
}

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

/// The truth of a waiting condition, if the sorts of its variables decide it.
pub(super) fn decided(condition: &Condition, sorts: &Sorts) -> Option<bool> {
    let (kind, wanted) = match condition.test {
        Test::Sort(sort, wanted) => return belongs(&condition.left, sort, sorts).map(|belongs| belongs == wanted),
        Test::Type(Type::Unforeseen, _) | Test::Compare(_) => return None,
        Test::Type(kind, wanted) => (kind, wanted),
        Test::Is => (Type::Number, true),
    };
    let sort = sorts.get(&condition.left.as_var()?)?;
    let shapes = sort.constructors().map(|(shape, _)| shape.filled(Term::var));
    let mut verdicts = sort.sample_constants().chain(shapes).map(|term| kind.holds(&term) == wanted);
    let first = verdicts.next()?;
    (verdicts.all(|verdict| verdict == first) && !(first && condition.test == Test::Is)).then_some(first)
}

impl Region {
    /// Says a little more by constructors and type tests of what the region says by sorts. `None` if it says nothing
    /// beyond the sorts in `known`, which the parts keep.
    pub(crate) fn by_constructors(&self, known: &[Constraint]) -> Option<Vec<Region>> {
        let given = sorts_in(known);
        let is_news = |constraint: &Constraint| match constraint {
            Constraint::Sorted(term, sort) => !sort.is_assured() && belongs(term, *sort, &given) != Some(true),
            _ => constraint.condition().is_some_and(|condition| matches!(condition.test, Test::Sort(..))),
        };
        let mut rest = self.clone();
        let news = rest.constraints.remove(self.constraints.iter().position(is_news)?);
        rest.constraints.extend_from_slice(known);
        let (unused, span) = (self.var_limit(), news.condition().map(|condition| condition.span).unwrap_or_default());
        let test = |term: &Term, test: Test| {
            Constraint::Condition(Condition { test, left: term.clone(), right: Term::nil(), span })
        };
        let with = |more: Vec<Constraint>| Region::all(&rest.pattern, &[rest.constraints.clone(), more].concat());
        let (term, sort, is_inside) = match &news {
            Constraint::Condition(Condition { test: Test::Sort(sort, wanted), left, .. }) => (left, *sort, *wanted),
            _ => news.sorted().map(|(term, sort)| (term, sort, true))?,
        };
        let Some(var) = term.as_var() else {
            // Some variable is the first that is outside the sort of its place.
            let mut needed = Sorts::default();
            require(term, sort, &mut needed)?;
            let needed: Vec<(Term, Sort)> = needed.into_iter().map(|(var, sort)| (Term::Var(var), sort)).collect();
            let case = |(place, (var, sort)): (usize, &(Term, Sort))| {
                let earlier = needed[..place].iter().map(|(var, sort)| Constraint::Sorted(var.clone(), *sort));
                with(earlier.chain([test(var, Test::Sort(*sort, false))]).collect())
            };
            return Some(needed.iter().enumerate().flat_map(case).collect());
        };
        let mut other: Vec<Constraint> =
            sort.constants().map(|kind| test(term, Test::Type(kind, is_inside))).into_iter().collect();
        let mut parts: Vec<Region> = Vec::new();
        for (shape, _) in sort.constructors() {
            let value = shape.filled(|place| Term::var(unused + place));
            let value = |each: Var| if each == var { value.clone() } else { Term::Var(each) };
            let constraints = [&rest.constraints[..], std::slice::from_ref(&news)].concat();
            parts.extend(Region::all(&rest.pattern.substitute(value), &constraints.substitute(value)));
            other.push(Constraint::Differ(Disequation::unlike(term.clone(), shape)));
        }
        if !is_inside || !sort.is_closed() {
            parts.splice(0..0, with(other));
        }
        Some(parts)
    }
}
