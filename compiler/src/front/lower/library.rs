//! The library: its text, which of its names a program sees, and its shortcuts.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::front::load::module::Solvers;
use crate::front::load::{Loader, NoFiles, indicators};
use crate::ir::{Functor, Mode};

/// Reads the library, with the parts that these imports ask for.
pub fn read(loader: &mut Loader, solvers: Solvers) {
    loader.text("library", include_str!("library.lp"));
    if solvers.has_clpfd {
        loader.text("library(clpfd)", include_str!("clpfd.lp"));
    }
    if solvers.has_clpq {
        loader.text("library(clpq)", include_str!("clpq.lp"));
    }
}

const ALL: Solvers = Solvers { has_clpfd: true, has_clpq: true };

/// What the library's directives say of its predicates.
struct Declarations {
    /// Those that `:- private` lists.
    private: FxHashSet<Functor>,
    /// Those whose first argument is a goal, by `:- meta_predicate`.
    higher_order: FxHashSet<Functor>,
}

static DECLARATIONS: LazyLock<Declarations> = LazyLock::new(|| {
    let mut loader = Loader::new(&NoFiles);
    read(&mut loader, ALL);
    let private = loader.unit.directives.iter().filter_map(|directive| match directive.term.parts() {
        Some(("private", [list])) => indicators(list),
        _ => None,
    });
    let higher_order = loader.unit.modules.goal_arguments.iter().filter(|(_, places)| places.contains(&0));
    Declarations {
        private: private.flatten().collect(),
        higher_order: higher_order.map(|(functor, _)| *functor).collect(),
    }
});

/// Whether a program may call a predicate of the library. The others only serve those.
pub fn exports(functor: Functor) -> bool {
    !DECLARATIONS.private.contains(&functor)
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
    functor.name.as_str() == "call" || DECLARATIONS.higher_order.contains(&functor)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_directives_name_predicates_that_the_library_defines() {
        let mut loader = Loader::new(&NoFiles);
        read(&mut loader, ALL);
        assert_eq!(loader.diagnostics, []);
        for functor in DECLARATIONS.private.iter().chain(&DECLARATIONS.higher_order) {
            assert!(loader.unit.definitions.contains_key(functor), "{functor}");
        }
        assert!(exports(Functor::new("between", 3)) && !exports(Functor::new("within", 3)));
        assert!(runs_first_argument(Functor::new("phrase", 2)) && !runs_first_argument(Functor::new("member", 2)));
    }
}
