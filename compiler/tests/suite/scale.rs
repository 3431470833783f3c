//! Large inputs and long runs. They go through the binary, so that its own stack is what is tested.

use itertools::Itertools;

use crate::command::Folder;

#[track_caller]
fn assert_answer(program: &str, goal: &str, answer: &str) {
    Folder::with_program(program).obvert(&format!("run test.lp -q '{goal}'")).gives(0, &format!("{answer}.\n"));
}

fn numeral(value: usize) -> String {
    format!("{}0{}", "s(".repeat(value), ")".repeat(value))
}

#[test]
fn a_long_list() {
    let program = format!("long([{}]).", (1..=100_000).join(","));
    assert_answer(&program, "long(_L), length(_L, N), sum_list(_L, S)", "N = 100000, S = 5000050000");
    assert_answer(&program, "long(_L), reverse(_L, R)", &format!("R = [{}]", (1..=100_000).rev().join(",")));
    assert_answer(&program, "long(_L), not member(0, _L)", "true");
    assert_answer(&program, "long(_L), not last(_L, X)", r"X \= 100000");
}

#[test]
fn a_deep_term() {
    let program = format!("deep({}).", numeral(10_000));
    assert_answer(&program, "deep(s(X))", &format!("X = {}", numeral(9_999)));
    assert_answer(&program, "not deep(X)", &format!(r"X \= {}", numeral(10_000)));

    let folder = Folder::with_program(&program);
    folder.obvert("compile test.lp --strict -o out.lp").gives(0, "");
    folder.obvert("run out.lp -q 'deep(_X), not_deep(s(_X)), not not_deep(_X)'").gives(0, "true.\n");
}

#[test]
fn deep_recursion_through_negation() {
    let program = "
        even(0).
        even(N) :- N > 0, M is N - 1, not even(M).
        numeral(0, 0).
        numeral(N, s(X)) :- N > 0, M is N - 1, numeral(M, X).
        odd(s(X)) :- not odd(X).
    ";
    assert_answer(program, "even(100000), not even(100001)", "true");
    assert_answer(program, "numeral(100000, _X), not odd(_X), odd(s(_X))", "true");
}

#[test]
fn many_facts() {
    let program = (0..20_000).map(|n| format!("next({n}, {}).", n + 1)).join("\n");
    assert_answer(&program, "next(X, _), not next(_, X)", "X = 0");
    assert_answer(&program, "not next(777, Y)", r"Y \= 778");
}

/// The garbage is many times the memory limit, so the run ends only if it is collected.
#[test]
fn collection_keeps_choice_points_constraints_and_big_integers() {
    let program = "
        churn(0, Sum, Sum).
        churn(N, Before, Sum) :-
            N > 0, numlist(1, 20, L), reverse(L, [Top|_]),
            After is Before + Top, M is N - 1, churn(M, After, Sum).
        survivor(Choice, X, Y, Sum) :-
            Big is 2 ^ 80, dif(X, f(Big)), Y > Big,
            member(Choice, [1, 2, 3]), Start is Big * Choice,
            churn(30000, Start, Sum), Sum > 3 * Big,
            member(X, [f(Big), g]), Above is Big + 1, member(Y, [Big, Above]).
    ";
    let big = 1_u128 << 80;
    Folder::with_program(program)
        .obvert("run test.lp -q 'survivor(C, X, Y, S)' --max-memory 16MiB")
        .gives(0, &format!("C = 3, X = g, Y = {}, S = {}.\n", big + 1, 3 * big + 20 * 30_000));
}
