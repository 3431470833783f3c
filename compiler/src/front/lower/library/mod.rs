//! The library: which of its names a program sees, their definitions, and its shortcuts.
//!
//! A part is parsed when one of its predicates is first lowered, so a larger library does not slow the start.

mod parts;

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use crate::front::diagnostic::Sources;
use crate::front::load::module::Solvers;
use crate::front::load::{Loader, NoFiles, Unit};
use crate::ir::{Functor, Mode};
use parts::{PARTS, Part, Presence};

/// A predicate that a program may call.
struct Export {
    name: &'static str,
    arity: usize,
    /// Its place in [`PARTS`].
    part: usize,
    is_higher_order: bool,
}

fn exports_of(part: usize) -> impl Iterator<Item = Export> {
    let lists = [(PARTS[part].first_order, false), (PARTS[part].higher_order, true)];
    lists.into_iter().flat_map(move |(list, is_higher_order)| {
        list.split_ascii_whitespace().filter_map(move |word| {
            let (name, arity) = word.split_once('/')?;
            Some(Export { name, arity: arity.parse().ok()?, part, is_higher_order })
        })
    })
}

/// The exports of all parts, by name.
static EXPORTS: LazyLock<FxHashMap<&str, Vec<Export>>> = LazyLock::new(|| {
    let mut exports: FxHashMap<&str, Vec<Export>> = FxHashMap::default();
    for export in (0..PARTS.len()).flat_map(exports_of) {
        exports.entry(export.name).or_default().push(export);
    }
    exports
});

fn export(functor: Functor) -> Option<&'static Export> {
    EXPORTS.get(functor.name.as_str())?.iter().find(|export| export.arity == functor.arity)
}

/// The predicates that a program with these imports may call.
pub fn predicates(solvers: Solvers) -> impl Iterator<Item = Functor> {
    let parts = (0..PARTS.len()).filter(move |part| solvers.includes(PARTS[*part].solvers()));
    parts.flat_map(exports_of).map(|export| Functor::new(export.name, export.arity))
}

/// Whether every program may call this predicate.
pub fn always_has(functor: Functor) -> bool {
    export(functor).is_some_and(|export| !matches!(PARTS[export.part].presence, Presence::Imported(_)))
}

/// Whether some program may call a predicate with this name.
pub fn has_name(name: &str) -> bool {
    EXPORTS.contains_key(name)
}

/// Whether a `:- pred` for this name declares a predicate of the program, and not the types of the library's.
pub fn yields_to_declaration(functor: Functor) -> bool {
    export(functor).is_some_and(|export| PARTS[export.part].presence == Presence::Autoloaded)
}

/// Whether a predicate of the library, or `call/N`, takes a goal or a grammar body as its first argument.
pub fn runs_first_argument(functor: Functor) -> bool {
    functor.name.as_str() == "call" || export(functor).is_some_and(|export| export.is_higher_order)
}

