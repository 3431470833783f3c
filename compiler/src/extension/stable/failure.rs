//! Why grounding fails.

use obvert_runtime::Stop;

use crate::ir::Span;

/// Why a program has no finite ground form. Each names a clause.
#[derive(Clone, Debug)]
pub enum GroundingFailure {
    /// It has instances for infinitely many values.
    Infinite(Span),
    /// Its instances pass the limit on the size.
    TooLarge(Span),
    /// It is undefined by `undefined` or by a frame, and not by a choice.
    ThreeValued(Span),
    /// Its evaluation stopped.
    Stopped(Stop, Span),
}
