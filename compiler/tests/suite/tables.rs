//! Recursion over data, in both engines and both semantics.

use itertools::Itertools;
use obvert::unstable::backend::machine::Runnable;

use crate::command::Folder;
use crate::search::{Allowance, check, load, search};

const CYCLE: &str = "e(a,b). e(b,c). e(c,b). e(d,a).";

#[test]
fn every_way_to_write_a_closure() {
    for rule in ["r(X,Y) :- r(X,Z), e(Z,Y).", "r(X,Y) :- e(X,Z), r(Z,Y).", "r(X,Y) :- r(X,Z), r(Z,Y)."] {
        check(
            &format!("{CYCLE} r(X,Y) :- e(X,Y). {rule}"),
            &[
                ("r(a,Y)", "Y = b | Y = c"),
                ("r(X,a)", "X = d"),
                ("r(X,X)", "X = b | X = c"),
                ("r(b,a)", "false"),
                ("not r(d,Y)", r"Y \= a, Y \= b, Y \= c"),
                ("e(X,_), r(X,Y), Y = a", "X = d, Y = a"),
            ],
        );
    }
}

#[test]
fn the_semantics_differ_on_positive_loops() {
    let program = "p :- p. q :- not p. r :- not r. s(X) :- s(X). s(a).";
    check(program, &[("p", "false"), ("q", "true"), ("r", "true (undefined)"), ("not s(X)", r"X \= a")]);
    check(
        &format!(":- semantics(completion). {program}"),
        &[("p", "true (undefined)"), ("q", "true (undefined)"), ("s(X)", r"X = a | X \= a (undefined)")],
    );
}

#[test]
fn a_frame_makes_a_loop_undefined() {
    check(":- dual(p/0, q/0). p :- p. q :- q.", &[("p", "true (undefined)"), ("not p", "true (undefined)")]);
}

#[test]
fn an_unfounded_set_behind_a_negation_is_false() {
    check(
        "a :- not b. b :- c, not a. c :- b. d :- not e. e :- not d, f. f :- e, a.",
        &[("a, d", "true"), ("c ; f", "false")],
    );
}

#[test]
fn tables_on_request() {
    let program = ":- table fib/2, path/2, nat/1.
        fib(0, 0). fib(1, 1).
        fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.
        step(at(X), at(Y)) :- member(X-Y, [1-2, 2-1]).
        path(P, P).
        path(P, R) :- path(P, Q), step(Q, R).
        nat(0). nat(s(N)) :- nat(N).";
    check(
        program,
        &[
            ("fib(100, F)", "F = 354224848179261915075"),
            ("not path(at(1), at(X))", r"X \= 1, X \= 2"),
            ("nat(_N), _N = s(s(_))", "true"),
        ],
    );
}

#[test]
fn a_rule_may_take_ground_terms_apart() {
    check("q(f(f(a))). q(Y) :- q(f(Y)).", &[("q(X)", "X = a | X = f(a) | X = f(f(a))"), ("q(g(_))", "false")]);
}

/// The steps that a query takes to its end, and its number of answers.
fn cost(text: &str, goal: &str) -> (usize, usize) {
    let runnable = Runnable::new(load(text, &[goal.to_owned()]).0);
    let query = &runnable.program.queries[0];
    let steps = (10..28).map(|power| 1 << power).find_map(|steps| {
        let found = search(&runnable, query, Allowance { steps, answers: usize::MAX });
        (found.end == Some(Ok(()))).then_some((steps, found.answers.len()))
    });
    steps.expect("the query ends")
}

fn chain(length: usize) -> String {
    (0..length).map(|node| format!("e({node},{}).\n", node + 1)).join("")
}

#[test]
fn a_query_about_one_node_visits_only_what_it_reaches() {
    let (steps, answers) = cost(&(chain(100_000) + "r(X,Y) :- e(X,Y). r(X,Y) :- r(X,Z), e(Z,Y)."), "r(99990,Y)");
    assert_eq!((steps, answers), (1 << 10, 10));
}

#[test]
fn long_chains_take_linear_work() {
    for (rules, goal, expected) in [
        ("r(X,Y) :- e(X,Y). r(X,Y) :- e(X,Z), r(Z,Y).", "r(0,Y)", 20_000),
        ("w(X) :- e(X,Y), not w(Y).", "w(X)", 10_000),
        ("w(X) :- e(X,Y), not w(Y). w(X) :- w(X).", "w(X)", 10_000),
        ("top(X,X) :- e(X,20000). top(X,R) :- e(X,Y), top(Y,R).", "e(X,_), top(X,R)", 20_000),
    ] {
        let (steps, answers) = cost(&(chain(20_000) + rules), goal);
        assert!(steps <= 1 << 21 && answers == expected, "{rules} took {steps} steps for {answers} answers");
    }
}

#[test]
fn a_limit_names_the_predicate_and_suggests_a_table() {
    let folder = Folder::with_program("spin(at(X)) :- spin(at(Y)), X is Y + 1.");
    folder.obvert("run test.lp -q 'spin(P)' --timeout 0.1").gives(3, "unknown.\n").says(":- table spin/1.");
}

#[test]
fn a_component_past_the_budget_keeps_its_rules_and_no_frame() {
    let folder = Folder::with_program(&(chain(500) + "r(X,Y) :- e(X,Y). r(X,Y) :- r(X,Z), e(Z,Y). r(X,Y) :- r(X,Y)."));
    folder.obvert("compile test.lp -o out.lp").gives(0, "").says("`r/2` is tabled");
    folder.obvert("run out.lp -q 'not_r(5,2), r(2,5)'").gives(0, "true.\n");
}

#[test]
fn a_loop_that_compile_leaves_without_terms_is_not_called_undefined() {
    let folder = Folder::with_program(
        "p(X) :- p(X). p(f(Y)) :- Y = a, Y = b, p(g(Y)). q(f(X)) :- q(f(X)). r(X) :- q(f(X)), p(Y), q(Y).",
    );
    folder.obvert("compile test.lp -o out.lp").gives(0, "");
    assert!(!folder.obvert("run out.lp -q 'not r(a)' -q 'not q(f(a))' --timeout 0.1").stdout.contains("undefined"));
}

#[test]
fn the_arithmetic_in_a_table_counts_against_the_steps_of_compile() {
    let folder = Folder::with_program(":- table t/1. t(X) :- Y is X - 2, X > 0, t(Y). t(-1).");
    let compiled = folder.obvert("compile test.lp").says("its answers may have no end");
    assert!(compiled.stdout.contains("not_t(X) :- not t(X)."), "{}", compiled.stdout);
}
