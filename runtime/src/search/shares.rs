//! How many of the steps each strategy may take. The main one gets all that the others have no claim to.
//!
//! A strategy starts after a delay, so that a short query runs only the main one. It then gets a fixed fraction of all
//! steps, which is what the main one loses at worst, and a boost while the main one finds nothing. Completeness needs
//! only that the fair strategy's fraction is above zero: the sizes decide how soon an answer comes, and in what order.

use super::strategy::Strategy;

/// The delay of finite failure, in steps. It is the shortest, since that strategy starts only once the main one has
/// reached its bound.
const SHORT_DELAY: u64 = 2_000;
/// The delay of a strategy that needs code of its own, which a short query should not pay to compile.
const USUAL_DELAY: u64 = 10_000;
/// The delay of tabling, while nothing suggests a loop.
const LONG_DELAY: u64 = 20_000;
/// The delay of depth-first search, which only repeats what deepening will reach.
const LONGEST_DELAY: u64 = 50_000;

/// The boost is one in this many of the steps since the main strategy's last answer.
const BOOST_ONE_IN: u64 = 4;
/// The most steps of a boost. They take some milliseconds, which nobody notices.
const BOOST: u64 = 50_000;
/// The same for negation at run time, which is the only remedy for a bad dual.
const LARGE_BOOST: u64 = 100_000;

// The fractions, each as one step in so many.
/// For negation at run time, while the duals find nothing. It bounds what a bad dual can cost.
const LARGEST_SHARE: u64 = 4;
/// For a strategy whose case seems to have come.
const LARGE_SHARE: u64 = 8;
/// For negation at run time, while the duals find answers.
const MEDIUM_SHARE: u64 = 16;
/// For the fair strategy, when deepening has found no answer at all.
const SMALL_SHARE: u64 = 32;
/// For finite failure, while answers come.
const SMALLER_SHARE: u64 = 64;
/// For a strategy that nothing calls for. It costs the main one under half a percent.
const SMALLEST_SHARE: u64 = 256;

/// What the shares depend on.
#[derive(Clone, Copy)]
pub(super) struct Situation {
    /// Steps by all strategies.
    pub total: u64,
    /// Those since the main strategy last found an answer.
    pub since_answer: u64,
    /// Whether the main strategy has met its bound, or an error.
    pub has_met_bound: bool,
    pub has_answer: bool,
    /// Whether the code can loop at all.
    pub may_loop: bool,
    /// Whether the main strategy holds so much memory that it may be in a loop.
    pub is_large: bool,
}

struct Share {
    delay: u64,
    boost: u64,
    one_in: u64,
}

impl Situation {
    /// The steps that a strategy may have taken by now.
    pub fn allowance(self, strategy: Strategy) -> u64 {
        self.share(strategy).map_or(0, |Share { delay, boost, one_in }| {
            (self.since_answer.saturating_sub(delay) / BOOST_ONE_IN).min(boost)
                + self.total.saturating_sub(delay) / one_in
        })
    }

    fn share(self, strategy: Strategy) -> Option<Share> {
        let Situation { total, since_answer, has_met_bound, has_answer, may_loop, is_large } = self;
        // The later half of the search has had no answer.
        let is_stalled = since_answer >= total / 2;
        let usual = |one_in: u64| Share { delay: USUAL_DELAY, boost: BOOST, one_in };
        Some(match strategy {
            Strategy::DepthFirst if has_met_bound && !has_answer => {
                Share { delay: LONGEST_DELAY, boost: 0, one_in: LARGE_SHARE }
            }
            Strategy::FiniteFailure if has_met_bound => {
                Share { delay: SHORT_DELAY, ..usual(if is_stalled { LARGE_SHARE } else { SMALLER_SHARE }) }
            }
            Strategy::Fair if may_loop && is_large => usual(LARGE_SHARE),
            Strategy::Fair if may_loop && has_met_bound && !has_answer => usual(SMALL_SHARE),
            Strategy::Fair if may_loop => usual(SMALLEST_SHARE),
            Strategy::WithoutDuals => {
                Share { boost: LARGE_BOOST, ..usual(if is_stalled { LARGEST_SHARE } else { MEDIUM_SHARE }) }
            }
            Strategy::Tabled if is_large || (has_met_bound && is_stalled) => usual(LARGE_SHARE),
            Strategy::Tabled => Share { delay: LONG_DELAY, ..usual(SMALLEST_SHARE) },
            Strategy::IterativeDeepening | Strategy::DepthFirst | Strategy::FiniteFailure | Strategy::Fair => {
                return None;
            }
        })
    }
}
