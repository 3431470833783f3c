//! The predicate through which the grounder asks for the truth of atoms, and for their rules.
//!
//! One added predicate puts every question to the table engine. For `p(X) :- d(X), not q(X).`,
//! where only `p` and `q` can be undefined:
//!
//! ```text
//! goal(truth, p(X), []) :- p(X).
//! goal(rules, p(X), Rule) :- rules_p(X, Rule).
//! rules_p(X, rule(0, q(X))) :- d(X), not q(X).
//! ```
//!
//! The engine drops the instances with a false body. The rules of an undefined atom are asked for
//! once it is met, so a helper that binds nothing itself is grounded by its callers.

use itertools::Itertools;

use crate::extension::predicates::add_goal;
use crate::extension::sentences::general;
use crate::ir::{Atom, Clause, Goal, Literal, PredId, Program, Span, Term};

/// A clause of a predicate that can be undefined.
pub struct RuleSchema {
    /// For each literal that can be undefined, whether it is positive.
    pub signs: Vec<bool>,
    pub is_three_valued: bool,
    pub span: Span,
}

/// Adds `goal/3` for these predicates. `is_open` says which can be undefined. A rule's number is that of its schema.
pub fn add_questions(
    program: &mut Program,
    asked: &[PredId],
    is_open: impl Fn(PredId) -> bool,
) -> (PredId, Vec<RuleSchema>) {
    let (mut questions, mut schemas) = (Vec::new(), Vec::new());
    for &pred in asked {
        let (functor, span) = (program[pred].functor, program[pred].span);
        let mut truth = program.relay(pred, Goal::Call);
        let mut args = std::mem::replace(&mut truth.head, vec![Term::atom("truth"), general(functor), Term::nil()]);
        if is_open(pred) {
            let with_rule = |clause: &Clause| {
                let open = || clause.goals().filter(|goal| goal.atom().is_some_and(|atom| is_open(atom.pred)));
                let term = |atom: &Atom| Term::apply(program[atom.pred].functor.name, atom.args.iter().cloned());
                let parts =
                    [Term::Int(schemas.len() as i64)].into_iter().chain(open().filter_map(Goal::atom).map(term));
                schemas.push(RuleSchema {
                    signs: open().map(|goal| matches!(goal, Goal::Call(_))).collect(),
                    is_three_valued: program.is_framed_by_user(pred) || clause.goals().contains(&Goal::Undefined),
                    span: clause.span,
                });
                Clause { head: [&clause.head[..], &[Term::apply("rule", parts)]].concat(), ..clause.clone() }
            };
            let clauses = program.all_clauses(pred).iter().map(with_rule).collect();
            let mut rules = truth.clone();
            let rule = Term::Var(rules.fresh("Rule"));
            args.push(rule.clone());
            rules.head = vec![Term::atom("rules"), general(functor), rule];
            let goal = Goal::Call(Atom { pred: add_goal(program, args.len(), clauses, span), args });
            rules.body = vec![Literal::new(goal, span)];
            questions.push(rules);
        }
        questions.push(truth);
    }
    (add_goal(program, 3, questions, Span::default()), schemas)
}
