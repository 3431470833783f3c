//! The complement of a union of regions.
//!
//! The results of a goal are taken out of a base region, which is cut into disjoint pieces that each lie
//! inside or outside every result. Cutting follows a decision tree on their patterns, as a compiler of
//! pattern matches does: over `X`, the results `a` and `f(b)` leave `X \= a, X \= f(_)` and
//! `X = f(Y), Y \= b`. Each cut drops the first result or takes a symbol or a constraint off it, so
//! cutting ends.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::constraint::solve_as_set;
use super::{Bindings, Condition, Constraint, Disequation, Region, Test};
use crate::term::span::Span;
use crate::term::{Shape, Term, Terms, Var, is_general};

/// How far a derivation falls short of a proof. A conjunction has the greatest uncertainty of its goals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Uncertainty {
    /// It is a proof.
    None,
    /// It passed through a goal that is undefined.
    Undefined,
    /// It depends on arithmetic whose operands are never bound.
    Floundered,
    /// It passed through a goal that raised an error.
    Faulty,
    /// It skipped a goal that lay beyond the bound of the search.
    Truncated,
}

/// A result of a goal: a region, and how surely the goal holds there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct QualifiedRegion {
    /// Where.
    pub region: Region,
    /// How surely.
    pub uncertainty: Uncertainty,
}

impl QualifiedRegion {
    /// A region where the goal surely holds.
    pub fn proved(region: Region) -> QualifiedRegion {
        QualifiedRegion { region, uncertainty: Uncertainty::None }
    }
}

/// Up to this many plain patterns are excluded by one disequation each, which gives one piece where cutting gives
/// many. More would be slow to solve, since disequations are compared in pairs.
const MOST_UNCUT: usize = 12;

/// A part of the base. Its variables are numbered below `width`, and each result has a pattern for them.
struct Piece {
    region: Region,
    width: u32,
    uncertainty: Uncertainty,
    results: Vec<QualifiedRegion>,
}

/// One step's result.
pub enum Advance {
    /// A piece outside every proved result, with the greatest uncertainty of the other results over it.
    Piece(QualifiedRegion),
    /// Nothing yet.
    Working,
    /// There are no more.
    Done,
}

/// The pieces of a base that no proved result covers, found a step at a time.
pub struct Complement {
    pieces: Vec<Piece>,
    /// Work done so far, in nodes of terms.
    pub work: usize,
}

impl Complement {
    /// The complement of some results within a base. One that has none counts as floundered over a wider region.
    pub fn new(base: &Region, results: impl IntoIterator<Item = QualifiedRegion>) -> Complement {
        let (width, whole) = (base.var_limit(), base.is_everything());
        let results = results.into_iter().map(complementable);
        let results = if whole {
            results.collect()
        } else {
            results.filter_map(|each| restrict(&each, &base.pattern, width)).collect()
        };
        Complement {
            pieces: vec![Piece { region: base.clone(), width, uncertainty: Uncertainty::None, results }],
            work: 0,
        }
    }

    /// Whether it is known that no piece is left.
    pub fn is_done(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Makes one cut.
    pub fn advance(&mut self) -> Advance {
        let Some(mut piece) = self.pieces.pop() else { return Advance::Done };
        self.work += piece.region.nodes() + piece.results.len() * (1 + piece.width as usize);
        for result in piece.results.iter().filter(|result| is_total(&result.region)) {
            if result.uncertainty == Uncertainty::None {
                return Advance::Working;
            }
            piece.uncertainty = piece.uncertainty.max(result.uncertainty);
        }
        let uncertainty = piece.uncertainty;
        piece.results.retain(|result| result.uncertainty == Uncertainty::None || result.uncertainty > uncertainty);

        let is_plain =
            |result: &QualifiedRegion| result.uncertainty == Uncertainty::None && result.region.constraints.is_empty();
        if piece.results.len() <= MOST_UNCUT && piece.results.iter().all(is_plain) {
            let exclusions: Vec<Constraint> =
                piece.results.iter().map(|each| exclusion(&each.region, piece.width)).collect();
            piece.region.constraints.extend(exclusions);
            let region = Region::new(&piece.region.pattern, &piece.region.constraints);
            return region.map_or(Advance::Working, |region| Advance::Piece(QualifiedRegion { region, uncertainty }));
        }
        let parts = match piece.busiest_column() {
            Some(column) => piece.cut_by_shape(column),
            None => piece.cut_by_first_result(),
        };
        self.pieces.extend(parts.into_iter().rev());
        Advance::Working
    }
}

impl Iterator for Complement {
    type Item = QualifiedRegion;

