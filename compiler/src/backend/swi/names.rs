//! The names that SWI-Prolog keeps for itself, and what is used in their place.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::ir::{Functor, PredId, Program, Term, deep};

static PREDICATES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| words(include_str!("predicates.txt")));
static MODULES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| words(include_str!("modules.txt")));

fn words(list: &str) -> FxHashSet<&str> {
    list.lines().filter(|line| !line.starts_with('%')).flat_map(str::split_whitespace).collect()
}

/// The name of the module for a file with this stem.
pub fn module_name(stem: &str) -> String {
    if MODULES.contains(stem) || stem.starts_with('$') || stem == "[]" { format!("{stem}_lp") } else { stem.to_owned() }
}

fn is_reserved(Functor { name, arity }: Functor) -> bool {
    let name = name.as_str();
    name.starts_with("obvert_") || name.starts_with('$') || PREDICATES.contains(format!("{name}/{arity}").as_str())
}

/// Whether a term holds `'.'/2`, which cannot be written in a clause.
pub fn has_dot(term: &Term) -> bool {
    matches!(term.parts(), Some((".", [_, _]))) || deep(|| term.args().iter().any(has_dot))
}

/// Adds underscores to each reserved name. Returns the predicates that changed, with their old names.
pub fn rename_reserved(program: &mut Program, preds: &[PredId]) -> Vec<(PredId, Functor)> {
    let mut taken: FxHashSet<Functor> = preds.iter().map(|pred| program[*pred].functor).collect();
    let renamed: Vec<(PredId, Functor)> =
        preds.iter().map(|pred| (*pred, program[*pred].functor)).filter(|(_, old)| is_reserved(*old)).collect();
    for &(pred, old) in &renamed {
        let mut new = old;
        while !taken.insert(new) {
            new = Functor::new(format!("{}_", new.name).as_str(), old.arity);
        }
        program[pred].functor = new;
    }
    renamed
}
