//! Arithmetic on unknown numbers, which the module gives to `library(clpq)` and `library(clpfd)`.

use itertools::Itertools;

use crate::case::Case;

#[test]
fn comparisons_that_cannot_hold_fail() {
    let source = "filed(D) :- D >= 100, D =< 130.\nappeal_ok(A) :- filed(D), A >= D, A =< D + 14.
        gap(X) :- integer(X), X > 1, X < 2.\nplus2(X, Y) :- Y is X + 2.\nfar(X) :- abs(X) > 3, X < 2, X > -2.
        taxed(I) :- T is I * 0.2, T > 5000, I < 100.\nrounds(X) :- X + 0.2 > 0.3, X =< 0.1.
        :- pred pair(int, int).\npair(X, Y) :- X + Y =:= 10, X - Y =:= 2, integer(X), integer(Y).";
    let goals = [
        r"appeal_ok(120), \+ appeal_ok(150), \+ ( appeal_ok(A), not_appeal_ok(A) )",
        r"\+ gap(_), \+ far(_), \+ taxed(_)",
        r"plus2(X, 5), X == 3",
        r"pair(X, Y), X-Y == 6-4",
        r"rounds(X), X = 0.1",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn a_ground_call_loads_no_solver() {
    Case::new("small(N) :- N < 3.").proves(&[], &[r"small(1), not_small(X), X = 5, \+ module_property(clpq, file(_))"]);
}

#[test]
fn a_limit_on_inferences_leaves_no_solver_half_loaded() {
    let goal = r"ignore(call_with_inference_limit(gap(_), 20000, _)), \+ gap(_)";
    Case::new("gap(X) :- X > 2, X < 1.").proves(&[], &[goal]);
}

#[test]
fn rationals_agree_with_run() {
    let source = "value(X, E) :- X is E.\nless(X, Y) :- X < Y.\nexact(X, Y) :- X #= Y.\nratio(X) :- rational(X).";
    let goals = "value(1r2,1r3+1r6) value(1r6,1r2/3) value(0.25,1r2*0.5) value(9r4,2r3**(-2)) value(-4,floor(-7r2)) \
                 value(1r2,2rdiv(4)) less(1r10,0.1) less(0.1,1r10) less(0.3333333333333333,1r3) exact(0.3,0.1+0.2) \
                 exact(1r3,1/3) exact(1r3,0.3333333333333333) exact(1r8,2**(-3)) exact(1.0e23,10**23) ratio(1r2) ratio(0.5)";
    Case::new(source).agrees(&goals.replace("2rdiv(4)", "rdiv(2,4)").split(' ').collect_vec());
}

#[test]
fn constraints_over_the_rationals_are_solved() {
    let source = format!(
        "{}split(X, Y) :- {{X + Y = 10, X - Y = 3}}.\nrun(G) :- call(G).\ngoal({{_}}).",
        include_str!("../../benches/programs/loan.lp")
    );
    let goals = [
        r"split(X, Y), X-Y == 13r2-7r2",
        r"findall(M, loan(1000, 2, 0.1, M, 0), [12100r21])",
        r"loan(120000, 40, 0.01, M, 0), round(M) =:= 3655",
        r"not_loan(210, 2, 0.1, 120, 0), \+ not_loan(210, 2, 0.1, 121, 0)",
        r"run({2 * X = 1}), X == 1r2",
    ];
    Case::new(&source).proves(&[], &goals);
}

#[test]
fn constraints_over_finite_domains_are_solved() {
    let source = format!(
        "{}adult(A) :- A in 18..120.\nloop(X, Y) :- X #> Y, Y #> X.\nhalf(X, Y) :- X #= 2 * Y.
         win(N) :- N #> 0, M #>= 0, K in 1..2, M #= N - K, label([K]), not win(M).\napart(X) :- X #< 2 #\\/ X #> 3.
         run(G) :- call(G).\ngoal(_ #= _).\n:- table down/1.\ndown(0).\ndown(N) :- N in 1..9, M #= N - 1, down(M).",
        include_str!("../../benches/programs/queens_fd.lp")
    );
    let goals = [
        r"findall(Qs, queens(4, Qs), [[2,4,1,3], [3,1,4,2]])",
        r"not_adult(A), \+ A = 18, A = 17",
        r"not_queens(4, [1,2,3,4]), \+ not_queens(4, [2,4,1,3])",
        r"\+ loop(_, _), \+ half(7, _), half(8, Y), Y == 4",
        r"\+ run('#='(2 * _, 1))",
        r"win(4), \+ win(3), apart(1), not_apart(2), apart(X), \+ X = 3",
        r"down(5), \+ down(10), not_down(10)",
    ];
    Case::new(&source).proves(&[], &goals);
}
