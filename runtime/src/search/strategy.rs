//! The strategies that search side by side, and what each asks of the machine.

use crate::machine::code::Style;
use crate::machine::{Charging, DepthBound, Measure};

/// A way to search. Each is sound, and `Fair` is complete alone; the others are there for speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strategy {
    /// The main strategy. It charges only the calls that make up terms, and gives the small answers first. A query
    /// with no such call runs once, as in Prolog.
    IterativeDeepening,
    /// Has no bound, for a first answer that Prolog would find at once but that is far from small.
    DepthFirst,
    /// Skips the calls past the bound and runs the goals after them, which may fail.
    FiniteFailure,
    /// The same, but charges every recursive call, so each of its rounds ends. It calls no compiled
    /// dual, so what it finds does not depend on how they were derived.
    Fair,
    /// As the main one, but negates at run time. With it, a dual costs at most a small factor.
    WithoutDuals,
    /// Tables the recursion that may have infinitely many answers, in case this call has finitely many.
    Tabled,
}

impl Strategy {
    /// In order of precedence.
    pub const ALL: [Strategy; 6] = [
        Strategy::IterativeDeepening,
        Strategy::FiniteFailure,
        Strategy::Fair,
        Strategy::DepthFirst,
        Strategy::WithoutDuals,
        Strategy::Tabled,
    ];

    /// Whether it only ever adds to the others, so that its errors and its floundering do not count.
    pub fn is_optional(self) -> bool {
        matches!(self, Strategy::WithoutDuals | Strategy::Tabled)
    }

    /// The code that it runs.
    pub fn style(self) -> Style {
        match self {
            Strategy::IterativeDeepening | Strategy::DepthFirst => Style::Plain,
            Strategy::FiniteFailure => Style::Skipping,
            Strategy::Fair => Style::SkippingWithoutDuals,
            Strategy::WithoutDuals => Style::WithoutDuals,
            Strategy::Tabled => Style::Tabled,
        }
    }

    /// The bound of its first round. Later ones differ only in the limit, and in what they hide.
    pub fn first_bound(self) -> DepthBound {
        let (limit, charging, measure) = match self {
            Strategy::IterativeDeepening | Strategy::WithoutDuals | Strategy::Tabled => {
                (1, Charging::Generating, Measure::Size)
            }
            Strategy::DepthFirst => (u32::MAX, Charging::Generating, Measure::Size),
            Strategy::FiniteFailure => (1, Charging::Generating, Measure::Height),
            Strategy::Fair => (1, Charging::All, Measure::Height),
        };
        DepthBound { limit, charging, measure, hidden_from: None }
    }
}