    fn next(&mut self) -> Option<QualifiedRegion> {
        loop {
            match self.advance() {
                Advance::Piece(result) => return Some(result),
                Advance::Working => {}
                Advance::Done => return None,
            }
        }
    }
}

impl Piece {
    /// Of the columns in which the first result has a symbol, that in which most results have one.
    fn busiest_column(&self) -> Option<usize> {
        let symbols =
            |column: usize| self.results.iter().filter(|each| each.region.pattern[column].as_var().is_none()).count();
        let first = &self.results.first()?.region.pattern;
        (0..first.len()).rev().filter(|column| first[*column].as_var().is_none()).max_by_key(|column| symbols(*column))
    }

    /// One part for the shapes that no result has in the column, then one for each that some result has.
    fn cut_by_shape(mut self, column: usize) -> Vec<Piece> {
        let mut by_shape: IndexMap<Shape, Vec<QualifiedRegion>, FxBuildHasher> = IndexMap::default();
        for mut result in std::mem::take(&mut self.results) {
            let term = result.region.pattern[column].clone();
            match Shape::of(&term) {
                Some(shape) => {
                    result.region.pattern.splice(column..=column, term.args().iter().cloned());
                    by_shape.entry(shape).or_default().push(result);
                }
                None => self.results.push(result),
            }
        }
        let column = column as u32;
        let unlike = by_shape.keys().map(|shape| Constraint::Differ(Disequation::unlike(Term::var(column), shape)));
        let mut parts: Vec<Piece> = self.constrained(unlike, self.results.clone()).into_iter().collect();
        for (shape, results) in by_shape {
            let arity = shape.arity() as u32;
            let value = |var: u32| match var.cmp(&column) {
                std::cmp::Ordering::Less => Term::var(var),
                std::cmp::Ordering::Equal => shape.filled(|index| Term::var(column + index)),
                std::cmp::Ordering::Greater => Term::var(var + arity - 1),
            };
            if let Some(mut part) = self.instance((0..self.width).map(value).collect(), self.width + arity - 1) {
                part.results.splice(0..0, results);
                parts.push(part);
            }
        }
        parts
    }

    /// Where the first result's pattern holds only variables: cuts along one that it repeats, or
    /// else along its first constraint.
    fn cut_by_first_result(mut self) -> Vec<Piece> {
        let mut first = self.results.remove(0);
        let columns = first.region.pattern.vars();
        if columns.len() < first.region.pattern.len() {
            let Constraint::Differ(apart) = exclusion(&first.region, self.width) else { return Vec::new() };
            let outside = self.constrained([Constraint::Differ(apart.clone())], self.results.clone());
            self.results.insert(0, first);
            return outside.into_iter().chain(self.breaking(&apart)).collect();
        }
        first.region = first.region.renumbered(&mut columns.clone());
        // A hidden variable has no column until the `is` that computes it has had its turn.
        let is_ready = |constraint: &Constraint| match constraint.condition() {
            Some(Condition { test: Test::Is, right, .. }) => right.var_limit() <= self.width,
            _ => constraint.var_limit() <= self.width,
        };
        let Some(place) = first.region.constraints.iter().position(is_ready) else { return Vec::new() };
        let mut constraint = first.region.constraints.remove(place);
        if let Constraint::Condition(definition @ Condition { test: Test::Is, .. }) = &constraint {
            // The value gets a column of its own, and the result asks that it be its left operand.
            let value = Term::var(self.width);
            self.region.constraints.push(Constraint::Condition(Condition { left: value, ..definition.clone() }));
            self.width += 1;
            for result in &mut self.results {
                result.region.pattern.push(Term::var(result.region.var_limit()));
            }
            first.region.pattern.push(definition.left.clone());
            self.results.insert(0, first);
            return vec![self];
        }
        let outside = match &mut constraint {
            Constraint::Differ(disequation) => self.breaking(disequation),
            Constraint::Sorted(term, sort) => {
                let outside =
                    Condition { test: sort.opposite(), left: term.clone(), right: Term::nil(), span: Span::default() };
                self.constrained([Constraint::Condition(outside)], self.results.clone())
            }
            Constraint::Condition(condition) => {
                self.constrained(condition.opposite().map(Constraint::Condition), self.results.clone())
            }
        };
        self.results.insert(0, first);
        outside.into_iter().chain(self.constrained([constraint], self.results.clone())).collect()
    }

