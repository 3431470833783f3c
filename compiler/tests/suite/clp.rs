//! The constraints of s(CASP), CLP(Q) and CLP(FD).

use crate::command::Folder;
use crate::numbers::assert_answers;

const QUEENS: &str = include_str!("../../benches/programs/queens_fd.lp");
const LOAN: &str = include_str!("../../benches/programs/loan.lp");
const CLPFD: &str = ":- use_module(library(clpfd)).\n";

#[test]
fn constraints_over_the_rationals_do_not_round() {
    assert_answers(
        "rate(0.2).\ntax(I, T) :- rate(R), T #= I * R.\nsame(X) :- rate(X), X #= 1 / 5.",
        &[
            ("X #= 0.1 + 0.2", "X = 3r10."),
            ("tax(101, T), tax(I, 20.5)", "T = 101r5, I = 205r2."),
            ("same(X)", "X = 0.2."),
            ("X + Y .=. 10, X - Y .=. 2, Z #= X * Y", "X = 6, Y = 4, Z = 24."),
            ("X #>= 3, X #=< 3, X \\= 3", "false."),
            ("X #<> 1, not X #< 1", "X #\\= 1, X #>= 1."),
            ("X #> 1, X < 1", "false."),
        ],
    );
}

#[test]
fn a_loan_is_solved_for_any_of_its_numbers() {
    assert_answers(
        LOAN,
        &[
            ("loan(1000, 2, 0.1, M, 0)", "M = 12100r21."),
            ("loan(P, 2, 0.1, 121, 0)", "P = 210."),
            ("loan(P, 2, 0.1, M, 0)", "121 * P #= 210 * M."),
            ("loan(120000, 360, 0.01, _M, 0), X is round(_M)", "X = 1234."),
            ("not loan(210, 2, 0.1, M, 0), M #> 120, M #< 122, M #= 121", "false."),
            ("C = (X > 1, X < 1), {C}", "false."),
        ],
    );
}

#[test]
fn duals_of_constraints_are_positive_and_read_back() {
    let program = ":- use_module(library(clpq)).\nok(A) :- {D >= 100, D =< 130, A >= D, 2 * A =< D + 141}.
        next(A) :- A #= B - 1, big(B).\nbig(5).\nthree(T) :- D #> 0, D #< 1, T #= 3.";
    let folder = Folder::with_program(program);
    let positive = folder.obvert("compile test.lp --strict").stdout;
    assert!(positive.contains("not_ok(A) :- A #< 100.\nnot_ok(A) :- A #> 271r2.\n"), "{positive}");
    folder.write("positive.lp", &positive);
    folder
        .obvert("run positive.lp -q 'not_next(3), not not_next(4), three(3.0), not not_three(3.0)'")
        .gives(0, "true.\n");
}

#[test]
fn domains_are_narrowed_and_negated() {
    assert_answers(
        &format!(
            "{CLPFD}adult(A) :- A in 18..120.\nsquare(Y) :- X in 1..3, Y #= X * X.\nband(X) :- X in 1..3.\nband(X) :- X in 4..6."
        ),
        &[
            ("X in 1..9, X #> 3, X #\\= 6", "X in 4..5 \\/ 7..9."),
            ("not adult(A)", "A in inf..17 \\/ 121..sup."),
            ("not square(Y)", "Y in inf..0 \\/ 2..3 \\/ 5..8 \\/ 10..sup."),
            ("band(X)", "X in 1..6."),
            ("X #> Y, Y #> X", "false."),
            ("[X,Y,Z] ins 0..1, all_distinct([X,Y,Z])", "false."),
            ("[X,Y] ins 1..3, sum([X,Y], #=, 6)", "X = 3, Y = 3."),
            ("X in 1..3, not between(2, 5, X)", "X = 1."),
            ("maplist(#\\=(X), [1,2]), X in 1..3", "X = 3."),
            ("not all_different([X,Y])", "Y = X, X in inf..sup."),
            ("X in 0..2, Y #= 6 // X, label([X])", "X = 1, Y = 6. X = 2, Y = 3."),
            ("not 1 #= 6 // 0", "true."),
            ("B #<==> X #> 3, X in 3..4, label([B])", "B = 0, X = 3. B = 1, X = 4."),
            ("C = (X #> 3), 1 #<==> C, X in 1..4", "C = (4 #> 3), X = 4."),
            ("length(_L, 12), _L ins 1..11, all_distinct(_L)", "false."),
            ("X #= Y + 2, Y .>. 0.5, Y .<. 1.5", "X = 3, Y = 1."),
        ],
    );
}

