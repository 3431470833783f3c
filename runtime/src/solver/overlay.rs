//! The complement of a union of regions.
//!
//! Layers are laid over a base region, which is then cut into disjoint pieces that each lie inside
//! or outside every layer. Cutting follows a decision tree on the layers' patterns, as a compiler of
//! pattern matches does: over `X`, the layers `a` and `f(b)` leave `X \= a, X \= f(_)` and
//! `X = f(Y), Y \= b`. Each cut drops the first layer or takes a symbol or a constraint off it, so
//! cutting ends.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Bindings, Condition, Constraint, Disequation, Region, Test, solve};
use crate::term::span::Span;
use crate::term::{Shape, Term, Terms, Var, is_general};

/// How far a derivation falls short of a proof. A conjunction has the greatest doubt of its goals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Doubt {
    /// It is a proof.
    None,
    /// It passed through a goal that is undefined.
    Undefined,
    /// It depends on arithmetic that waits for good.
    Unknown,
    /// It passed through a goal that raised an error.
    Faulty,
    /// It skipped a goal that lay beyond the bound of the search.
    Open,
}

/// A region where some goal holds, but for a doubt.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layer {
    /// Where.
    pub region: Region,
    /// How surely.
    pub doubt: Doubt,
}

impl Layer {
    /// A region where the goal surely holds.
    pub fn proved(region: Region) -> Layer {
        Layer { region, doubt: Doubt::None }
    }
}

/// Up to this many plain patterns are excluded by one disequation each, and not by cutting.
const FEW: usize = 12;

/// A part of the base. Its variables are numbered below `width`, and each layer has a pattern for them.
struct Piece {
    region: Region,
    width: u32,
    doubt: Doubt,
    layers: Vec<Layer>,
}

/// One step's result.
pub enum Advance {
    /// A piece outside every proved layer, with the greatest doubt of the other layers over it.
    Piece(Layer),
    /// Nothing yet.
    Working,
    /// There are no more.
    Done,
}

/// The pieces of a base that no proved layer covers, found a step at a time.
pub struct Overlay {
    pieces: Vec<Piece>,
    /// Work done so far, in nodes of terms.
    pub work: usize,
}

impl Overlay {
    /// Lays layers over a base. One that cannot be complemented counts as unknown over a wider region.
    pub fn new(base: &Region, layers: impl IntoIterator<Item = Layer>) -> Overlay {
        let (width, whole) = (base.var_limit(), base.is_everything());
        let layers = layers.into_iter().map(complementable);
        let layers =
            if whole { layers.collect() } else { layers.filter_map(|l| restrict(&l, &base.pattern, width)).collect() };
        Overlay { pieces: vec![Piece { region: base.clone(), width, doubt: Doubt::None, layers }], work: 0 }
    }

    /// Whether it is known that no piece is left.
    pub fn is_done(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Makes one cut.
    pub fn advance(&mut self) -> Advance {
        let Some(mut piece) = self.pieces.pop() else { return Advance::Done };
        self.work += piece.region.nodes() + piece.layers.len() * (1 + piece.width as usize);
        for layer in piece.layers.iter().filter(|layer| is_total(&layer.region)) {
            if layer.doubt == Doubt::None {
                return Advance::Working;
            }
            piece.doubt = piece.doubt.max(layer.doubt);
        }
        let doubt = piece.doubt;
        piece.layers.retain(|layer| layer.doubt == Doubt::None || layer.doubt > doubt);

        let is_plain = |layer: &Layer| layer.doubt == Doubt::None && layer.region.constraints.is_empty();
        if piece.layers.len() <= FEW && piece.layers.iter().all(is_plain) {
            let exclusions: Vec<Constraint> = piece.layers.iter().map(|l| exclusion(&l.region, piece.width)).collect();
            piece.region.constraints.extend(exclusions);
            let region = Region::new(&piece.region.pattern, &piece.region.constraints);
            return region.map_or(Advance::Working, |region| Advance::Piece(Layer { region, doubt }));
        }
        let parts = match piece.busiest_column() {
            Some(column) => piece.cut_by_shape(column),
            None => piece.cut_by_first_layer(),
        };
        self.pieces.extend(parts.into_iter().rev());
        Advance::Working
    }
}

impl Iterator for Overlay {
    type Item = Layer;

    fn next(&mut self) -> Option<Layer> {
        loop {
            match self.advance() {
                Advance::Piece(layer) => return Some(layer),
                Advance::Working => {}
                Advance::Done => return None,
            }
        }
    }
}

impl Piece {
    /// Of the columns in which the first layer has a symbol, that in which most layers have one.
    fn busiest_column(&self) -> Option<usize> {
        let symbols =
            |column: usize| self.layers.iter().filter(|l| l.region.pattern[column].as_var().is_none()).count();
        let first = &self.layers.first()?.region.pattern;
        (0..first.len()).rev().filter(|column| first[*column].as_var().is_none()).max_by_key(|column| symbols(*column))
    }

