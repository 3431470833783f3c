//! The signs that a variable of a head is an output.

use rustc_hash::FxHashMap;

use crate::front::written::Control;
use crate::front::written::{RuleKind, SourceRule, SourceRules};
use crate::ir::{Functor, Span, Term, Terms, Var};

/// A predicate, and the index of an argument.
pub type Argument = (Functor, usize);

/// An argument of a call that is a variable at its first occurrence.
#[derive(Clone, Copy)]
pub struct Unbound {
    pub span: Span,
    pub is_in_query: bool,
}

/// The columns that get such an argument, directly or through other heads. One in a clause comes before one in a query.
pub fn unbound_columns(rules: &SourceRules) -> FxHashMap<Argument, Unbound> {
    let mut open: Vec<(Argument, Unbound)> = Vec::new();
    let mut passed_on: FxHashMap<Argument, Vec<Argument>> = FxHashMap::default();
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
                    ([first, ..], None) if *first == arg.span() && is_named => {
                        open.push((
                            (functor, index),
                            Unbound { span: *first, is_in_query: rule.kind == RuleKind::Query },
                        ));
                    }
                    ([_, second, ..], Some(Some(column))) if *second == arg.span() => {
                        passed_on.entry(*column).or_default().push((functor, index));
                    }
                    _ => {}
                }
            }
        });
    }
    let mut found = FxHashMap::default();
    open.sort_by_key(|(_, unbound)| !unbound.is_in_query);
    while let Some((column, unbound)) = open.pop() {
        found.entry(column).or_insert(unbound);
        open.extend(passed_on.remove(&column).into_iter().flatten().map(|next| (next, unbound)));
    }
    found
}

/// For each variable, where the goals outside any condition give it a value, in order.
pub fn assignments(rules: &SourceRules, rule: &SourceRule) -> FxHashMap<Var, Vec<Span>> {
    // Inputs come before outputs in a head, and a wildcard is there to be matched.
    let is_made_of_inputs = |value: &Term, target: Var| {
        value.all_vars(|var| if rule.count_in_head(var) > 0 { var < target } else { rule.occurrences(var).len() > 1 })
    };
    let is_local = |term: &Term| term.as_var().is_some_and(|var| rule.count_in_head(var) == 0);
    let (mut found, mut open) = (FxHashMap::<Var, Vec<Span>>::default(), Vec::from_iter(rule.body.clone()));
    while let Some(body) = open.pop() {
        match rules.goal(&body) {
            Control::And(first, rest) | Control::Or(first, rest) => open.extend([rest, first]),
            Control::If { then, otherwise, .. } => open.extend(otherwise.into_iter().chain([then])),
            Control::Not(inner) | Control::Meta(inner) => open.push(inner),
            Control::Call(call) => {
                let target = match call.term.parts() {
                    Some(("is", [Term::Var(var), _])) => var,
                    Some(("=", [Term::Var(var), value])) if is_made_of_inputs(value, *var) => var,
                    Some(("=", [value, Term::Var(var)])) if is_made_of_inputs(value, *var) && !is_local(value) => var,
                    _ => continue,
                };
                found.entry(*target).or_default().push(call.span());
            }
        }
    }
    found
}
