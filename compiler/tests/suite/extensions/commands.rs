//! What the commands print, for the examples and for each kind of mistake.

use std::path::Path;

use super::solutions;
use crate::command::{Folder, read};
use crate::snapshot::assert_command;

fn assert_all(cases: &[(&str, &str, &str)]) {
    for (name, text, arguments) in cases {
        assert_command("extensions", name, text, &Folder::with_program(text), &format!("{arguments} test.lp"));
    }
}

fn example(name: &str) -> String {
    read(&Path::new("examples/extensions").join(name))
}

#[test]
fn rewritten_examples() {
    assert_all(&[
        ("staff_stages", &example("staff.lp"), "compile --emit stages -q 'poach(ann, shoes)'"),
        ("penguin_stable", &example("penguin.lp"), "compile --emit stable --component toy_penguin"),
        ("circuit_stable", &example("circuit.lp"), "compile --emit stable"),
    ]);
}

#[test]
fn constraints() {
    assert_all(&[
        ("violated", "p(1). p(2). q(1). -q(1).\n:- not forall(p(X), q(X)).\n:- \\+ p(_).\n:- p(X), X > 2.", "check"),
        ("undefined", "p :- not p.\n:- p.", "check"),
        ("undecided", "n(0).\nn(s(X)) :- n(X).\n:- n(X), not n(s(X)).", "check --max-steps 10000"),
    ]);
}

#[test]
fn groundings_that_fail() {
    assert_all(&[
        ("unsafe", "q(a).\np(b).\np(X) :- not q(X).", "models"),
        ("endless", "n(0).\nn(Y) :- n(X), Y is X + 1.", "models --max-steps 10000"),
        ("oversized", "p(X) :- between(1, 1000, X).", "models --max-ground 100"),
        ("three_valued", "p :- undefined.", "models"),
        ("clash", "a :- not b.\nb :- not a.\nc :- not d.\nd :- not c.\n:- a, c.\n:- a.\n:- b.\n:- c, d.", "models"),
        ("odd_loop", "a :- not b.\nb :- not a.\np :- not p, a.\n:- b.", "models"),
        ("km_odd_loop", "r :- not r.\nr :- q.\np :- not q.\nq :- not p.", "abduce -q p --engine km"),
        ("km_floundering", ":- abducible a/1.\np :- not q.\nq :- not a(X).", "abduce -q p --engine km"),
        ("km_new_name", ":- abducible a/1.\np :- a(X), not q(X).\nq(k).", "abduce -q p"),
        (
            "scasp_explain",
            "#pred adult(P) :: '@(P) is an adult'.\n#pred age(P, A) :: '@(P) is @(A)'.\nage(ida, 19).\nadult(P) :- age(P, A), A > 17.",
            "explain -q 'adult(ida)'",
        ),
        ("scasp_abduce", "#abducible on(sprinkler).\nwet :- on(_).\n?- wet.", "abduce"),
        ("stream_idle", "p([a|L]) :- q(L).\nq(L) :- q(L).", "stream -q 'p(L)' --timeout 0.2"),
    ]);
}

#[test]
fn mistakes() {
    assert_all(&[
        ("run_components", ":- component(a, []).\np.", "run -q p"),
        ("run_abducibles", ":- abducible p/0.", "run -q p"),
        ("update_abducibles", ":- abducible p/0.", "update -q +q"),
        ("run_transaction", ":- transaction t/0.\nt :- +p.", "run -q t"),
        ("which_component", ":- component(a, []).\n:- component(b, []).", "models"),
        ("component_cycle", ":- component(a, [b]).\n:- component(b, [a]).", "models"),
        ("defined_abducible", ":- abducible p/0.\np :- q.\nq.", "abduce -q p"),
        ("recursive_transaction", ":- transaction t/0.\nt :- +p, t.", "check"),
        ("nested_update", ":- transaction t/0.\nt :- +p ; +q.", "update -q t"),
        ("view_update", "p :- q.\nq.", "update -q -p"),
        ("not_xy_stratified", "move(1, 2).\nwin(X) :- move(X, Y), not win(Y).", "update -q '+move(2, 3), win(2)'"),
    ]);
}

#[test]
fn run_passes_over_constraints_and_transactions() {
    let folder =
        Folder::with_program("p(a).\n-p(b).\n:- p(a), gone.\n:- transaction t/1.\nt(X) :- p(X), -p(X), +q(X).\n");
    assert_eq!(folder.obvert("run test.lp -q '-p(X), not q(X)'").gives(0, "X = b.\n").stderr, "");
}

