//! The public API.

#![allow(clippy::unwrap_used)]

use std::time::Duration;

use obvert_runtime::{Functor, Limits, Rules, Stop, Term, Truth, Var};

fn term<const N: usize>(name: &str, args: [&Term; N]) -> Term {
    Term::apply(name, args.map(Term::clone))
}

/// The value of variable 7 in each answer.
fn values(rules: &Rules, goals: &[Term], limits: Limits) -> Vec<Result<(Term, Truth), Stop>> {
    let answers = rules.solve(goals, limits).unwrap();
    answers.map(|answer| answer.map(|answer| (answer.value(Var(7)).unwrap().clone(), answer.truth()))).collect()
}

#[test]
fn tables_give_the_well_founded_model() {
    let (mut rules, [x, y], [a, b, c, d]) =
        (Rules::default(), [7, 900].map(Term::var), ["a", "b", "c", "d"].map(Term::atom));
    for (from, to) in [(&a, &a), (&b, &c), (&d, &b)] {
        rules.add(&term("move", [from, to]), &[]).unwrap();
    }
    rules.add(&term("win", [&x]), &[term("move", [&x, &y]), term("not", [&term("win", [&y])])]).unwrap();
    rules.table(Functor::new("win", 1));
    let found = values(&rules, &[term("win", [&x])], Limits::default());
    assert_eq!(found, [Ok((b, Truth::True)), Ok((a, Truth::Undefined))]);
}

#[test]
fn goals_wait_for_their_operands() {
    let ([x, y], one) = ([7, 0].map(Term::var), Term::Int(1));
    let unlike = term("\\=", [&x, &term("f", [&Term::Var(Var::universal(5))])]);
    let goals = [unlike.clone(), term("is", [&x, &term("+", [&y, &one])]), term("=", [&y, &one])];
    assert_eq!(values(&Rules::default(), &goals, Limits::default()), [Ok((Term::Int(2), Truth::True))]);
    assert_eq!(values(&Rules::default(), &[unlike, term("=", [&x, &term("f", [&one])])], Limits::default()), []);
}

#[test]
fn an_end_that_is_not_failure_says_why() {
    let (mut rules, x) = (Rules::default(), Term::var(7));
    rules.add(&term("up", [&x]), &[term("up", [&term("s", [&x])])]).unwrap();
    let up = [term("up", [&x])];
    assert_eq!(values(&rules, &up, Limits::default().with_steps(10_000)), [Err(Stop::Steps)]);
    assert_eq!(values(&rules, &up, Limits::default().with_time(Duration::ZERO)), [Err(Stop::Time)]);
    assert_eq!(values(&rules, &up, Limits::default().with_memory(1 << 16)), [Err(Stop::Memory)]);
    let divide = [term("is", [&x, &term("/", [&Term::Int(1), &Term::Int(0)])])];
    let found = values(&rules, &divide, Limits::default());
    assert!(matches!(&found[..], [Err(Stop::Error { message, .. })] if message == "division by zero"));
    let square = [term("<", [&term("*", [&x, &x]), &Term::Int(0)])];
    assert_eq!(values(&rules, &square, Limits::default()), [Err(Stop::Unknown)]);
}

#[test]
fn what_is_no_goal_is_refused() {
    let (p, universal) = (Term::atom("p"), Term::Var(Var::universal(0)));
    for bad in [Term::var(0), Term::Int(1), term(";", [&p, &p]), Term::atom("undefined"), term("q", [&universal])] {
        assert!(Rules::default().add(&bad, &[]).is_err());
        assert!(Rules::default().add(&p, &[term("not", [&bad])]).is_err());
        assert!(Rules::default().solve(&[bad], Limits::default()).is_err());
    }
}
