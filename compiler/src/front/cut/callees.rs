//! Which of the program's predicates a goal may call.

use rustc_hash::FxHashMap;

use crate::front::written::SourceRules;
use crate::ir::{Functor, Term};

/// A predicate's name as its own module writes it.
pub fn plain(functor: Functor) -> Functor {
    match functor.name.as_str().split_once(':') {
        Some((module, name)) if !module.is_empty() && !name.is_empty() => Functor::new(name, functor.arity),
        _ => functor,
    }
}

/// The program's rules. Modules are not resolved yet, so a name stands for that of each module.
pub struct Callees<'a> {
    pub rules: SourceRules<'a>,
    by_name: FxHashMap<Functor, Vec<Functor>>,
}

impl<'a> Callees<'a> {
    pub fn new(rules: SourceRules<'a>) -> Callees<'a> {
        let mut by_name: FxHashMap<Functor, Vec<Functor>> = FxHashMap::default();
        rules.predicates.keys().for_each(|functor| by_name.entry(plain(*functor)).or_default().push(*functor));
        by_name.values_mut().for_each(|functors| functors.sort());
        Callees { rules, by_name }
    }

    pub fn of(&self, goal: &Term) -> &[Functor] {
        goal.functor().and_then(|functor| self.by_name.get(&plain(functor))).map_or(&[], Vec::as_slice)
    }
}