/// Whether SWI-Prolog's predicate of this name has one proof where the definition here may have several.
pub fn has_one_answer(functor: Functor) -> bool {
    matches!(
        functor.parts(),
        ("subtract" | "intersection" | "include" | "exclude" | "convlist", 3)
            | ("subset", 2)
            | ("partition", 4 | 5)
            | ("max_member" | "min_member" | "predsort", 3)
    )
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

/// The library as one program has it. The goals that are asked of that program share what has been parsed.
pub struct Library {
    /// The program's texts, and then those of the parts.
    sources: Sources,
    /// For each of [`PARTS`], unless it is not imported.
    texts: Vec<Option<Text>>,
}

struct Text {
    part: &'static Part,
    /// Its number among the sources.
    file: u32,
    unit: OnceLock<Unit>,
}

impl Library {
    /// Adds the texts that these imports ask for to the sources.
    pub fn new(sources: &mut Sources, solvers: Solvers) -> Library {
        let text = |part: &'static Part| {
            let is_there = solvers.includes(part.solvers());
            is_there.then(|| Text { part, file: sources.add(part.name, part.text), unit: OnceLock::new() })
        };
        let texts = PARTS.iter().map(text).collect();
        let library = Library { sources: sources.clone(), texts };
        // No name leads to such a part. The compiler writes the calls.
        for text in library.texts().filter(|text| text.part.first_order.is_empty() && text.part.higher_order.is_empty())
        {
            library.parsed(text);
        }
        library
    }

    fn texts(&self) -> impl Iterator<Item = &Text> {
        self.texts.iter().flatten()
    }

    fn parsed<'a>(&self, text: &'a Text) -> &'a Unit {
        text.unit.get_or_init(|| self.read(text).unit)
    }

    fn read(&self, text: &Text) -> Loader<'static> {
        let mut loader = Loader::new(&NoFiles);
        loader.sources = self.sources.clone();
        loader.added(text.file);
        loader
    }

    /// Whether the program may call this predicate.
    pub fn exports(&self, functor: Functor) -> bool {
        export(functor).is_some_and(|export| self.texts[export.part].is_some())
    }

    /// The part that defines a predicate. A private one is only called from its own part, which has been parsed.
    pub fn unit_of(&self, functor: Functor) -> Option<&Unit> {
        match export(functor) {
            Some(export) => self.texts[export.part].as_ref().map(|text| self.parsed(text)),
            None => {
                self.texts().filter_map(|text| text.unit.get()).find(|unit| unit.definitions.contains_key(&functor))
            }
        }
    }

    /// Whether a source is one of the library's.
    pub fn has_file(&self, file: u32) -> bool {
        self.texts().any(|text| text.file == file)
    }

    /// The libraries that the clauses in one of its sources see.
    pub fn solvers(&self, file: u32) -> Solvers {
        self.texts().find(|text| text.file == file).map(|text| text.part.solvers()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::ir::Term;

    use crate::ir::Builtin;

    const ALL: Solvers = Solvers { has_clpfd: true, has_clpq: true, has_reif: true };

    fn mentions(term: &Term, functor: Functor) -> bool {
        term.functor() == Some(functor) || term.args().iter().any(|arg| mentions(arg, functor))
    }

    #[test]
    fn the_lists_of_exports_fit_the_texts() {
        let library = Library::new(&mut Sources::default(), ALL);
        for (part, text) in library.texts().enumerate() {
            let Loader { unit, diagnostics, .. } = library.read(text);
            assert_eq!(diagnostics, []);
            for Export { name, arity, .. } in exports_of(part) {
                let is_defined = unit.definitions.contains_key(&Functor::new(name, arity));
                assert!(is_defined || Builtin::named((name, arity)).is_some(), "{name}/{arity} is not defined");
            }
            assert!(Builtin::all().all(|builtin| library.exports(builtin.functor())));
            for functor in unit.definitions.keys().copied().filter(|functor| !library.exports(*functor)) {
                let others = unit.definitions.iter().filter(|(other, _)| **other != functor);
                let is_used = others.flat_map(|(_, other)| &other.rules).any(|rule| mentions(&rule.term, functor))
                    || unit.frames.iter().any(|(_, dual, _)| *dual == functor)
                    || unit.definitions.keys().filter_map(|f| shortcut(*f)).any(|(name, _)| name == functor.parts().0);
                assert!(is_used || functor.parts() == ("in_braces", 1), "{functor} is neither exported nor used");
            }
        }
    }

    #[test]
    fn no_two_parts_define_one_predicate() {
        let library = Library::new(&mut Sources::default(), ALL);
        let defined = library.texts().flat_map(|text| library.parsed(text).definitions.keys());
        assert_eq!(defined.duplicates().map(Functor::to_string).join(" "), "");
    }

    #[test]
    fn a_part_is_parsed_when_a_definition_is_asked_for() {
        let library = Library::new(&mut Sources::default(), Solvers::default());
        let parsed = || library.texts().filter(|text| text.unit.get().is_some()).map(|text| text.part.name).join(" ");
        assert!(library.exports(Functor::new("msort", 2)) && !library.exports(Functor::new("tfilter", 3)));
        assert_eq!(parsed(), "");
        assert!(library.unit_of(Functor::new("msort", 2)).is_some());
        assert_eq!(parsed(), "library(sort)");
    }
}
