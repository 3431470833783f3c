//! Sorts: the sets of terms that variables range over where a signature or a type is closed.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Type;
use super::type_test::specimens;
use crate::term::{Shape, Term};

/// Each shape that a sort's terms have, with the sorts of its arguments.
pub type Constructors = IndexMap<Shape, Vec<Sort>, FxBuildHasher>;

/// A set of terms with at least one member. Sorts refer to each other, and like symbols they last as
/// long as the process.
#[derive(Clone, Copy)]
pub struct Sort(&'static SortData);

struct SortData {
    name: Term,
    /// Infinitely many constants that belong to it besides.
    constants: Option<Type>,
    constructors: OnceLock<Constructors>,
    size: OnceLock<u64>,
    is_assured: AtomicBool,
    /// Its intersection with each sort that it has met.
    meets: Mutex<Vec<(Sort, Option<Sort>)>>,
}

impl Sort {
    /// A sort with these constants, and no constructors until it is defined.
    pub fn declare(name: Term, constants: Option<Type>) -> Sort {
        let (constructors, size, is_assured, meets) = Default::default();
        Sort(Box::leak(Box::new(SortData { name, constants, constructors, size, is_assured, meets })))
    }

    /// Gives it its constructors. Only the first call counts.
    pub fn define(self, constructors: Constructors) {
        self.0.constructors.get_or_init(|| constructors);
    }

    /// Notes that the program builds nothing else where this sort is expected, so a term that is
    /// known need not be tested.
    pub fn assure(self) {
        self.0.is_assured.store(true, Ordering::Relaxed);
    }

    /// Whether that was noted.
    pub fn is_assured(self) -> bool {
        self.0.is_assured.load(Ordering::Relaxed)
    }

    /// The type that it is an instance of.
    pub fn name(self) -> &'static Term {
        &self.0.name
    }

    /// Whether its constructors are all that it has.
    pub fn is_closed(self) -> bool {
        self.0.constants.is_none()
    }

    /// The infinitely many constants that it has besides those.
    pub fn constants(self) -> Option<Type> {
        self.0.constants
    }

    fn meets(self) -> MutexGuard<'static, Vec<(Sort, Option<Sort>)>> {
        self.0.meets.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn known_meet(self, other: Sort) -> Option<Option<Sort>> {
        self.meets().iter().find(|(each, _)| *each == other).map(|(_, meet)| *meet)
    }

    pub(super) fn note_meet(self, other: Sort, meet: Option<Sort>) {
        self.meets().push((other, meet));
        other.meets().push((self, meet));
    }

    /// One of each kind of constant that it has infinitely many of.
    pub(super) fn sample_constants(self) -> impl Iterator<Item = Term> {
        specimens().into_iter().filter(move |term| self.constants().is_some_and(|kind| kind.holds(term)))
    }

    /// A term for each of its constructors that has one no higher than this.
    pub(super) fn examples(self, height: usize) -> impl Iterator<Item = Term> {
        let example = move |(shape, sorts): (&Shape, &[Sort])| {
            let smallest = |sort: &Sort| (0..height).find_map(|lower| sort.first_example(lower));
            let args: Vec<Term> = sorts.iter().map(smallest).collect::<Option<_>>()?;
            Some(shape.filled(|place| args[place as usize].clone()))
        };
        self.sample_constants().chain(self.constructors().filter_map(example))
    }

    fn first_example(self, height: usize) -> Option<Term> {
        self.examples(height).next()
    }

    /// Its constructors.
    pub fn constructors(self) -> impl Iterator<Item = (&'static Shape, &'static [Sort])> + Clone {
        self.0.constructors.get().into_iter().flatten().map(|(shape, sorts)| (shape, &sorts[..]))
    }

    /// The sorts of the arguments of its terms of this shape, if it has any.
    pub fn arguments(self, shape: &Shape) -> Option<&'static [Sort]> {
        match (self.0.constructors.get().and_then(|constructors| constructors.get(shape)), shape) {
            (Some(sorts), _) => Some(sorts),
            (None, Shape::Constant(term)) => self.0.constants.filter(|kind| kind.holds(term)).map(|_| &[][..]),
            (None, Shape::Compound(_)) => None,
        }
    }

    /// How many terms it has; `u64::MAX` for any more than that.
    pub fn size(self) -> u64 {
        self.size_below(&mut Vec::new())
    }

    /// A sort that is met again on the way down is recursive, and so infinite.
    fn size_below(self, above: &mut Vec<Sort>) -> u64 {
        if let Some(size) =
            self.0.size.get().copied().or((!self.is_closed() || above.contains(&self)).then_some(u64::MAX))
        {
            return size;
        }
        above.push(self);
        let count = |(_, sorts): (&Shape, &[Sort])| {
            sorts.iter().map(|sort| sort.size_below(above)).fold(1, u64::saturating_mul)
        };
        let size = self.constructors().map(count).fold(0, u64::saturating_add);
        above.pop();
        *self.0.size.get_or_init(|| size)
    }
}

impl PartialEq for Sort {
    fn eq(&self, other: &Sort) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Sort {}

impl Hash for Sort {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl fmt::Debug for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.name.fmt(f)
    }
}
