//! Text, the structure of terms, and lambdas.

use crate::aggregates::assert_compiled_answers;
use crate::command::Folder;

#[test]
fn a_goal_on_text_waits_for_its_inputs() {
    assert_compiled_answers(
        "short(A) :- atom_length(A, N), N < 3.\nnamed(T, F) :- T =.. [F|_].",
        &[
            ("short(A), member(A, [ab, abc])", "A = ab."),
            ("not short(A), member(A, [ab, abc])", "A = abc."),
            ("not atom_length(abc, N)", r"N \= 3."),
            ("not named(T, f), member(T, [f(1), g(1)])", "T = g(1)."),
            ("atom_concat(A, B, C), atom_length(A, 1), C = xyz", "A = x, B = yz, C = xyz."),
        ],
    );
    Folder::new().obvert("run -q 'atom_length(A, 3)'").gives(3, "unknown.\n").says("this waits");
}

#[test]
fn prefixes_and_suffixes_are_solved_together() {
    assert_compiled_answers(
        "starts(P, S) :- atom_concat(S, _, P).\nends(P, S) :- atom_concat(_, S, P).\nhas(P, S) :- sub_atom(P, _, _, _, S).",
        &[
            ("starts(P, ab), not starts(P, a)", "false."),
            ("starts(P, ab), starts(P, ac)", "false."),
            ("ends(P, abc), not has(P, b)", "false."),
            ("starts(P, a), not starts(P, ab)", r"atom_concat(a,_,P), \+ atom_concat(ab,_,P)."),
            ("not ends(P, b), member(P, [ab, ba])", "P = ba."),
        ],
    );
}

#[test]
fn a_number_is_read_from_any_of_its_spellings() {
    assert_compiled_answers("", &[("name(N, [48, 55])", "N = 7."), ("name(7, [48, 55])", "true.")]);
}

#[test]
fn a_lambda_shares_the_variables_of_its_clause() {
    assert_compiled_answers(
        "above(N, L, Big) :- include([X]>>(X > N), L, Big).\nscaled(K, L, M) :- maplist([X, Y]>>(Y is K * X), L, M).",
        &[("above(1, [1,2,3], B), scaled(2, B, M)", "B = [2,3], M = [4,6]."), ("not above(N, [1], [])", "N < 1.")],
    );
}
