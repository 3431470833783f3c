//! An aggregate as source text.

use crate::ir::{Aggregate, Clause, Fold, Term, Terms};

/// The variables of an aggregate's goal that `^` has to keep from being inputs.
pub fn quantified(aggregate: Aggregate, goal: &Clause) -> Vec<Term> {
    let named = goal.head[..aggregate.inputs + usize::from(aggregate.has_key) + aggregate.values].to_vec().vars();
    goal.vars().into_iter().filter(|var| aggregate.needs_answer && !named.contains(var)).map(Term::Var).collect()
}

/// The text of an aggregate over the clause of its goal, whose conjuncts have these texts. A first answer has the
/// values for its result.
pub fn text(
    aggregate: Aggregate,
    goal: &Clause,
    conjuncts: &[String],
    result: &Term,
    term: impl Fn(&Term) -> String,
) -> String {
    let (key, values) = goal.head[aggregate.inputs..].split_at(usize::from(aggregate.has_key));
    let values = &values[..aggregate.values];
    let body = match conjuncts {
        [] => "true".to_owned(),
        [only] if !aggregate.needs_answer || !only.contains(' ') => only.clone(),
        _ => format!("({})", conjuncts.join(", ")),
    };
    let operation = match aggregate.fold {
        Fold::First => return format!("once({body})"),
        Fold::Count => "count",
        Fold::Sum => "sum",
        Fold::Extreme(extreme) | Fold::Witnessed(extreme) => extreme.name(),
        Fold::Bag | Fold::Answers => "bag",
        Fold::Set => "set",
    };
    let (name, template) = match (aggregate.fold, aggregate.needs_answer, values) {
        (Fold::Bag, false, [value]) if key.is_empty() => ("findall", value.clone()),
        (Fold::Bag, true, [value]) if key.is_empty() => ("bagof", value.clone()),
        (Fold::Set, true, [value]) if key.is_empty() => ("setof", value.clone()),
        (_, false, _) => ("aggregate_all", Term::apply(operation, values.to_vec())),
        (_, true, _) => ("aggregate", Term::apply(operation, values.to_vec())),
    };
    let key: String = key.iter().map(|key| term(key) + ", ").collect();
    let locals: String = quantified(aggregate, goal).iter().map(|var| term(var) + "^").collect();
    format!("{name}({}, {key}{locals}{body}, {})", term(&template), term(result))
}
