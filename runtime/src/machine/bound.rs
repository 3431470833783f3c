//! What a search tells the machine about one round.

/// How many recursive calls a derivation may make, and how they are counted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DepthBound {
    pub limit: u32,
    pub charging: Charging,
    pub measure: Measure,
    /// A proof of the query that leaves at least this much of the limit is not reported.
    pub hidden_from: Option<u32>,
}

/// Which recursive calls count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Charging {
    /// Those that make up terms, and not those that take a bound argument apart.
    #[default]
    Generating,
    /// All that the code has a `Charge` instruction for. In skipping code that is every one.
    All,
}

/// How the calls of a conjunction add up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Measure {
    /// They share the limit, which so bounds the size of a derivation.
    #[default]
    Size,
    /// In skipping code each gets all that its clause had, so the limit bounds the height.
    Height,
}
