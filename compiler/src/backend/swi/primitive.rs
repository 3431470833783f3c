//! The predicates that the runtime evaluates by itself, as calls of SWI-Prolog's and of the support code.
//!
//! ```text
//! children_count(A1, A2) :- obvert_aggregate(how(count, ...), [A1], [], [B1], children_goal(A1, B1), [A2]).
//! ```

use itertools::Itertools;

use super::clause::sentence;
use super::definition::{general, parameter};
use crate::analysis::dependency::reachable;
use crate::front::syntax::atom_text;
use crate::ir::notation::clause::ClauseWriter;
use crate::ir::{Aggregate, Atom, Fold, PredId, Primitive, Program, Term, Var, control};

/// The clause of a primitive.
pub fn definition(writer: ClauseWriter, pred: PredId, primitive: Primitive) -> String {
    let goal = |pred: PredId| general(writer, pred, parameter);
    let body = match primitive {
        Primitive::Builtin(builtin) => {
            let args = (1..=builtin.parts().1).map(|place| format!("A{place}")).join(", ");
            format!("obvert_wait(builtin({}({args})))", atom_text(builtin.functor().name))
        }
        Primitive::Aggregate(aggregate) => aggregation(writer, pred, aggregate),
        Primitive::Distinct { tabled, order } => {
            let column = writer.program[tabled].best.map_or(0, |best| best.column + 1);
            format!("obvert_each({}, {column}, {})", goal(tabled), order.map_or("fail".to_owned(), goal))
        }
        Primitive::Level | Primitive::Cut => "true".to_owned(),
    };
    sentence(goal(pred), &[body])
}

/// Whether unbound inputs are taken group by group. A cut would commit to one group. For `bagof/3` that is what Prolog
/// does, and its groups may never be bound.
fn is_grouped(program: &Program, aggregate: Aggregate) -> bool {
    let commits = |pred: PredId| control::commits(&program[pred].clauses);
    aggregate.is_grouped && (aggregate.needs_answer || !reachable(program, [aggregate.goal]).into_iter().any(commits))
}

/// The list that a call gives, if it may wait for its inputs. A goal that ran on it meanwhile would try every list.
pub fn awaited_list(program: &Program, atom: &Atom) -> Option<Var> {
    let Primitive::Aggregate(aggregate) = program[atom.pred].primitive? else { return None };
    let (inputs, results) = atom.args.split_at(aggregate.inputs);
    let may_wait = !inputs.iter().all(Term::is_ground) && !is_grouped(program, aggregate);
    results.first()?.as_var().filter(|_| may_wait && matches!(aggregate.fold, Fold::Bag | Fold::Set))
}

fn aggregation(writer: ClauseWriter, pred: PredId, aggregate: Aggregate) -> String {
    let (program, Aggregate { fold, goal, inputs, values, has_key, needs_answer, .. }) = (writer.program, aggregate);
    let named = |letter: char, places: std::ops::Range<usize>| {
        places.map(|place| format!("{letter}{}", place + 1)).collect_vec()
    };
    let (folded, width) = (inputs + usize::from(has_key) + values, program[goal].functor.arity);
    let ground = match fold {
        Fold::First => inputs,
        _ if aggregate.counts_proofs() => width,
        _ => folded,
    };
    let unused = vec!["_".to_owned(); width - folded.max(ground)];
    let args = [named('A', 0..inputs), named('B', inputs..folded.max(ground)), unused].concat();
    let name = atom_text(program[goal].functor.name);
    let call = if args.is_empty() { name.into_owned() } else { format!("{name}({})", args.join(", ")) };
    let fold = match fold {
        Fold::Count => "count".to_owned(),
        Fold::Sum => "sum".to_owned(),
        Fold::Extreme(extreme) | Fold::Witnessed(extreme) => format!("best({})", extreme.name()),
        Fold::Bag | Fold::Answers => "bag".to_owned(),
        Fold::Set => "set".to_owned(),
        Fold::First => "first".to_owned(),
    };
    let is_grouped = is_grouped(program, aggregate);
    let lists = [
        named('A', 0..inputs),
        named('B', inputs..folded),
        named('B', inputs..ground),
        named('A', inputs..program[pred].functor.arity),
    ];
    let [inputs, values, ground, results] = lists.map(|names| names.join(", "));
    format!(
        "obvert_aggregate(how({fold}, {has_key}, {needs_answer}, {is_grouped}), [{inputs}], [{values}], [{ground}], {call}, [{results}])"
    )
}
