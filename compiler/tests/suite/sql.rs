//! The text of the SQL back end, and what it refuses. The Python package's tests run it on the engines.

use std::path::Path;

use crate::command::{Folder, read};
use crate::snapshot::assert_command;

const TABLES: &str = ":- input(e(a: int, b: int)).\n:- input(u(name: atom, pay: number)).\n";

#[test]
fn the_example_in_each_dialect() {
    let (folder, source) = (Folder::with_examples(), read(Path::new("examples/sql/reports.lp")));
    for dialect in ["duckdb", "sqlite", "postgres", "spark"] {
        let command = format!("compile examples/sql/reports.lp --target sql --dialect {dialect}");
        assert_command("examples/sql/reports", dialect, &source, &folder, &command);
    }
}

#[test]
fn what_sql_cannot_say_is_refused_at_its_clause() {
    for (rules, reason) in [
        ("p(X) :- not e(X, _).", "no table gives `X` its values"),
        ("p(f(X)) :- e(X, _).", "a list or a compound term"),
        ("p(X) :- e(X, _). p(X) :- u(X, _).", "both numbers and atoms"),
        ("p(X) :- e(X, Y), not p(Y).", "recursion through a negation"),
        ("p(X, Y) :- e(X, Y). p(X, Z) :- p(X, Y), p(Y, Z).", "calls itself twice"),
        ("p(X) :- e(X, _). p(X) :- q(X). q(X) :- p(Y), e(Y, X).", "through another predicate"),
        ("p(L) :- findall(X, e(X, _), L).", "collected in a list"),
        ("p(X, Y) :- e(X, _), once(e(X, Y)).", "whose mode is not declared"),
        ("p(X, Y) :- e(X, _), once(e(X, Y)). :- mode p(+, -).", "which answer is first"),
        ("p(X, D) :- e(X, _), d(X, D). :- table d(_, max). d(A, 9) :- A > 5. d(A, 1) :- A > 1.", "no table gives"),
        ("p(X, Y) :- e(X, _), once((member(Y, [1, 3, 7]), Y >= X)).", "whose mode is not declared"),
        ("p(Y) :- u(_, X), Y is sin(X).", "`sin/1`"),
        ("p(N) :- u(N, X), integer(X).", "integers from floats"),
        ("p(X) :- u(X, _), X > 1.", "arithmetic on atoms"),
        ("p(X) :- e(X, _). 'P'(X) :- e(_, X).", "would have the name"),
    ] {
        let outcome = Folder::with_program(&format!("{TABLES}{rules}")).obvert("compile test.lp --target sql");
        outcome.gives(2, "").says(reason).says("test.lp:3:");
    }
    let folder = Folder::with_program(&format!("{TABLES}e(1, 2)."));
    folder.obvert("compile test.lp --target sql").gives(2, "").says("has clauses of its own");
}

#[test]
fn a_query_needs_only_its_own_views() {
    let folder =
        Folder::with_program(&format!("{TABLES}p(X) :- e(X, _), small(X).\nsmall(X) :- X < 3.\nq([X]) :- e(X, X)."));
    let outcome = folder.obvert("compile test.lp --target sql -q 'p(UserId)'").says("`small/1` has no view");
    assert!(
        outcome.stdout.contains("VIEW \"query\" (\"user_id\")") && !outcome.stdout.contains("\"u\""),
        "{outcome:?}"
    );
}

#[test]
fn unifying_numbers_of_two_kinds_gets_a_warning() {
    let stderr =
        |rule: &str| Folder::with_program(&format!("{TABLES}{rule}")).obvert("compile test.lp --target sql").stderr;
    assert!(stderr("p(N) :- u(N, 0).").contains("by value"));
    assert_eq!(stderr("p(N) :- u(N, X), X =:= 0."), "");
}

#[test]
fn a_condition_is_printed_only_if_it_has_every_answer() {
    let folder = Folder::with_program("n(0). n(s(X)) :- n(X).\nr(a). r('o''b').\nw(1) :- not w(1).");
    let run = |rest: &str| folder.obvert(&format!("run test.lp --format sql {rest}"));
    run("-q 'not r(UserName)'").gives(0, "(\"user_name\" IS NULL OR \"user_name\" NOT IN ('a', 'o''b'))\n");
    run("-q 'r(X)' --dialect sqlite").gives(0, "(`x` IN ('a', 'o''b'))\n");
    run("-q 'r(b)'").gives(1, "FALSE\n");
    run("-q 'n(X)' --timeout 0.1").gives(3, "");
    run("-q 'w(X)'").gives(2, "").says("cannot be undefined");
    run("-q 'r(X)' -n 1").gives(2, "");
}

#[test]
fn a_value_that_doubles_at_each_goal_is_refused() {
    let chain = |goal: &str| {
        (0..40).map(|n| goal.replace('A', &format!("V{n}")).replace('B', &format!("V{}", n + 1))).collect::<String>()
    };
    for goal in [", atom_concat(A, A, B)", ", upcase_atom(A, B)", ", B = f(A, A)"] {
        let folder = Folder::with_program(&format!("{TABLES}p(V0) :- u(V0, _){}, V40 \\= a.", chain(goal)));
        folder.obvert("compile test.lp --target sql --dialect postgres").gives(2, "").says("too large");
    }
}

#[test]
fn arithmetic_on_null_passes_no_condition() {
    let folder = Folder::with_program("p(A, B) :- max(A, B) > 1.\nq(A, B) :- B is A + 1.");
    for goal in ["p(A, B)", "not q(A, B)"] {
        let outcome = folder.obvert(&format!("run test.lp -q '{goal}' --format sql"));
        assert!(outcome.stdout.contains("\"a\" IS NOT NULL"), "{outcome:?}");
    }
}

#[test]
fn a_recursion_of_no_declared_type_gets_a_warning() {
    let folder = Folder::with_program(":- dynamic s/1, e/2.\nq(X) :- s(X).\nq(Y) :- q(X), e(X, Y).");
    folder.obvert("compile test.lp --target sql").says("may round");
}
