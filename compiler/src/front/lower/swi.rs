//! The predicates that SWI-Prolog has. A call of one that obvert lacks must not count as false.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::load::module::{External, Selection};
use crate::ir::{Functor, Symbol};

/// The words under each heading of `swi.txt`.
static SECTIONS: LazyLock<FxHashMap<&str, FxHashSet<&str>>> = LazyLock::new(|| {
    let sections = include_str!("swi.txt").split("\n% ").skip(1).filter_map(|section| section.split_once('\n'));
    sections.map(|(heading, words)| (heading, words.split_ascii_whitespace().collect())).collect()
});

fn lists(heading: &str, word: &str) -> bool {
    SECTIONS.get(heading).is_some_and(|words| words.contains(word))
}

/// Whether every program there has this predicate.
pub fn always_has(functor: Functor) -> bool {
    let word = functor.to_string();
    lists("built in", &word) || lists("autoloaded", &word)
}

/// Whether it has a predicate or a library with this name.
pub fn has_name(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let libraries = SECTIONS.keys().filter_map(|heading| heading.strip_prefix("library(")?.strip_suffix(')'));
        let words = SECTIONS.values().flatten().map(|word| word.rsplit_once('/').map_or(*word, |(name, _)| name));
        words.chain(libraries).collect()
    });
    NAMES.contains(name)
}

/// Whether this is `system`, or the module of one of its libraries.
pub fn has_module(module: Symbol) -> bool {
    is_library(module.as_str())
}

fn is_library(name: &str) -> bool {
    // SWI-Prolog has `reif` only as a pack, and obvert has all its names.
    name == "reif"
        || lists("libraries with no other names", name)
        || SECTIONS.contains_key(format!("library({name})").as_str())
}

/// Whether a directive may import this predicate. A file that is not known could export anything.
pub fn may_import(External { name, selection }: &External, functor: Functor) -> bool {
    let Some(exported) = selection.exported_as(functor) else { return false };
    let library = name.as_str().strip_prefix("library(").and_then(|rest| rest.strip_suffix(')'));
    match library.map(|library| library.trim_start_matches("clp/")).filter(|library| is_library(library)) {
        Some(library) if exported == functor && matches!(selection, Selection::Except(_)) => {
            lists(&format!("library({library})"), &functor.to_string())
        }
        _ => true,
    }
}
