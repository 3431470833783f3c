//! `obvert nwi`, and the same check as a rule of the compiler.

use crate::command::Folder;
use crate::search::check;
use crate::snapshot::assert_command;

const PLUS: &str = "plus(X, 0, X).\nplus(X, s(Y), s(Z)) :- plus(X, Y, Z).\n";
const EVEN: &str = "even(0).\neven(s(s(X))) :- even(X).\n";

fn snapshot(name: &str, source: &str, arguments: &str) {
    assert_command("nwi", name, source, &Folder::with_program(source), arguments);
}

#[test]
fn verdicts_show_their_grounds() {
    snapshot("weak", PLUS, "nwi test.lp -q 'plus(X, s(s(0)), Y)' --exists X --forall Y");
    snapshot("refuted", PLUS, "nwi test.lp -q 'plus(X, s(s(0)), Y)' --exists X");
    snapshot("failed", PLUS, "nwi test.lp -q 'plus(X, s(0), 0)'");
    let late = "spin(X) :- spin(f(X)).\nbind(a).\nlate(X) :- spin(X), bind(X).\n";
    snapshot("fair", late, "nwi test.lp -q 'late(X)' --exists X");
    snapshot("undefined", "p(_) :- undefined.", "nwi test.lp -q 'p(X)' --exists X");
}

#[test]
fn a_closed_signature_must_have_the_values() {
    snapshot("closed_gap", EVEN, "nwi test.lp -q 'even(X)' --exists X --closed");
    snapshot("closed_covered", "q(0).\nq(s(_)).\n", "nwi test.lp -q 'q(X)' --exists X --closed");
}

#[test]
fn constraints_are_taken_into_account() {
    snapshot("disequation", "q(a).\np(X) :- not q(X).\n", "nwi test.lp -q 'p(X)' --exists X");
    snapshot("both_cases", "q(a).\np(X) :- not q(X).\np(X) :- q(X).\n", "nwi test.lp -q 'p(X)' --exists X");
    snapshot("comparison", "p(X) :- X > 3.", "nwi test.lp -q 'p(X)' --exists X");
    snapshot("waiting", "p(_) :- Y * Y < 0.", "nwi test.lp -q 'p(X)' --exists X");
}

#[test]
fn refusals_give_their_reason() {
    snapshot("no_such_variable", PLUS, "nwi test.lp -q 'plus(X, Y, Y)' --exists W");
    snapshot("repeated", PLUS, "nwi test.lp -q 'plus(X, Y, Y)' --exists X --forall X");
    let hard = "big(X) :- Y * Y > X, Y < X.\nsmall(X) :- not big(X).\n";
    snapshot("not_positive", hard, "nwi test.lp -q 'small(X)' --exists X");
}

#[test]
fn the_rule_is_traced() {
    let source = format!("{PLUS}avoidable(Z) :- not plus(X, X, Z).\n");
    snapshot("trace", &source, "compile test.lp -q 'not avoidable(Z)' --strict --trace");
}

#[test]
fn the_rule_keeps_what_it_cannot_prove() {
    let text = "same(X, X).\nany(_, _).\nlost(_) :- undefined.\nonly(a).
        apart(Y) :- not same(X, Y).
        never(Y) :- not any(X, Y).
        unsure :- not lost(X).
        shared :- not only(X), only(X).";
    check(text, &[("apart(Y)", "true"), ("never(Y)", "false"), ("unsure", "true (undefined)"), ("shared", "false")]);
    check(":- signature([a/0]).\nonly(a).\ngap :- not only(X).", &[("gap", "false")]);
}

/// Over `0` and `s/1` the tree is modest in the sense of Di Pierro and Drabent: no branch has a value of the form `s(s(_))`.
#[test]
fn a_modest_tree_proves_the_formula_under_a_closed_signature() {
    let source = ":- signature([0/0, s/1]).\nr(0, _).\nr(s(0), _).\nr(Z, Z).\nfree(Y) :- not r(X, Y).\n";
    snapshot("modest", source, "nwi test.lp -q 'r(X, Y)' --exists X --forall Y");
    snapshot("modest_trace", source, "compile test.lp -q 'not free(Y)' --strict --trace");
    let covered = ":- signature([0/0, s/1]).\nr(0, _).\nr(s(_), 0).\nfree(Y) :- not r(X, Y).\n";
    check(covered, &[("free(0)", "false"), ("free(s(0))", "true")]);
    let typed = ":- type bit ---> o ; i.\n:- pred r(bit, bit).\nr(o, _).\nr(Z, Z).\nfree(Y) :- not r(X, Y).\n";
    check(typed, &[("free(i)", "false"), ("free(o)", "true")]);
}
