//! Variables that keep to their types.

use itertools::Itertools;

use crate::case::{Case, proves_with_tables};

const SHIFTS: &str = r"
    :- type shift ---> early ; late.
    :- type nat ---> 0 ; s(nat).
    :- type digit ---> 0 ; 1 ; 2.
    :- type list(T) ---> [] ; [T|list(T)].
    :- pred shift(shift).
    :- pred nat(nat).
    :- pred digit(digit).
    :- pred shifts(list(shift)).
    :- pred nats(list(nat)).
    :- pred half(int, int).
    :- pred same(any, any).
    shift(_). nat(_). digit(_). shifts(_). nats(_).
    same(X, X).
    half(X, Y) :- Y is X / 2.
";

#[test]
fn local_variables_keep_to_their_types() {
    let source = format!(
        r"{SHIFTS}
        free(Taken) :- shift(S), not member(S, Taken).
        trio(A) :- shift(X), shift(Y), shift(Z), is_set([X,Y|A]), not member(Z, [X,Y]).
        even(X) :- half(X, _).
        over(N) :- digit(D), D > N.
        clash(K) :- shift(X), nat(Y), same(K-X, k-Y).
        zero(Not) :- digit(X), nat(Y), same(X, Y), not member(X, Not).
        empty(Not) :- shifts(X), nats(Y), same(X, Y), not member(X, Not).
        "
    );
    let case = Case::new(&source);
    let goals = "free([]) free([early]) free([late,early]) trio([]) even(3) even(4) clash(k) zero([]) zero([0])";
    let verdicts = [true, true, false, false, false, true, false, true, false];
    let mut goals = goals
        .split(' ')
        .zip(verdicts)
        .map(|(goal, holds)| format!("{}{goal}", if holds { "" } else { r"\+ " }))
        .collect_vec();
    goals.extend(
        [
            r"free([A,B]), A = early, \+ B = late, B = early",
            r"over(1), \+ over(2), over(N), \+ N = 2",
            r"empty([a]), \+ empty([[]])",
            r"not_even(3), \+ not_even(4), not_free([early,late]), \+ not_free([early])",
        ]
        .map(String::from),
    );
    case.proves(&[], &goals.iter().map(String::as_str).collect_vec());
}

#[test]
fn types_wait_print_and_can_be_denied() {
    let source = format!("{SHIFTS}\nsome(A, B) :- shifts(X), nat(Y), same(X-Y, A-B).");
    let goals = [
        r"some(L, N), \+ L = [noon|_], \+ N = s(s([])), L = [S|_], copy_term(S, T, [G]), G == emitted:obvert_type(T, shift)",
        r"some(_, N), emitted:obvert_unlike(N, s(_)), \+ emitted:obvert_dif(N, 0)",
        r"emitted:obvert_wait(not_type([early,noon|_], list(shift)))",
        r"\+ emitted:obvert_wait(not_type([early], list(shift)))",
        r"emitted:obvert_wait(not_type([X,Y], list(shift))), X = late, \+ Y = late, Y = 1",
        r"some(L, N), \+ emitted:obvert_wait(not_type(s(N), nat)), emitted:obvert_wait(not_type(L, nat))",
        r"emitted:obvert_wait(not_type(N, nat)), \+ some(_, N)",
    ];
    Case::new(&source).proves(&[], &goals);
}

#[test]
fn types_pass_through_tables() {
    let source = format!(
        r"{SHIFTS}
        :- table other/3.
        other(A, B, 0) :- shift(S), not member(S, [A,B]).
        other(A, B, s(N)) :- other(A, B, N).
        "
    );
    let goals = [
        r"other(A, B, s(0)), A-B = early-early",
        r"\+ ( other(A, B, s(0)), A-B = early-late )",
        r"not_other(late, early, s(0)), \+ not_other(late, late, s(0))",
    ];
    proves_with_tables(&source, &goals);
}

#[test]
fn a_type_that_changes_no_answer_is_left_out() {
    let source = ":- type nat ---> 0 ; s(nat).\n:- pred le(nat, nat).\n:- pred small(nat).\n:- pred some_small.\n\
                  le(0, _).\nle(s(X), s(Y)) :- le(X, Y).\nsmall(X) :- le(X, Y), le(Y, s(0)).\nsome_small :- small(_).";
    let case = Case::new(source);
    assert!(!case.compile(&[]).0.contains("obvert_type"));
    case.proves(&[], &["some_small, small(s(0)), \\+ small(s(s(0)))"]);
}
