//! Closed signatures and types.

use crate::command::Folder;
use crate::search::{AMPLE, check, load, summaries};
use crate::snapshot::assert_command;

const COLOURS: &str = "
    :- type colour ---> red ; green ; blue.
    :- type list(T) ---> [] ; [T|list(T)].
    :- pred warm(colour). :- pred in(T, list(T)). :- pred rainbow(list(colour)). :- pred colour(colour).
    warm(red).
    colour(_).
    in(X, [X|_]). in(X, [_|L]) :- in(X, L).
    rainbow(L) :- forall(colour(C), in(C, L)).
    cold(C) :- not warm(C).
";

#[test]
fn a_signature_bounds_variables_and_quantifiers() {
    check(
        ":- signature([0/0, s/1]). nat(0). nat(s(_)). other(X) :- dif(X, _).",
        &[
            ("not nat(X)", "false"),
            ("all([X], nat(X))", "true"),
            (r"X \= 0, X \= s(s(_))", "X = s(0)"),
            (r"X \= 0, X \= s(0), X \= s(s(_))", "false"),
            ("other(0)", "true"),
        ],
    );
    check(":- signature([a/0]). other(X) :- dif(X, _).", &[("other(a)", "false"), ("not other(X)", "X = a")]);
}

#[test]
fn hidden_variables_are_pigeons_too() {
    let program =
        ":- signature([a/0, b/0]). three :- dif(X, Y), dif(Y, Z), dif(X, Z). third(X, Y) :- dif(X, Z), dif(Y, Z).";
    check(program, &[("three", "false"), ("not three", "true"), ("third(a, b)", "false"), ("third(a, Y)", "Y = a")]);
    check(program, &[("not third(a, Y)", "Y = b")]);
}

#[test]
fn types_reach_through_polymorphic_and_undeclared_predicates() {
    check(
        COLOURS,
        &[
            ("rainbow([red, X, Y])", "X = blue, Y = green | X = green, Y = blue"),
            ("not in(X, [red, green])", "X = blue"),
            (r"cold(C), C \= green, C \= blue", "false"),
            ("rainbow([red, X])", "false"),
        ],
    );
}

#[test]
fn a_built_in_type_keeps_its_disequations() {
    let goals = [r"not small(N)".to_owned(), r"not small(N), N \= 2".to_owned()];
    let (program, operators) = load(":- pred small(int). small(1).", &goals);
    assert_eq!(summaries(program, &operators, AMPLE), [r"N \= 1", r"N \= 1, N \= 2"]);
}

#[test]
fn the_duals_are_horn_clauses() {
    let folder = Folder::with_program(COLOURS);
    let text = folder.obvert("compile test.lp --strict").stdout;
    assert!(text.contains("not_warm(green).") && !text.contains(r"\=") && !text.contains("not "), "{text}");
    assert_command("types", "horn", COLOURS, &folder, "compile test.lp");
}

#[test]
fn a_subgoal_that_untyped_terms_may_reach_tests_its_type() {
    let folder = Folder::with_examples();
    let query = "-q 'member(T, [nil, var(z)]), not well_typed(T)'";
    folder.obvert(&format!("run examples/lambda.lp {query}")).gives(0, "T = var(z).\n");
    folder.obvert(&format!("compile examples/lambda.lp -o out.lp {query}")).gives(0, "");
    folder.obvert("run out.lp").gives(0, "?- member(T, [nil,var(z)]), not_well_typed(T).\nT = var(z).\n");
}

#[test]
fn errors() {
    let sources = [
        (
            "mismatch",
            ":- type a ---> x.\n:- type b ---> y.\n:- pred p(a).\n:- pred q(b).\n:- pred same(T, T).\np(y).\np(X) :- q(X).\nq(z).\nsame(x, x).\n",
        ),
        ("declarations", ":- type t ---> f(t).\n:- type u ---> g(T).\n:- pred p(v).\n:- signature([f]).\n"),
        ("signature", ":- signature([a/0]).\np(f(a)).\n"),
    ];
    for (name, source) in sources {
        assert_command("types", name, source, &Folder::with_program(source), "compile test.lp");
    }
}

#[test]
fn unfolding_keeps_the_sort_of_a_part() {
    let text = ":- type bool ---> t ; f.\n:- type opt ---> none ; just(bool).\n:- pred q(opt, bool).\n:- pred p(bool).
        q(just(Z), t) :- Z \\= t, Z \\= f.
        p(A) :- q(_, A).";
    check(text, &[("not p(t)", "true"), ("not p(A), A = t", "A = t")]);
}

#[test]
fn a_higher_order_predicate_keeps_its_types() {
    let text = ":- type c ---> r ; g.\n:- pred ap(any, c).\nap(G, X) :- call(G, X).\nk(_).";
    check(text, &[("ap(k, X), X \\= r, X \\= g", "false")]);
    Folder::with_program(text).obvert("compile test.lp --strict -q 'not ap(k, X)' -o out.lp").gives(0, "");
    Folder::with_program(text).obvert("run test.lp -q 'ap(k, zzz)'").gives(2, "").says("`c` is expected");
}

#[test]
fn a_type_may_be_empty_through_a_parameter() {
    let empty = ":- type box(T) ---> b(T).\n:- type t ---> c(box(t)).";
    Folder::with_program(empty).obvert("check test.lp").gives(2, "").says("`t/0` has no finite term");
    check(":- type opt(T) ---> no ; b(T).\n:- type t ---> c(opt(t)).\n:- pred p(t).\np(_).", &[("p(c(no))", "true")]);
}

#[test]
fn a_compiled_signature_keeps_its_numbers() {
    let folder = Folder::with_program("p(0). p(a).\nq(X) :- X > 1.\n");
    folder.obvert("compile test.lp --closed -q 'not p(X)' -o out.lp").gives(0, "");
    folder.obvert("run out.lp -q 'not p(7)'").gives(0, "true.\n");
}

#[test]
fn what_is_printed_is_well_typed() {
    let folder = Folder::with_examples();
    folder.obvert("compile examples/lambda.lp --closed -o out.lp").gives(0, "");
    folder.obvert("run out.lp -q 'not_well_typed(lam(unit, var(s(z))))'").gives(0, "true.\n");

    let partly = ":- type nat ---> 0 ; s(nat).\n:- pred p(nat).\nq(0). q(red).\np(X) :- q(X), \\+ p(s(X)).\n";
    check(partly, &[("q(X), p(X)", "X = 0"), ("not p(s(0))", "true")]);
    check(":- type t ---> a.\n:- pred dif(t, t).\np(X) :- dif(X, b).", &[("p(b)", "false")]);
}
