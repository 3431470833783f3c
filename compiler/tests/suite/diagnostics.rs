//! Snapshots of what obvert says about a program. Syntax errors are tested beside the reader.

use crate::command::Folder;
use crate::snapshot;

fn assert_messages(name: &str, arguments: &str, lines: &[&str]) {
    let source = lines.join("\n") + "\n";
    snapshot::assert_command("messages", name, &source, &Folder::with_program(&source), arguments);
}

#[test]
fn singleton() {
    let lines = ["parent(ann, bob).", "grandparent(X, Z) :- parent(X, Middle), parent(Midle, Z).", "likes(Who, tea)."];
    assert_messages("singleton", "run test.lp -q 'likes(ann, tea)'", &lines);
}

#[test]
fn unknown_predicate() {
    let lines = ["parent(ann, bob).", "a(X) :- parnet(X, _).", "b(X) :- parent(X).", "c(X) :- membr(X, [1]), zzz."];
    assert_messages("unknown_predicate", "run test.lp -q 'a(X)'", &lines);
}

#[test]
fn scope_of_not() {
    let lines = ["parent(ann, bob).", "childless(X) :- not parent(X, Child)."];
    assert_messages("scope_of_not", "run test.lp -q 'childless(ann)'", &lines);
}

const IMPURE: [&str; 6] = [
    ":- dynamic first/2.",
    "first(X, [X|_]) :- !.",
    "show(X) :- var(X), write(X).",
    "every(L) :- findall(X, pure(X), L), assertz(seen(L)).",
    "caller(X) :- first(X, [a]).",
    "pure(a).",
];

#[test]
fn impure_goals() {
    assert_messages("impure_goals", "run test.lp -q 'caller(X), show(X), every(_)'", &IMPURE);
}

#[test]
fn impure_predicates_are_left_out() {
    assert_messages("impure_left_out", "compile test.lp", &IMPURE);
}

#[test]
fn reserved_heads() {
    let lines = ["X = X.", "not(a).", "true :- fail.", "(a, b).", "a < b."];
    assert_messages("reserved_heads", "compile test.lp", &lines);
}

#[test]
fn heads_that_name_no_predicate() {
    assert_messages("bad_heads", "compile test.lp", &["3 :- a.", "X :- a(X)."]);
}

#[test]
fn goals_that_cannot_be_called() {
    assert_messages("bad_goals", "compile test.lp", &["a :- 3.", "b :- \"text\".", "c(X) :- some(a, X = 1)."]);
}

#[test]
fn bad_directives() {
    let lines = [
        ":- dual(p, q).",
        ":- dual(p/1, q/2).",
        ":- semantics(stable).",
        ":- semantics(completion).",
        ":- semantics(well_founded).",
        ":- dynamic p.",
        ":- include('absent.lp').",
        ":- include('test.lp').",
        ":- op(1300, xfx, likes).",
    ];
    assert_messages("bad_directives", "compile test.lp", &lines);
}

#[test]
fn run_time_errors() {
    let lines = [
        "share(Total, N, Each) :- Each is Total // N.",
        "adult(Age) :- Age >= 18.",
        "?- not share(9, 0, 1).",
        "?- adult(ann).",
        "?- X is cube(2).",
        "?- X is 2.5 mod 2.",
        "?- X is sqrt(-1).",
        "?- sum_list([1, a], Sum).",
    ];
    assert_messages("run_time_errors", "run test.lp", &lines);
}

#[test]
fn unknown_verdicts() {
    let lines = ["has_root(N) :- N =:= R * R.", "?- has_root(50).", "?- not has_root(50).", "?- call(G)."];
    assert_messages("unknown_verdicts", "run test.lp", &lines);
}

const RESIDUE: [&str; 4] = [
    "reaches(X, X).",
    "reaches(X, Z) :- step(X, Y), reaches(Y, Z).",
    "step(X, f(X, _)).",
    "step(g(X, Y), Z) :- reaches(X, W), reaches(h(W, Y), Z).",
];

#[test]
fn residue() {
    assert_messages("residue", "compile test.lp --strict", &RESIDUE);
}

#[test]
fn trace() {
    let lines = ["has(X, [X|_]).", "has(X, [_|L]) :- has(X, L).", "overlap(A, B) :- has(X, A), has(X, B)."];
    assert_messages("trace", "compile test.lp --trace -q 'not overlap(A, B)'", &lines);
}