#[test]
fn models_follow_the_scope_rules() {
    let text = "d(1). d(2).\nin(X) :- not out(X), d(X).\nout(X) :- d(X), not in(X).\n\
        :- \\+ in(_).\nfull :- forall(d(X), in(X)).\n:- (in(1) -> not full ; fail).";
    let expected = [&["d(1)", "d(2)", "full", "in(1)", "in(2)"][..], &["d(1)", "d(2)", "in(2)", "out(1)"]];
    assert_eq!(solutions(text, "models"), expected.map(|atoms| atoms.iter().map(|atom| atom.to_string()).collect()));
}

#[test]
fn a_constraint_on_any_assumption_meets_the_computed_ones() {
    let text = ":- abducible b/1.\ng :- member(X, [1, 2, 3]), Y is X * 10, b(Y).\n:- b(X), X > 15.";
    assert_eq!(solutions(text, "abduce -q g"), [["b(10)".to_owned()].into()]);
}

#[test]
fn a_negative_literal_can_be_called_through_a_variable() {
    Folder::with_program("-p(a).\nq(X) :- G = -p(X), call(G).\n").obvert("run test.lp -q 'q(X)'").gives(0, "X = a.\n");
}

#[test]
fn a_finite_type_grounds_a_variable() {
    let text = ":- type side ---> left ; right.\n:- pred on(side).\n:- pred off(side).\n\
        on(X) :- not off(X).\noff(X) :- not on(X).\n:- off(X), dif(X, left).\n:- on(left).";
    assert_eq!(solutions(text, "models"), [["off(left)", "on(right)"].map(str::to_owned).into()]);
}

#[test]
fn updates_are_typed_and_add_no_symbol() {
    let folder = Folder::with_program(":- type side ---> left ; right.\n:- pred on(side).\non(left).\n");
    folder.obvert("update test.lp -q '+on(up)'").gives(2, "").says("up");
    folder.obvert("update test.lp -q '+on(right), on(_Y), not on(_Y)'").gives(1, "");
    let folder = Folder::with_program("on(left).\n:- dif(X, left), not on(X).\n");
    folder
        .obvert("update test.lp --closed -q '-on(left), forall(on(X), fail), not some([Y], dif(Y, left))'")
        .gives(0, "-on(left).\n");
}

#[test]
fn settled_predicates_are_derived_once() {
    let text = "n(X) :- between(1, 2000, X).\na(X) :- n(X), not b(X).\nb(X) :- n(X), not a(X).\n:- b(_).";
    assert_eq!(solutions(text, "models --max-steps 1000000")[0].len(), 4000);
}

#[test]
fn a_constraint_with_a_disjunction_is_no_contradiction() {
    let outcome = Folder::with_program("p(1). q(1). r(2).\n:- p(X), (q(X) ; r(X)).").obvert("check test.lp");
    assert_eq!(outcome.says("an integrity constraint is violated").code, Some(1));
}

#[test]
fn a_timeout_keeps_the_models_so_far() {
    let folder = Folder::with_program("a(X) :- between(1, 60, X), not b(X).\nb(X) :- between(1, 60, X), not a(X).");
    let outcome = folder.obvert("models test.lp --timeout 0.3").says("timeout of 0.3 s");
    assert!(outcome.code == Some(3) && outcome.stdout.lines().all(|line| line.ends_with('}')));
    assert_eq!(folder.obvert("models test.lp --answers 2").stdout.lines().count(), 2);
}

#[test]
fn a_timeout_is_not_taken_for_the_lack_of_a_model() {
    let endless = "n(0).\nn(Y) :- n(X), Y is X + 1.";
    // Fifteen pigeons do not fit in fourteen holes, and resolution needs exponentially many steps to show it.
    let pigeons = "p(P) :- between(1, 15, P).\nh(H) :- between(1, 14, H).\n\
        at(P, H) :- p(P), h(H), not out(P, H).\nout(P, H) :- p(P), h(H), not at(P, H).\n\
        placed(P) :- at(P, _).\n:- p(P), not placed(P).\n:- at(P, H), at(Q, H), P < Q.";
    for text in [endless, pigeons] {
        let command = "models test.lp --timeout 0.3 --max-ground 1000000000 --max-steps 4000000000";
        Folder::with_program(text).obvert(command).gives(3, "").says("timeout of 0.3 s");
    }
}
