//! The options of `labeling/2`, which say in what order the values are tried.

use crate::solver::fault::Cause;
use crate::term::{Term, TextKind};

/// Which open variable comes next. Of several that tie, it is the leftmost.
#[derive(Clone, Copy, Default)]
pub enum Selection {
    #[default]
    Leftmost,
    /// `ff`
    FewestValues,
    /// `ffc`: the same, and then the one in most constraints.
    MostConstrained,
    /// `min`
    LeastBound,
    /// `max`
    GreatestBound,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    Up,
    Down,
}

/// How a domain is cut in two.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Branching {
    /// Into its first value and the rest. `enum` tries the values in the same order.
    #[default]
    Step,
    Bisect,
}

#[derive(Default)]
pub struct Options {
    pub selection: Selection,
    pub direction: Direction,
    pub branching: Branching,
    /// The expressions that the solutions are ordered by.
    pub objectives: Vec<(Term, Direction)>,
}

impl Options {
    pub fn of(list: &Term) -> Result<Options, Cause> {
        let ((items, tail), mut options) = (list.list_items(), Options::default());
        for item in items {
            // An atom that only a query has is no symbol.
            let atom = item.text().filter(|(kind, _)| *kind == TextKind::Atom).map(|(_, name)| (name, &[][..]));
            match atom.or(item.parts()) {
                Some(("leftmost", [])) => options.selection = Selection::Leftmost,
                Some(("ff", [])) => options.selection = Selection::FewestValues,
                Some(("ffc", [])) => options.selection = Selection::MostConstrained,
                Some(("min", [])) => options.selection = Selection::LeastBound,
                Some(("max", [])) => options.selection = Selection::GreatestBound,
                Some(("up", [])) => options.direction = Direction::Up,
                Some(("down", [])) => options.direction = Direction::Down,
                Some(("step" | "enum", [])) => options.branching = Branching::Step,
                Some(("bisect", [])) => options.branching = Branching::Bisect,
                Some(("min", [expression])) => options.objectives.push((expression.clone(), Direction::Up)),
                Some(("max", [expression])) => options.objectives.push((expression.clone(), Direction::Down)),
                _ => return Err(Cause::NotAnOption(item.clone())),
            }
        }
        if tail.is_nil() { Ok(options) } else { Err(Cause::NotAnOption(list.clone())) }
    }
}
