//! `run --engine bcn` and `compile --emit schemes`.

use std::collections::HashSet;

use obvert_runtime::Truth;
use obvert_runtime::unstable::{Budget, Region, Term};

use crate::command::Folder;
use crate::search::{Allowance, load, search_bottom_up};
use crate::snapshot::assert_command;

/// Example 1 of "The BCN Prototype: An Implementation of Constructive Negation".
const LOOPING: &str = "p(f(X)) :- p(X), not q(f(X)).\nq(a) :- q(a).\nq(X) :- not r(X).\nr(f(a)).\n";
const SUM: &str = "sum(0, X, X).\nsum(s(X), Y, s(Z)) :- sum(X, Y, Z).\neven(X) :- sum(Y, Y, X).\n";

fn snapshot(name: &str, source: &str, arguments: &str) {
    assert_command("bcn", name, source, &Folder::with_program(source), arguments);
}

fn run(source: &str, arguments: &str) -> crate::command::Outcome {
    Folder::with_program(source).obvert(&format!("run test.lp --engine bcn {arguments}"))
}

#[test]
fn schemes() {
    snapshot("schemes", LOOPING, "compile test.lp --emit schemes");
    snapshot("schemes_closed", SUM, "compile test.lp --emit schemes --closed");
    let arithmetic = "small(X) :- X < 3.\nnext(X) :- Y is X + 1, not small(Y).\n";
    snapshot("schemes_arithmetic", arithmetic, "compile test.lp --emit schemes");
}

#[test]
fn the_failure_rule_ends_a_query_whose_tables_never_end() {
    run(LOOPING, "-q 'not p(Z), not q(Z)'").gives(0, "Z = f(a).\n");
    let source = "p(a).\np(f(X)) :- p(X).\nr(Z) :- not s(Z).\ns(X) :- X \\= g(_).\n";
    run(source, "-q 'p(X), r(X)' --format count").gives(1, "0\n");
    run(SUM, "-q 'not even(s(s(s(0))))'").gives(0, "true.\n");
}

#[test]
fn what_is_left_at_a_fixpoint_is_undefined() {
    let source = "p(a) :- p(a).\np(b).\n";
    snapshot("undefined", source, "run test.lp --engine bcn -q 'p(X)'");
    assert_eq!(run(source, "-q 'p(X)' --semantics completion").stderr, "");
    run(source, "-q 'p(X)' --semantics well-founded").gives(2, "").says("computes the completion");
}

#[test]
fn arithmetic_gives_a_verdict_only_where_it_has_one() {
    let source = "q(2).\nbig(X) :- q(X), X > 1.\nbad(X) :- X > 1.\nhard :- Y * Y < 0.\n";
    run(source, "-q 'big(X)'").gives(0, "X = 2.\n");
    run(source, "-q 'not big(a)'").gives(0, "true.\n");
    run(source, "-q 'not bad(X)'").gives(0, "X =< 1.\n");
    for goal in ["bad(a)", "not bad(a)"] {
        run(source, &format!("-q '{goal}' --format count")).gives(2, "0\n").says("is not a number");
    }
    for goal in ["hard", "not hard"] {
        run(source, &format!("-q '{goal}' --format count")).gives(3, "0\n").says("no verdict");
    }
}

#[test]
fn heads_that_overlap_too_much_to_cut_are_matched_as_it_runs() {
    let head = |place: usize| (0..9).map(|each| if each == place { "a" } else { "_" }).collect::<Vec<_>>().join(",");
    let source: String = (0..9).map(|place| format!("p({}) :- q({place}).\n", head(place))).collect();
    let goal = |place: usize| format!("-q 'not p({})' --format count", head(place).replace('_', "b"));
    run(&format!("{source}q(8).\n"), &goal(8)).gives(1, "0\n");
    run(&format!("{source}q(8).\n"), &goal(7)).gives(0, "1\n");
}

#[test]
fn the_disjunctions_of_many_clauses_do_not_multiply_out() {
    let source: String =
        (0..30).map(|n| format!("wide(X, Y) :- a{n}(X), b{n}(Y).\na{n}({n}).\nb{n}({n}).\n")).collect();
    run(&source, "-q 'not wide(7, Y)'").gives(0, "Y \\= 7.\n");
}

#[test]
fn the_memory_limit_holds() {
    run("n(0).\nn(s(X)) :- n(X).\n", "-q 'n(X)' --format count --max-memory 1M").says("memory limit");
}

#[test]
fn answers_come_lazily_from_an_iteration_too_large_to_finish() {
    let source = "p(a).\np(f(X, Y)) :- p(X), not p(Y).\np(f(X, Y)) :- not p(X), p(Y).\n";
    let (program, _) = load(&format!(":- signature([a/0, f/2]).\n{source}"), &["not p(Z)".to_owned()]);
    let found = search_bottom_up(&program, &program.queries[0], Allowance { steps: 5_000_000, answers: 1500 });
    let trees: HashSet<&Term> = found.answers.iter().map(|(region, _)| &region.pattern[0]).collect();
    assert_eq!(trees.len(), 1500);
    // A binary tree of 2n - 1 nodes has n leaves, and `p` holds where n is odd.
    assert!(trees.iter().all(|tree| tree.is_ground() && tree.size() % 4 == 3));
}

#[test]
fn a_search_restarts_for_a_call() {
    let (program, _) = load("q(a).\nq(b).\n", &["q(X)".to_owned()]);
    let mut search = obvert::unstable::backend::bcn::search(&program, &program.queries[0], 1 << 20);
    for name in ["b", "c", "a"] {
        let call = Region::instances(vec![Term::atom(name)]);
        search.restart(&call);
        let expected = if name == "c" { Vec::new() } else { vec![Ok((call, Truth::True))] };
        assert_eq!(search.answers(&mut Budget::default()).collect::<Vec<_>>(), expected);
    }
}
