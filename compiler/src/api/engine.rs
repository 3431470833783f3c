//! The choice of an engine.

/// How answers are computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Top-down, with negation compiled away.
    #[default]
    Compiled,
    /// Top-down, with every negation left for the runtime.
    Direct,
    /// Bottom-up constructive negation. It computes the completion, whatever the program's semantics.
    Bcn,
}
