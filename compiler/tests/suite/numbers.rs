//! Linear arithmetic on unknown numbers.

use crate::command::Folder;

/// Asserts the answers of each goal, under both top-down engines.
pub fn assert_answers(program: &str, cases: &[(&str, &str)]) {
    let folder = Folder::with_program(program);
    for (goal, expected) in cases {
        for engine in ["compiled", "direct"] {
            let outcome = folder.obvert(&format!("run test.lp --engine {engine} --timeout 20 -q '{goal}'"));
            assert_eq!(
                (outcome.stdout.trim_end().replace('\n', " "), &*outcome.stderr),
                (expected.to_string(), ""),
                "{goal}"
            );
        }
    }
}

#[test]
fn equations_are_solved() {
    assert_answers(
        "",
        &[
            ("integer(X), integer(Y), X + Y =:= 10, X - Y =:= 2", "X = 6, Y = 4."),
            ("integer(X), 3 * X > 10, 2 * X < 9", "X = 4."),
            ("not succ(X, 4)", "X \\= 3."),
            ("X >= 3, X =< 3", "X =:= 3."),
            ("3 * X =:= 1", "3 * X =:= 1."),
            ("5000.0 is (I - 12570) * 0.2", "I =:= 37570."),
            ("integer(X), 7 * X =:= 700000000000000000000000000007", "X = 100000000000000000000000000001."),
        ],
    );
}

#[test]
fn is_tells_an_integer_from_a_float() {
    assert_answers(
        "due(D) :- F >= 100, F =< 130, D is F + 30.\ntwice(X) :- Z > 0, X is 2 * Z.",
        &[
            ("1 is 2 * X", "X = 1r2."),
            ("integer(X), 1 is 2 * X", "false."),
            ("3 is X * 0.5", "false."),
            ("due(D)", "number(D), D >= 130, D =< 160."),
            ("not due(soon), not due(161), due(140.5)", "true."),
            ("twice(3), twice(3.0), twice(1r3), not twice(0)", "true."),
        ],
    );
}

#[test]
fn known_floats_still_round() {
    let program = "absorbs(X) :- X + 1 =:= X.\ninexact(X) :- Y is X * 0.1, Y * 10 =\\= X.";
    assert_answers(program, &[("absorbs(1.0e20), not absorbs(1.0)", "true."), ("inexact(3), not inexact(1)", "true.")]);
    let folder = Folder::with_program(program);
    folder.write("positive.lp", &folder.obvert("compile test.lp --strict").stdout);
    folder
        .obvert("run positive.lp -q 'absorbs(1.0e20), not_absorbs(1.0), inexact(3), not_inexact(1)'")
        .gives(0, "true.\n");
}

#[test]
fn integers_have_gaps() {
    assert_answers(
        ":- pred payable(int).\npayable(S) :- integer(A), integer(B), A >= 0, B >= 0, S =:= 3 * A + 5 * B.
         even(X) :- integer(H), X =:= 2 * H.",
        &[
            ("S > 4, not payable(S)", "S = 7."),
            ("integer(X), not even(X), X mod 2 =\\= 1", "false."),
            ("not even(X), integer(X), X > 0, X < 3", "X = 1."),
            ("integer(X), X > 0, X < 3, X \\= 1, X \\= 2", "false."),
            ("integer(X), X // 2 =:= 0, X rem 2 < 0", "X = -1."),
            ("integer(X), X div -2 =:= 0, X mod -2 < 0", "X = -1."),
        ],
    );
}

#[test]
fn recursion_ends_where_the_constraints_do() {
    assert_answers(
        "down(N) :- N =:= 0.\ndown(N) :- N > 0, M is N - 1, down(M).",
        &[("integer(N), N < 2, down(N)", "N = 0. N = 1."), ("N < 2, length(L, N)", "N = 0, L = []. N = 1, L = [_].")],
    );
}

#[test]
fn ranges_that_touch_are_joined() {
    assert_answers(
        "band(X) :- X >= 0, X < 10.\nband(X) :- X >= 20, X < 30.\nband(X) :- X >= 10, X < 20.\nband(X) :- X > 30.",
        &[("band(X)", "X >= 0, X < 30. X > 30."), ("X > 1 ; X =< 1", "number(X).")],
    );
}

#[test]
fn a_range_is_negated_by_its_bounds() {
    let folder = Folder::with_program("in_time(Last, A) :- between(1, Last, D), A >= D, A =< D + 14.");
    folder.obvert("run test.lp -q 'not in_time(1000000000, A)'").gives(0, "A < 1.\nA > 1000000014.\n");
    folder.obvert("run test.lp -q 'not in_time(2.5, 16.5), in_time(2.5, 16)'").gives(0, "true.\n");
    assert_answers("", &[("integer(X), X > 0, not between(1, 1000000000, X)", "integer(X), X > 1000000000.")]);
    assert!(folder.obvert("compile test.lp --strict --trace").stderr.contains("project"));
}

#[test]
fn what_is_not_linear_is_never_guessed() {
    let folder = Folder::with_program("p(X) :- Y * Y =:= X, Y > 1.");
    folder.obvert("run test.lp -q 'not p(2)'").gives(3, "unknown.\n");
    folder.obvert("run test.lp -q 'X * Y > 3, X * Y < 2'").gives(1, "false.\n");
    folder.obvert("compile test.lp --strict").says("the arithmetic is not linear");
}

