//! A program means what its author takes it to mean: dead clauses, goals as terms, names that SWI-Prolog has, partial
//! types, and duals that are no worse than none.

use crate::command::Folder;
use crate::search::check;

#[test]
fn a_clause_with_fail_is_checked_for_purity() {
    let folder = Folder::with_program(
        "owes(ann).\nclear(P) :- owes(P), var(P), fail.\nclear(_).\nholds(G) :- call(G).\n\
         note :- write(x).\nquiet :- note, fail.\nquiet.\nfine :- owes(_), fail.\nask(G) :- G = clear(ann), G.\n",
    );
    for goal in ["clear(ann)", "not clear(ann)", "holds(clear(ann))", "ask(_)", "\\+ (owes(X), var(X), fail)"] {
        folder.obvert(&format!("run test.lp -q '{goal}'")).gives(2, "").says("`var/1` has no logical reading");
    }
    folder.obvert("run test.lp -q quiet").gives(2, "").says("`write/1`");
    folder.obvert("run test.lp -q fine").gives(1, "false.\n");
}

const PASSING: &str = "owes(ann, bank). person(ann). person(bob).
holds(G) :- call(G).
no(G) :- \\+ G.
part(B) --> B.
rule(r1, \\+ owes(bob, _)). rule(r2, \\+ owes(ann, _)). rule(r3, owes(ann, _)).
none([], _).
none([X|Xs], G) :- \\+ call(G, X), none(Xs, G).
either(A, B) :- call((A ; B)).";

#[test]
fn a_passed_goal_means_what_it_means_in_place() {
    check(
        PASSING,
        &[
            ("holds(\\+ owes(P, _))", "P \\= ann"),
            ("holds(holds(not owes(P, _)))", "P \\= ann"),
            ("no(owes(P, _))", "P \\= ann"),
            ("holds(X \\= f(_))", "X \\= f(_)"),
            ("holds(forall(member(X, [1,2]), X > 0))", "true"),
            ("holds(forall(member(X, [1,-2]), X > 0))", "false"),
            ("holds((owes(bob, _Bank) -> X = _Bank ; X = none))", "X = none"),
            ("holds((1 < 2 *-> X = yes | X = no))", "X = yes"),
            ("either((true -> X = a), X = b)", "X = a"),
            ("maplist(holds, [\\+ owes(ann, _), person(_)])", "false"),
            ("rule(R, _G), call(_G)", "R = r1 | R = r3"),
            ("rule(R, _G), \\+ call(_G)", "R = r2"),
            ("none([bank], owes(_))", "false"),
            ("phrase(part(\\+ [_]), L)", "L = []"),
            ("_B = ([a] -> [b] ; [a]), phrase(_B, L)", "L = [a,b]"),
            ("_B = (not [a], [X]), phrase(_B, L)", "L = [X], X \\= a"),
        ],
    );
}

#[test]
fn a_lifted_goal_is_shown_as_it_was_written() {
    Folder::with_program(PASSING).obvert("run test.lp -q 'rule(r1, G), G'").gives(0, "G = (\\+ owes(bob,_)).\n");
}

