//! The library: its text, which of its names a program sees, and its shortcuts.

use crate::ir::{Functor, Mode};

/// The library's source.
pub const TEXT: &str = include_str!("library.lp");

/// The name of its file in diagnostics.
pub const NAME: &str = "library";

/// Whether a program may call a predicate of the library. The others only serve those.
pub fn exports(functor: Functor) -> bool {
    let name = functor.name.as_str();
    !name.ends_with("_from") && !name.ends_with("_onto") && name != "within"
}

/// An equivalent predicate that is quicker where the arguments have these modes.
pub fn shortcut(functor: Functor) -> Option<(&'static str, &'static [Mode])> {
    use Mode::{Any, Fresh, Ground};
    match functor.parts() {
        ("between", 3) => Some(("within", &[Ground, Ground, Ground])),
        ("length_from", 3) => Some(("count_from", &[Ground, Ground, Fresh])),
        ("nth_from", 4) => Some(("index_from", &[Ground, Ground, Fresh, Any])),
        _ => None,
    }
}

/// Whether a predicate of the library, or `call/N`, takes a goal or a grammar body as its first argument.
pub fn runs_first_argument(functor: Functor) -> bool {
    matches!(functor.name.as_str(), "call" | "phrase" | "maplist" | "include" | "exclude" | "foldl")
}
