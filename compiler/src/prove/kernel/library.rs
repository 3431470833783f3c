//! Plain definitions for the library's predicates that have an argument only to keep a search short.
//!
//! ```text
//! length([], 0).                                        reverse([], []).
//! length([_|L], N) :- length(L, M), N is M + 1.         reverse([X|L], R) :- reverse(L, S), append(S, [X], R).
//! ```

use crate::ir::{
    Atom, Clause, Condition, Constraint, Functor, Goal, Literal, Origin, PredId, Program, Span, Symbol, Term, Terms,
    Test,
};

fn clause(head: Vec<Term>, goals: Vec<Goal>, span: Span) -> Clause {
    let names = vec![Symbol::new("_"); head.var_limit().max(goals.var_limit()) as usize];
    Clause::tidy(&head, &goals.into_iter().map(|goal| Literal::new(goal, span)).collect(), &names, span)
}

/// Redefines those among some predicates, and says whether there were any. A sum is only the same from the right if
/// nothing `rounds`.
pub fn simplify(program: &mut Program, preds: &[PredId], rounds: bool) -> bool {
    let [item, rest, result, part] = [0, 1, 2, 3].map(Term::var);
    let cell = |tail: &Term| Term::list([item.clone()], tail.clone());
    let call = |pred: PredId, args: &[&Term]| Goal::Call(Atom { pred, args: args.iter().copied().cloned().collect() });
    let mut has_changed = false;
    for &pred in preds {
        let span = program[pred].span;
        let adding = |addend: Term| {
            let right = Term::apply("+", [part.clone(), addend]);
            Goal::Constraint(Constraint::Condition(Condition { test: Test::Is, left: result.clone(), right, span }))
        };
        let (base, step) = match program[pred].functor.parts() {
            _ if program[pred].origin != Origin::Library || program[pred].dual.is_some() => continue,
            ("length", 2) => (Term::Int(0), adding(Term::Int(1))),
            ("sum_list" | "sumlist", 2) if !rounds => (Term::Int(0), adding(item.clone())),
            ("reverse", 2) => {
                let append = program.add(Functor::new("append", 3), Origin::Library, span);
                program[append].define(vec![
                    clause(vec![Term::nil(), part.clone(), part.clone()], Vec::new(), span),
                    clause(
                        vec![cell(&rest), part.clone(), cell(&result)],
                        vec![call(append, &[&rest, &part, &result])],
                        span,
                    ),
                ]);
                (Term::nil(), call(append, &[&part, &cell(&Term::nil()), &result]))
            }
            _ => continue,
        };
        program[pred].shortcuts.clear();
        program[pred].define(vec![
            clause(vec![Term::nil(), base], Vec::new(), span),
            clause(vec![cell(&rest), result.clone()], vec![call(pred, &[&rest, &part]), step], span),
        ]);
        has_changed = true;
    }
    has_changed
}
