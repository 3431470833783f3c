//! The strategies that search side by side, and the share of steps that each gets.

use crate::machine::Policy;
use crate::machine::code::Style;

/// A way to search. Each is sound, and `Strict` is complete alone; the others are there for speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strategy {
    /// Charges only the calls that make up terms, and gives the small answers first. A query with no
    /// such call runs once, as in Prolog.
    Optimistic,
    /// Has no bound, for a first answer that Prolog would find at once but that is far from small.
    Headlong,
    /// Skips the calls past the bound and runs the goals after them, and so finds finite failure.
    Refuting,
    /// The same, but charges every recursive call, so each of its rounds ends. It leaves the compiled
    /// duals aside, so what it finds does not depend on how they were derived.
    Strict,
    /// As the first, but leaves the compiled duals aside. With it, a dual costs at most a small factor.
    Direct,
    /// Tables the recursion that may have no end of answers, in case it has one for this call.
    Tabled,
}

/// What the shares depend on.
#[derive(Clone, Copy)]
pub(super) struct Situation {
    /// Steps by all strategies.
    pub total: usize,
    /// Those since the optimistic search last found an answer.
    pub drought: usize,
    /// Whether the optimistic search has met its bound, or an error.
    pub bounded: bool,
    pub answered: bool,
    /// Whether the code can loop at all.
    pub may_loop: bool,
    /// Whether the optimistic search holds so much memory that it may be in a loop.
    pub swollen: bool,
}

impl Strategy {
    pub const ALL: [Strategy; 6] = [
        Strategy::Optimistic,
        Strategy::Refuting,
        Strategy::Strict,
        Strategy::Headlong,
        Strategy::Direct,
        Strategy::Tabled,
    ];

    /// Whether it only ever adds to the others, so that its errors and doubts do not count.
    pub fn is_optional(self) -> bool {
        matches!(self, Strategy::Direct | Strategy::Tabled)
    }

    pub fn policy(self) -> Policy {
        let style = match self {
            Strategy::Optimistic | Strategy::Headlong => Style::Trusting,
            Strategy::Refuting => Style::Wary,
            Strategy::Strict => Style::Literal,
            Strategy::Direct => Style::Direct,
            Strategy::Tabled => Style::Tabled,
        };
        Policy { strict: self == Strategy::Strict, style }
    }

    pub fn first_bound(self) -> u32 {
        if self == Strategy::Headlong { u32::MAX } else { 1 }
    }

    /// The steps that it may have taken by now. The first steps of a drought are shared generously, since that
    /// costs nothing that anyone would notice; the optimistic search gets what is left.
    pub fn allowance(self, Situation { total, drought, bounded, answered, may_loop, swollen }: Situation) -> usize {
        let share = |start: usize, early: usize, late: usize| {
            (drought.saturating_sub(start) / 4).min(early) + total.saturating_sub(start) / late
        };
        match self {
            Strategy::Optimistic => 0,
            Strategy::Headlong if bounded && !answered => share(50_000, 0, 8),
            Strategy::Refuting if bounded => share(2_000, 50_000, if drought < total / 2 { 64 } else { 8 }),
            Strategy::Strict if may_loop => share(
                10_000,
                50_000,
                if swollen {
                    8
                } else if answered || !bounded {
                    256
                } else {
                    32
                },
            ),
            Strategy::Direct => share(10_000, 100_000, if drought < total / 2 { 16 } else { 4 }),
            Strategy::Tabled if swollen || (bounded && drought >= total / 2) => share(10_000, 50_000, 8),
            Strategy::Tabled => share(20_000, 50_000, 256),
            Strategy::Headlong | Strategy::Refuting | Strategy::Strict => 0,
        }
    }
}