#[test]
fn a_range_of_integers_does_not_cover_one_of_reals() {
    let program = "fee(X) :- X // 10 =:= 0.\nfee(X) :- X > 0, X < 10.
        p(X) :- X > 0, X < 1.\np(X) :- X >= 0, X mod 2 =:= 0.\nq(A) :- p(D), A > D, A < D + 1.";
    assert_answers(program, &[("fee(X)", "X // 10 =:= 0. X > 0, X < 10."), ("q(1.2)", "true.")]);
    let folder = Folder::with_program(program);
    folder.write("positive.lp", &folder.obvert("compile test.lp").stdout);
    folder.obvert("run positive.lp -q 'not_q(1.2)'").gives(1, "false.\n");
}

#[test]
fn values_that_the_source_computes_keep_their_rounding() {
    let program = "exact :- between(1, 500, D), D * 0.1 =:= 0.3.\nover(A) :- between(1, 3, D), D * 0.1 > A.
        late :- S is A + B, S > 0.3, A =< 0.1, B =< 0.2, pair(A, B).\npair(0.1, 0.2).";
    assert_answers(program, &[("not exact, over(0.3), late", "true.")]);
    let folder = Folder::with_program(program);
    folder.write("positive.lp", &folder.obvert("compile test.lp").stdout);
    folder.obvert("run positive.lp -q 'not_exact, not not_over(0.3)'").gives(0, "true.\n");
}

#[test]
fn an_answer_keeps_what_its_operands_need() {
    assert_answers("", &[("X + 1 > X", "number(X)."), ("sqrt(X) > 1 ; sqrt(X) =< 1", "sqrt(X) > 1. sqrt(X) =< 1.")]);
    assert_ne!(Folder::new().obvert("run -q 'X + 1 > X, atom(X)'").code, Some(0));
}

#[test]
fn an_integer_joins_the_range_next_to_it() {
    let program = "p(X) :- integer(X), X > 5.\np(5).\np(3).\nq(X) :- X > 5.\nq(5).";
    assert_answers(program, &[("p(X)", "integer(X), X >= 5. X = 3."), ("q(X)", "X > 5. X = 5.")]);
}

#[test]
fn a_wide_range_is_a_constraint_in_every_engine() {
    let folder = Folder::with_program("in_time(Last, A) :- between(1, Last, D), A >= D, A =< D + 14.");
    for engine in ["compiled", "direct", "bcn"] {
        let goal = "not in_time(1000000000000, 2000000000000), in_time(1000000000000, 1000000000010)";
        folder.obvert(&format!("run test.lp --engine {engine} --timeout 20 -q '{goal}'")).gives(0, "true.\n");
    }
    folder.obvert("run test.lp --engine direct -q 'not in_time(1000000, A)'").gives(0, "A < 1.\nA > 1000014.\n");
}

#[test]
fn a_clause_that_rounding_lets_through_is_not_skipped() {
    assert_answers("p(X, a) :- X + 0.2 > 0.3.\np(X, b) :- X =< 0.1.", &[("p(0.1, Y)", "Y = a. Y = b.")]);
}

#[test]
fn what_is_past_the_solver_says_so() {
    let folder = Folder::with_program("even(X) :- integer(H), X =:= 2 * H.");
    folder.obvert("run test.lp -q 'not even(X), X > 0'").says("past the solver");
}

#[test]
fn rationals_are_exact() {
    assert_answers(
        "half(1r2).",
        &[
            ("X is 1r3 + 2r3, Y is 2 rdiv 4, Z is -3r6 * 3, half(Y)", "X = 1, Y = 1r2, Z = -3r2."),
            ("X is 1r2 / 3, Y is 1r2 * 0.5, Z is 2r3 ** -2", "X = 1r6, Y = 0.25, Z = 9r4."),
            ("X is floor(-7r2), Y is round(5r2), Z is denominator(6r4)", "X = -4, Y = 3, Z = 2."),
            ("1r10 =:= 0.1, 1r10 \\= 0.1, 1r3 > 0.3333333333333333", "true."),
            ("number(X), not integer(X), not float(X), X = 1r7, rational(X)", "X = 1r7."),
            ("not half(X)", "X \\= 1r2."),
            ("X is 10 ** 30 rdiv 7 - 1, X > 0", "X = 999999999999999999999999999993r7."),
        ],
    );
    Folder::new().obvert("run -q 'X is 1r2 mod 2'").gives(2, "").says("`1r2` is not an integer");
    Folder::new().obvert("run -q 'X is 0.5 rdiv 2'").gives(2, "").says("not an integer or a rational");
    Folder::new().obvert("run -q 'X = 1r0'").gives(2, "").says("denominator is zero");
}

#[test]
fn a_guard_goes_with_the_division_that_it_guards() {
    let program = "n(2).\nn(9).\nbig(Y) :- n(Z), Y =\\= 0, Z / Y > 1.";
    assert_answers(program, &[("not big(0), not big(9), big(3)", "true."), ("not big(Y), Y = 0", "Y = 0.")]);
}
