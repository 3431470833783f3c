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
            ("X #<> 1, not X #< 1", "X #>= 1, X #\\= 1."),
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
            ("not square(Y)", "Y \\= 1, Y \\= 4, Y \\= 9."),
            ("band(X)", "X in 1..6."),
            ("X #> Y, Y #> X", "false."),
            ("[X,Y,Z] ins 0..1, all_distinct([X,Y,Z])", "false."),
            ("[X,Y] ins 1..3, sum([X,Y], #=, 6)", "X = 3, Y = 3."),
            ("X in 1..3, not between(2, 5, X)", "X = 1."),
            ("maplist(#\\=(X), [1,2]), X in 1..3", "X = 3."),
            ("not all_different([X,Y])", "Y = X, X in inf..sup."),
            ("X in 0..2, Y #= 6 // X, label([X])", "X = 1, Y = 6. X = 2, Y = 3."),
            ("not 1 #= 6 // 0", "true."),
            ("B #<==> X #> 3", "B = 0, X #=< 3. B = 1, X #> 3."),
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
