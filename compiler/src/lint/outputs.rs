//! Which arguments of a predicate some call leaves unbound.

use obvert_runtime::unstable::{Functor, Span};
use rustc_hash::FxHashMap;

use super::rules::Rules;

/// A predicate, and the index of an argument.
type Column = (Functor, usize);

/// The columns that get a variable at its first occurrence, directly or through other heads, each with that place.
pub fn outputs(rules: &Rules) -> FxHashMap<Column, Span> {
    let mut open: Vec<(Column, Span)> = Vec::new();
    let mut passed_on: FxHashMap<Column, Vec<Column>> = FxHashMap::default();
    for (rule, body) in rules.all.iter().filter_map(|rule| Some((rule, rule.body.as_ref()?))) {
        let mut in_head = FxHashMap::default();
        for (index, arg) in rule.head_args().iter().enumerate() {
            let column = rule.head.as_ref().and_then(|head| head.term.functor()).map(|functor| (functor, index));
            arg.walk(&mut |var| _ = in_head.insert(var, column));
        }
        rules.for_each_call(body, |call, is_negated| {
            let Some(functor) = call.term.functor().filter(|_| !is_negated) else { return };
            for (index, arg) in call.args().enumerate() {
                let Some(var) = arg.term.as_var() else { continue };
                let is_named = rule.name(var).is_some_and(|name| !name.as_str().starts_with('_'));
                match (rule.occurrences(var), in_head.get(&var)) {
                    ([first, ..], None) if *first == arg.span() && is_named => open.push(((functor, index), *first)),
                    ([_, second, ..], Some(Some(column))) if *second == arg.span() => {
                        passed_on.entry(*column).or_default().push((functor, index));
                    }
                    _ => {}
                }
            }
        });
    }
    let mut found = FxHashMap::default();
    while let Some((column, span)) = open.pop() {
        found.entry(column).or_insert(span);
        open.extend(passed_on.remove(&column).into_iter().flatten().map(|next| (next, span)));
    }
    found
}