    /// The part where some more constraints hold, under these results.
    fn constrained(&self, more: impl IntoIterator<Item = Constraint>, results: Vec<QualifiedRegion>) -> Option<Piece> {
        let constraints: Vec<Constraint> = self.region.constraints.iter().cloned().chain(more).collect();
        let region = Region { pattern: self.region.pattern.clone(), constraints: pruned(constraints)? };
        Some(Piece { region, results, ..*self })
    }

    /// The part where a disequation does not hold.
    fn breaking(&self, disequation: &Disequation) -> Option<Piece> {
        let (left, right) = disequation.opened_above(self.width);
        let unifier = Bindings::unifier(&[left], &[right])?;
        let values =
            unifier.apply(&Region::everything(self.width as usize).pattern).renumbered(&mut Default::default());
        let width = values.var_limit();
        self.instance(values, width)
    }

    /// The part where each variable has a value, over `width` new variables.
    fn instance(&self, values: Vec<Term>, width: u32) -> Option<Piece> {
        let Region { pattern, constraints } = self.region.substitute(|var| values[var.index()].clone());
        let region = Region { pattern, constraints: pruned(constraints)? };
        let results = self.results.iter().filter_map(|result| restrict(result, &values, width)).collect();
        Some(Piece { region, width, uncertainty: self.uncertainty, results })
    }
}

/// The constraints, solved if that binds no variable; `None` if they are unsatisfiable.
fn pruned(constraints: Vec<Constraint>) -> Option<Vec<Constraint>> {
    let mut bindings = Bindings::default();
    let solved = solve_as_set(&constraints, &mut bindings)?;
    Some(if bindings.is_empty() { solved } else { constraints })
}

/// A result without assured sorts, whose hidden variables are computed from its pattern.
fn complementable(result: QualifiedRegion) -> QualifiedRegion {
    let result = QualifiedRegion { region: result.region.without_assured_sorts(), ..result };
    if result.region.constraints.var_limit() <= result.region.pattern.var_limit()
        && result.region.conditions().next().is_none()
    {
        return result;
    }
    let foreseen = result.region.conditions().all(|c| !matches!(c.test, Test::Type(super::Type::Unforeseen, _)));
    match result.region.with_functional_order().filter(|_| foreseen) {
        Some(region) => QualifiedRegion { region, ..result },
        None => {
            let mut region = result.region.widened();
            region.constraints.retain(|constraint| foreseen || constraint.condition().is_none());
            QualifiedRegion { region, uncertainty: result.uncertainty.max(Uncertainty::Floundered) }
        }
    }
}

/// What a result says of the `width` variables of `values`, where its columns have those values.
fn restrict(result: &QualifiedRegion, values: &[Term], width: u32) -> Option<QualifiedRegion> {
    let region = result.region.shifted(width);
    let mut unifier = Bindings::unifier(values, &region.pattern)?;
    let constraints = solve_as_set(&region.constraints, &mut unifier)?;
    let pattern = unifier.apply(&Region::everything(width as usize).pattern);
    Some(QualifiedRegion {
        region: Region { pattern, constraints }.renumbered(&mut Default::default()),
        uncertainty: result.uncertainty,
    })
}

/// Says that the variables below `width` are no instance of the region's pattern.
fn exclusion(region: &Region, width: u32) -> Constraint {
    let pattern = Term::tuple(region.pattern.substitute(|var| Term::Var(Var::universal(var.0))));
    Constraint::Differ(Disequation { left: Term::tuple((0..width).map(Term::var)), right: pattern })
}

fn is_total(region: &Region) -> bool {
    region.constraints.is_empty() && is_general(&region.pattern)
}