#[test]
fn a_scope_that_cannot_be_kept_gets_a_warning() {
    let folder = Folder::with_program("each(C, A) :- \\+ (C, \\+ A).\nok :- each(member(X, [1]), X > 0).\n");
    folder.obvert("run test.lp -q ok").says("`X` belongs to the clause");
    let interpreter = "solve(true).\nsolve(\\+ G) :- \\+ solve(G).\nsolve(G) :- builtin(G), G.\nbuiltin(_ < _).\n";
    let outcome = Folder::with_program(interpreter).obvert("run test.lp -q 'solve(\\+ 2 < 1)'").gives(0, "true.\n");
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_name_of_swi_prologs_is_never_false() {
    let folder = Folder::with_program(
        ":- use_module(library(dcg/basics)).\n:- dynamic rule/2.\n\
         word(L) :- \\+ phrase(blanks, L).\nbig(L) :- \\+ sum_list(L, 0), \\+ random_member(1, L).\n",
    );
    folder.obvert("run test.lp -q 'word([32])'").gives(2, "").says("may come from `library(dcg/basics)`");
    folder.obvert("run test.lp -q 'big([1])'").gives(2, "").says("one of SWI-Prolog's predicates");
    folder.obvert("run test.lp -q 'G = random_select(a, [a], []), not G'").gives(2, "").says("`random_select/3`");
    folder.obvert("run test.lp -q 'not rule(a, b), not unheard_of'").gives(0, "true.\n");
    folder.write("other.lp", ":- use_module(library(elsewhere)).\n");
    folder.obvert("run other.lp -q 'not unheard_of'").gives(2, "").says("library(elsewhere)");
}

#[test]
fn a_printed_program_captures_no_name() {
    check(
        "integer(zero). not_integer(half).\nsmall(X) :- between(1, 3, X).",
        &[("small(2)", "true"), ("not small(2)", "false")],
    );
    let folder = Folder::with_program("p(a).\nask :- G = not_p(b), call(G).\n");
    folder.obvert("compile test.lp -o out.lp").gives(0, "");
    folder.obvert("run out.lp -q ask").gives(1, "false.\n");
}

#[test]
fn a_bar_is_a_disjunction_only_as_a_goal() {
    check("p(X) :- ( X = a | X = b ).", &[("p(X)", "X = a | X = b"), ("dif((a | b), (a ; b))", "true")]);
}

const TYPED: &str = ":- type bool ---> yes ; no.
:- type colour ---> red ; green.
:- type digit ---> 0 ; 1 ; 2.
:- type nat ---> z ; s(nat).
:- pred flag(bool). :- pred paint(colour). :- pred same(any, any). :- pred small(digit). :- pred count(nat).
:- pred taken(bool, int). :- pred half(int, int). :- pred ratio(number). :- pred whole(int).
flag(_). paint(_). same(X, X). small(_). count(_).
taken(yes, 1). taken(no, 1).
vacancy :- integer(D), D >= 1, D =< 1, not taken(_S, D), flag(_S).
clash :- flag(X), paint(Y), same(X, Y).
flagged(X) :- same(X, Y), flag(Y).
counted(X) :- same(X, Y), count(Y).
half(X, Y) :- Y is X / 2.
ratio(1.5). ratio(2).
whole(X) :- ratio(X).";

#[test]
fn partial_types_are_exact() {
    check(
        TYPED,
        &[
            ("vacancy", "false"),
            ("clash", "false"),
            ("small(X), X > 2", "false"),
            ("flagged(X)", "X = no | X = yes"),
            ("not flagged(X)", "X \\= no, X \\= yes"),
            ("not flagged(X), X = red", "X = red"),
            ("not counted(X), member(X, [z, s(z), s(red)])", "X = s(red)"),
            ("half(3, _)", "false"),
            ("not half(X, _), between(1, 4, X)", "X = 1 | X = 3"),
            ("whole(X)", "X = 2"),
            ("not whole(X), ratio(X)", "false"),
        ],
    );
}

#[test]
fn recursion_over_data_ends_beside_the_library() {
    check(
        "road(a, b). road(b, a). road(b, c). exits(a, [b]). exits(b, [a]).
         step(X, Y) :- road(X, Y), not member(Y, [c]).
         reach(X, Y) :- step(X, Y).  reach(X, Y) :- step(X, Z), reach(Z, Y).
         walk(X, X).  walk(X, Y) :- exits(X, L), member(Z, L), walk(Z, Y).
         near(X, Y) :- between(1, 3, X), Y is X mod 3 + 1.
         ring(X, Y) :- near(X, Y).  ring(X, Y) :- ring(X, Z), near(Z, Y).
         avoid(X, Y, L) :- road(X, Y), \\+ member(Y, L).  avoid(X, Y, L) :- avoid(X, Z, L), avoid(Z, Y, L).",
        &[
            ("reach(a, c)", "false"),
            ("walk(a, c)", "false"),
            ("ring(1, Y)", "Y = 1 | Y = 2 | Y = 3"),
            ("avoid(a, c, [c])", "false"),
        ],
    );
    let costs = "leg(a, b, 2). leg(b, a, 2). leg(b, c, 3).\ncost(X, Y, C) :- leg(X, Y, C).\n\
                 cost(X, Z, C) :- cost(X, Y, C1), leg(Y, Z, C2), C is C1 + C2.\n";
    Folder::with_program(costs).obvert("run test.lp -q 'not cost(c, a, _)'").gives(0, "true.\n");
}

#[test]
fn duals_with_the_same_clauses_do_not_make_a_loop() {
    check(
        ":- dynamic waived/1.\npaid(ann). signed(ann). signed(bob). knows(ann, bob). knows(bob, ann).
         ready(P) :- paid(P), signed(P).  ready(P) :- pending(P), waived(P).
         pending(P) :- \\+ (paid(P), signed(P)).
         link(P, Q) :- knows(P, Q), ready(P).  link(P, Q) :- link(P, R), link(R, Q).",
        &[("not ready(P), pending(Q), link(A, B)", "A = ann, B = bob, P \\= ann, Q \\= ann")],
    );
}

#[test]
fn a_dual_does_not_split_what_one_answer_says() {
    for (goal, answer) in [("length(L, 0)", "L \\= [].\n"), ("nth1(0, L, X)", "true.\n"), ("succ(X, 4)", "X \\= 3.\n")]
    {
        Folder::new().obvert(&format!("run -q 'not {goal}'")).gives(0, answer);
    }
}

#[test]
fn a_dual_tests_before_it_recurses() {
    let folder = Folder::with_program("inside(Part, Whole) :- append(Front, _, Whole), append(_, Part, Front).\n");
    let text = folder.obvert("compile test.lp").stdout;
    assert!(text.contains("not_inside([X|A], [Y|C]) :- X \\= Y, not_inside([X|A], C)."), "{text}");
}

#[test]
fn compiling_is_under_the_limits() {
    let rules: String = (0..300).map(|n| format!("p{n}(A, B) :- member(X, A), member(X, B), X \\= {n}.\n")).collect();
    let folder = Folder::with_program(&rules);
    folder.obvert("compile test.lp --max-memory 10K -o out.lp").gives(3, "").says("memory limit");
    folder.obvert("compile test.lp --timeout 0.000000001").gives(3, "").says("timeout");
    assert_eq!(folder.read("out.lp"), None);
}

#[test]
fn a_dual_drops_an_error_where_a_later_goal_fails() {
    check(
        "whole(X) :- _R is X mod X, integer(X).\nshare(X, Y, S) :- S is X mod Y, known(X).\nknown(1).",
        &[
            ("not whole(2.0)", "true"),
            ("not whole(2)", "false"),
            ("not share(2, 0, 1)", "true"),
            ("not share(1, 0, 1)", "error"),
        ],
    );
}