#[test]
fn recursion_runs_in_both_directions() {
    let program = format!("{CLPFD}fact(0, 1).\nfact(N, F) :- N #> 0, M #= N - 1, F #= N * G, fact(M, G).");
    assert_answers(
        &program,
        &[("fact(25, F)", "F = 15511210043330985984000000."), ("fact(N, 120)", "N = 5."), ("fact(N, 100)", "false.")],
    );
    let tabled = ":- table fib/2.\nfib(0, 0).\nfib(1, 1).\nfib(N, F) :- N #> 1, A #= N - 1, B #= N - 2, fib(A, G), fib(B, H), F #= G + H.";
    assert_answers(tabled, &[("fib(80, F)", "F = 23416728348467685.")]);
    assert_answers(&format!("{CLPFD}{tabled}"), &[("fib(80, F)", "F = 23416728348467685.")]);
}

#[test]
fn labeling_follows_its_options() {
    let folder = Folder::with_program(QUEENS);
    folder.obvert("run test.lp -q 'queens(8, Qs)' --format count").gives(0, "92\n");
    folder.write("positive.lp", &folder.obvert("compile test.lp --strict").stdout);
    folder.obvert("run positive.lp -q 'queens(4, Qs)'").gives(0, "Qs = [2,4,1,3].\nQs = [3,1,4,2].\n");
    assert_answers(
        CLPFD,
        &[
            ("X in 1..3, labeling([down, bisect], [X])", "X = 3. X = 2. X = 1."),
            (
                "X in 1..3, Y in 1..2, X #\\= 2, X #\\= Y, labeling([max(X - Y)], [X,Y])",
                "X = 3, Y = 1. X = 3, Y = 2. X = 1, Y = 2.",
            ),
            ("X in 1..2, Y #> X, label([X,Y])", "X = 1, Y #> 1. X = 2, Y #> 2."),
        ],
    );
    folder.obvert("run test.lp -q 'X in 1..2, labeling([fast], [X])'").gives(2, "").says("`fast` is not an option");
    folder.obvert("run test.lp -q '1 in a..b'").gives(2, "").says("is not a domain");
    folder.obvert("run test.lp -q 'X #= 1.5'").gives(2, "").says("`1.5` is not an integer");
}

#[test]
fn each_file_has_the_numbers_that_it_imports() {
    let folder = Folder::with_program(&format!("{CLPFD}:- include(part).\n:- consult(other)."));
    folder.write("part.lp", "whole(X) :- 2 * X #= 1.");
    folder.write("other.lp", "exact(X) :- 2 * X #= 1.");
    let goal = "-q 'not whole(_), exact(X)'";
    folder.obvert(&format!("run test.lp {goal}")).gives(0, "X = 1r2.\n").says("this constraint is over the rationals");
    folder.write("positive.lp", &folder.obvert("compile test.lp").stdout);
    folder.obvert(&format!("run positive.lp {goal}")).gives(0, "X = 1r2.\n");
}

#[test]
fn a_programs_own_names_win() {
    let program = ":- op(200, xfy, #=).\nX #= X.\nlabel(box).\nbig(X) :- X .=. 2 + 3.";
    assert_answers(program, &[("a #= Y, label(L), big(X)", "Y = a, L = box, X = 5.")]);
    let folder = Folder::with_program(program);
    folder.write("positive.lp", &folder.obvert("compile test.lp").stdout);
    folder.obvert("run positive.lp -q 'big(X)'").gives(0, "X = 5.\n");
    assert_answers(&format!("{CLPFD}sum(a, b, c)."), &[("sum(X, Y, Z)", "X = a, Y = b, Z = c.")]);
}

#[test]
fn a_constraint_keeps_to_the_declared_types() {
    assert_answers(
        ":- pred half(int, int).\nhalf(X, Y) :- X #= 2 * Y.",
        &[("half(4, Y)", "Y = 2."), ("half(3, Y)", "false.")],
    );
}

