//! The reasons that `compile` gives for a negation that it leaves, and the names of duals.

use crate::command::{Folder, Outcome};

fn compile(source: &str, flags: &str) -> Outcome {
    Folder::with_program(source).obvert(&format!("compile test.lp {flags}"))
}

const GROWING: &str = "p(X) :- p(f(X, _)).\np(X) :- some([Y], not p(f(X, Y))).\n";

#[test]
fn a_tabled_predicate_is_named_where_it_stops_a_strategy() {
    compile(":- table up/2.\nup(0, 0).\nup(s(X), Y) :- up(X, Y).\nhas(X) :- up(X, _).", "-q 'not has(X)'")
        .says("no rule removes the local variable `_` from a clause of `has/1`")
        .says("unfold and fold: the rules cannot look into `up/2`, which is tabled");
}

#[test]
fn a_dynamic_predicate_is_blamed_only_if_it_is_the_cause() {
    let through = ":- dynamic d/2.\nq(X, Y) :- d(X, Y).\nr(X) :- q(X, _).";
    compile(through, "--target swi -q 'not r(X)'").says("`d/2` is dynamic");
    let beside = format!(":- dynamic d/1.\n{GROWING}p(a) :- d(a).");
    let outcome = compile(&beside, "--target swi -q 'not p(X)'").says("no rule removes the local variable");
    assert_eq!(outcome.stderr.matches("is dynamic").count(), 1, "{}", outcome.stderr);
}

#[test]
fn an_unknown_goal_is_a_reason() {
    compile("lacks(G) :- not call(G).", "").says("its goal is not known until the program runs");
}

#[test]
fn only_a_projection_has_a_dual_named_no() {
    let text =
        compile("q(a, b).\nr(X) :- not q(X, _).\nsome_x(X) :- q(X, Y), q(Y, _), r(X).", "--emit positive").stdout;
    assert!(text.contains("no_q(") && !text.contains("no_x"), "{text}");
}
