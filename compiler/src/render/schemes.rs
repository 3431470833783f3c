//! The schemes of the BCN engine as text, one disjunct a line.

use itertools::Itertools;
use obvert_runtime::unstable::{Disjunct, Factor};

use crate::backend::bcn;
use crate::backend::source::ordered;
use crate::front::syntax::Operators;
use crate::ir::notation::clause::{ClauseWriter, variable_names};
use crate::ir::{Atom, Clause, Goal, Literal, Origin, PredId, Program, Symbol, Term, Terms};

/// The T-scheme and the F-scheme of each of these predicates.
pub fn schemes(program: &Program, preds: &[PredId], operators: &Operators) -> String {
    let writer = ClauseWriter::new(program, operators);
    let schemes = bcn::schemes(program, preds);
    let text = |pred: PredId| {
        let scheme = schemes.by_pred.get(&pred)?;
        let mut text = format!("% {}\n", writer.indicator(pred));
        for (operator, disjuncts) in [('T', &scheme.success), ('F', &scheme.failure)] {
            if disjuncts.is_empty() {
                text += &format!("% {operator} has no answers.\n");
            }
            text.extend(disjuncts.iter().map(|each| disjunct(&writer, operator, pred, each)));
        }
        Some(text)
    };
    ordered(program, preds)
        .into_iter()
        .filter(|pred| program[*pred].origin != Origin::Query)
        .filter_map(text)
        .join("\n")
}

fn goals_of(factor: &Factor) -> &[Goal] {
    match factor {
        Factor::Holds(goal) => std::slice::from_ref(goal),
        Factor::Fails(goals) | Factor::AlwaysFails(goals) => goals,
    }
}

fn disjunct(writer: &ClauseWriter, operator: char, pred: PredId, Disjunct { head, factors }: &Disjunct) -> String {
    let (span, free) = (writer.program[pred].span, head.pattern.vars());
    let quantified = |goals: &[Goal]| goals.to_vec().vars().into_iter().filter(|var| !free.contains(var)).collect_vec();
    let guard = head.constraints.iter().cloned().map(Goal::Constraint).filter(|goal| !goal.is_sort()).collect_vec();
    let goals = guard.iter().chain(factors.iter().flat_map(goals_of)).filter(|goal| !goal.is_sort());
    let body = goals.map(|goal| Literal::new(goal.clone(), span)).collect_vec();

    // A quantifier names its variables, which counts as one more occurrence of each.
    let universals = factors.iter().filter(|factor| matches!(factor, Factor::AlwaysFails(_)));
    let named = universals.flat_map(|factor| quantified(goals_of(factor))).map(Term::Var);
    let mut clause =
        Clause { head: head.pattern.iter().cloned().chain(named).collect(), body, names: Vec::new(), span };
    clause.names = vec![Symbol::new("_"); clause.var_limit() as usize];
    let names = variable_names(&clause);

    let mut texts = writer.body(&clause, &names).into_iter();
    let mut parts = texts.by_ref().take(guard.len()).collect_vec();
    for factor in factors {
        let value = matches!(factor, Factor::Holds(_));
        let alternative = |(goal, text): (&Goal, String)| match goal {
            Goal::Call(atom) | Goal::Not(atom) => {
                let operator = if matches!(goal, Goal::Call(_)) == value { 'T' } else { 'F' };
                format!("{operator}[k] {}", writer.atom(atom, &names))
            }
            Goal::Equal(..) | Goal::Constraint(_) => format!("not {text}"),
            Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => "false".to_owned(),
        };
        let shown = goals_of(factor).iter().filter(|goal| !goal.is_sort());
        let alternatives = shown.zip(texts.by_ref()).map(alternative).collect_vec();
        let choice =
            if let [only] = &alternatives[..] { only.clone() } else { format!("({})", alternatives.join(" ; ")) };
        let vars = quantified(goals_of(factor)).into_iter().map(|var| names[var.index()]).join(",");
        parts.push(if value || vars.is_empty() { choice } else { format!("all([{vars}], {choice})") });
    }
    let atom = writer.atom(&Atom { pred, args: head.pattern.clone() }, &names);
    let iteration = if factors.is_empty() { "1" } else { "k+1" };
    format!("{operator}[{iteration}] {atom}{}{}.\n", if parts.is_empty() { "" } else { " <- " }, parts.join(", "))
}