    /// One part for the shapes that no layer has in the column, then one for each that some layer has.
    fn cut_by_shape(mut self, column: usize) -> Vec<Piece> {
        let mut by_shape: IndexMap<Shape, Vec<Layer>, FxBuildHasher> = IndexMap::default();
        for mut layer in std::mem::take(&mut self.layers) {
            let term = layer.region.pattern[column].clone();
            match Shape::of(&term) {
                Some(shape) => {
                    layer.region.pattern.splice(column..=column, term.args().iter().cloned());
                    by_shape.entry(shape).or_default().push(layer);
                }
                None => self.layers.push(layer),
            }
        }
        let column = column as u32;
        let unlike = by_shape.keys().map(|shape| Constraint::Differ(Disequation::unlike(Term::var(column), shape)));
        let mut parts: Vec<Piece> = self.constrained(unlike, self.layers.clone()).into_iter().collect();
        for (shape, layers) in by_shape {
            let arity = shape.arity() as u32;
            let value = |var: u32| match var.cmp(&column) {
                std::cmp::Ordering::Less => Term::var(var),
                std::cmp::Ordering::Equal => shape.filled(|index| Term::var(column + index)),
                std::cmp::Ordering::Greater => Term::var(var + arity - 1),
            };
            if let Some(mut part) = self.instance((0..self.width).map(value).collect(), self.width + arity - 1) {
                part.layers.splice(0..0, layers);
                parts.push(part);
            }
        }
        parts
    }

    /// Where the first layer's pattern holds only variables: cuts along one that it repeats, or
    /// else along its first constraint.
    fn cut_by_first_layer(mut self) -> Vec<Piece> {
        let mut first = self.layers.remove(0);
        let columns = first.region.pattern.vars();
        if columns.len() < first.region.pattern.len() {
            let Constraint::Differ(apart) = exclusion(&first.region, self.width) else { return Vec::new() };
            let outside = self.constrained([Constraint::Differ(apart.clone())], self.layers.clone());
            self.layers.insert(0, first);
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
            // The value gets a column of its own, and the layer asks that it be its left operand.
            let value = Term::var(self.width);
            self.region.constraints.push(Constraint::Condition(Condition { left: value, ..definition.clone() }));
            self.width += 1;
            for layer in &mut self.layers {
                layer.region.pattern.push(Term::var(layer.region.var_limit()));
            }
            first.region.pattern.push(definition.left.clone());
            self.layers.insert(0, first);
            return vec![self];
        }
        let outside = match &mut constraint {
            Constraint::Differ(disequation) => self.breaking(disequation),
            Constraint::Sorted(term, sort) => {
                let outside =
                    Condition { test: sort.opposite(), left: term.clone(), right: Term::nil(), span: Span::default() };
                self.constrained([Constraint::Condition(outside)], self.layers.clone())
            }
            Constraint::Condition(condition) => {
                self.constrained(condition.opposite().map(Constraint::Condition), self.layers.clone())
            }
        };
        self.layers.insert(0, first);
        outside.into_iter().chain(self.constrained([constraint], self.layers.clone())).collect()
    }

    /// The part where some more constraints hold, under these layers.
    fn constrained(&self, more: impl IntoIterator<Item = Constraint>, layers: Vec<Layer>) -> Option<Piece> {
        let constraints: Vec<Constraint> = self.region.constraints.iter().cloned().chain(more).collect();
        let region = Region { pattern: self.region.pattern.clone(), constraints: pruned(constraints)? };
        Some(Piece { region, layers, ..*self })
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
        let layers = self.layers.iter().filter_map(|layer| restrict(layer, &values, width)).collect();
        Some(Piece { region, width, doubt: self.doubt, layers })
    }
}

/// The constraints, solved if that binds no variable; `None` if they are unsatisfiable.
fn pruned(constraints: Vec<Constraint>) -> Option<Vec<Constraint>> {
    let mut bindings = Bindings::default();
    let solved = solve(&constraints, &mut bindings)?;
    Some(if bindings.is_empty() { solved } else { constraints })
}

/// A layer without assured sorts, whose hidden variables are computed from its pattern.
fn complementable(layer: Layer) -> Layer {
    let layer = Layer { region: layer.region.without_assured_sorts(), ..layer };
    if layer.region.constraints.var_limit() <= layer.region.pattern.var_limit()
        && layer.region.conditions().next().is_none()
    {
        return layer;
    }
    let foreseen = layer.region.conditions().all(|c| !matches!(c.test, Test::Type(super::Type::Unforeseen, _)));
    match layer.region.with_functional_order().filter(|_| foreseen) {
        Some(region) => Layer { region, ..layer },
        None => {
            let mut region = layer.region.widened();
            region.constraints.retain(|constraint| foreseen || constraint.condition().is_none());
            Layer { region, doubt: layer.doubt.max(Doubt::Unknown) }
        }
    }
}

/// What a layer says of the `width` variables of `values`, where its columns have those values.
fn restrict(layer: &Layer, values: &[Term], width: u32) -> Option<Layer> {
    let region = layer.region.shifted(width);
    let mut unifier = Bindings::unifier(values, &region.pattern)?;
    let constraints = solve(&region.constraints, &mut unifier)?;
    let pattern = unifier.apply(&Region::everything(width as usize).pattern);
    Some(Layer { region: Region { pattern, constraints }.renumbered(&mut Default::default()), doubt: layer.doubt })
}

/// Says that the variables below `width` are no instance of the region's pattern.
fn exclusion(region: &Region, width: u32) -> Constraint {
    let pattern = Term::tuple(region.pattern.substitute(|var| Term::Var(Var::universal(var.0))));
    Constraint::Differ(Disequation { left: Term::tuple((0..width).map(Term::var)), right: pattern })
}

fn is_total(region: &Region) -> bool {
    region.constraints.is_empty() && is_general(&region.pattern)
}