#[test]
fn the_other_commands_take_constraints() {
    let folder = Folder::with_program(
        "pays(A) :- A #>= 15.\nage(al, 29r2).\nfree(P) :- age(P, A), not pays(A).\nq(X, Y) :- Y #= X + 1.",
    );
    let explanation = folder.obvert("explain test.lp -q 'free(al)'").stdout;
    assert!(explanation.contains("29r2 #>= 15"), "{explanation}");
    folder.obvert("run test.lp --engine bcn -q 'not pays(A)'").gives(0, "A #< 15.\n");
    folder.obvert("run test.lp --engine bcn -q 'q(X, Y), X + Y #= 2'").gives(0, "X = 1r2, Y = 3r2.\n");
    assert_eq!(folder.obvert("nwi test.lp -q 'q(X, Y)' --forall X --exists Y").code, Some(0));
}

#[test]
fn an_equation_only_tests_what_an_earlier_goal_gives() {
    let floats = "reading(1, 20.0).\nreading(2, 21.5).\nat(T) :- reading(T, V), V #= 20.\nprice(a, 0.1).\nprice(b, 0.2).\nprice(c, 0.3).
        sum(I) :- price(I, P), price(a, A), price(b, B), P #= A + B.\n:- pred twice(float, float).\ntwice(X, Y) :- Y #= 2 * X.\nhas(X) :- twice(X, _).";
    let sums = format!("{CLPFD}total([], 0).\ntotal([X|Xs], X + S) :- total(Xs, S).\nsix(L) :- total(L, E), E #= 6.");
    for (program, goal) in [
        (floats, "at(1), T = 2, not at(T), sum(c), not sum(b), has(0.5)"),
        (&sums, "six([1,2,3]), T = 2, not six([T])"),
    ] {
        let folder = Folder::with_program(program);
        for engine in ["compiled", "direct"] {
            folder.obvert(&format!("run test.lp --engine {engine} -q '{goal}'")).gives(0, "T = 2.\n");
        }
        folder.write("positive.lp", &folder.obvert("compile test.lp").stdout);
        let duals = if program == floats { "not_at(1) ; not_sum(c) ; not_has(0.5)" } else { "not_six([1,2,3])" };
        folder.obvert(&format!("run positive.lp -q '{duals}'")).gives(1, "false.\n");
    }
    let folder = Folder::with_program(floats);
    folder.obvert("run test.lp --engine bcn -q 'at(T)'").gives(0, "T = 1.\n");
    assert!(folder.obvert("explain test.lp -q 'at(1)'").stdout.contains("20.0 #= 20"));
}

#[test]
fn the_best_solution_is_found_across_a_formula() {
    let plan = "plan(E) :- [A,B] ins 0..20, E in 0..30, B #>= 5, A + 3 #=< B #\\/ B + 4 #=< A, E #>= A + 3, E #>= B + 4, labeling([min(E)], [A,B,E]).
        late(E) :- [A,B] ins 0..20, B #>= 5, B + 4 #=< A #\\/ A + 3 #=< B, E #= max(A + 3, B + 4), labeling([min(E)], [A,B]).";
    let folder = Folder::with_program(&format!("{CLPFD}{plan}"));
    let first = |goal: &str| folder.obvert(&format!("run test.lp -n 1 -q '{goal}'"));
    first("plan(E), late(F)").gives(0, "E = 9, F = 9.\n");
    first("X in 1..5, Y #= 10 // (X - 3), labeling([max(Y)], [X])").gives(0, "X = 4, Y = 10.\n");
    first("X in 1..5, Y #= 60 / X, labeling([min(Y)], [X])").gives(0, "X = 5, Y = 12.\n");
    first("X in 0..3, labeling([max(X >> 1)], [X])").gives(2, "").says("finds no bounds");
}

#[test]
fn a_tabled_equation_is_not_solved_backwards() {
    let program =
        ":- table d/2.\ne(a, b, 1).\ne(b, a, 2).\nd(a, 0).\nd(Y, D) :- D #= C + W, D #< 8, d(X, C), e(X, Y, W).";
    assert_answers(program, &[("d(a, 3), not d(a, 1)", "true."), ("1 / R #= 1 / 7 + 1 / 13", "R = 91r20.")]);
}

#[test]
fn the_guard_of_a_division_stays_in_an_answer() {
    let program = format!("{CLPFD}p(Y) :- Y #< -1 // Y.");
    assert_answers(&program, &[("not p(Y)", "Y = 0. Y #\\= 0, Y #>= -1 // Y.")]);
}
