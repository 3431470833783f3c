//! Aggregates, and tables of best answers.

use crate::command::Folder;
use crate::numbers::assert_answers;

const FAMILY: &str = "child(al, x). child(al, y). child(bo, z).\npaid(al, 50). paid(al, 50). paid(bo, 20).
children(P, N) :- aggregate_all(count, child(P, _), N).\ntotal(P, T) :- aggregate_all(sum(X), paid(P, X), T).
largest(P, M) :- aggregate_all(max(X), paid(P, X), M).\n";
const ROUTES: &str = ":- table cost(_, _, min).\nleg(a, b, 2). leg(b, a, 2). leg(b, c, 3). leg(a, c, 9).
cost(X, Y, C) :- leg(X, Y, C).\ncost(X, Z, C) :- cost(X, Y, A), leg(Y, Z, B), C is A + B.\n";

/// Asserts the answers of a program, and of what `compile` makes of it.
pub fn assert_compiled_answers(program: &str, cases: &[(&str, &str)]) {
    assert_answers(program, cases);
    let (folder, sorted) = (Folder::with_program(program), |text: &str| {
        itertools::sorted(text.split_inclusive(". ").map(|answer| answer.trim().to_owned())).collect::<Vec<_>>()
    });
    folder.obvert("compile test.lp -o out.lp").gives(0, "");
    for (goal, expected) in cases {
        let found = folder.obvert(&format!("run out.lp -q '{goal}'")).stdout.replace('\n', " ");
        assert_eq!(sorted(&found), sorted(expected), "{goal}");
    }
}

#[test]
fn an_open_group_has_an_answer_for_all_the_rest() {
    assert_compiled_answers(
        FAMILY,
        &[
            ("children(P, 0)", r"P \= al, P \= bo."),
            ("total(P, T), T > 0", "P = al, T = 100. P = bo, T = 20."),
            ("total(P, T), P = zoe", "P = zoe, T = 0."),
            ("not total(al, T)", r"T \= 100."),
            ("not largest(P, _)", r"P \= al, P \= bo."),
            ("N > 1, children(P, N)", "N = 2, P = al."),
        ],
    );
}

#[test]
fn an_aggregate_may_stand_in_a_passed_goal_or_in_another() {
    assert_compiled_answers(
        &format!(
            "{FAMILY}counts(Ps, Ns) :- maplist(children, Ps, Ns).\nsize(G, N) :- aggregate_all(count, G, N).
            most(P) :- aggregate_all(max(N, Q), (member(Q, [bo, al]), children(Q, N)), max(_, P)).
            of_al(N) :- size(child(al, x), N)."
        ),
        &[("counts([al, cy], Ns)", "Ns = [2,0]."), ("most(P)", "P = al."), ("of_al(N)", "N = 1.")],
    );
}

#[test]
fn a_type_neither_adds_nor_drops_a_proof() {
    let program = format!(":- type person ---> al ; bo ; cy.\n:- pred children(person, int).\n{FAMILY}");
    assert_answers(&program, &[("children(al, N)", "N = 2."), ("children(cy, N)", "N = 0.")]);
}

#[test]
fn what_has_no_number_is_an_error() {
    let folder = Folder::with_program("p(N) :- aggregate_all(count, p(_), N).\nu :- not u.\nany(_).");
    for (goal, cause) in [
        ("p(N)", "depends on itself"),
        ("aggregate_all(count, u, N)", "undefined"),
        ("aggregate_all(count, any(_X), N)", "not ground"),
        ("findall(_X, _X > 1, L)", "not ground"),
        ("aggregate_all(sum(_X), member(_X, [1, a]), N)", "`a` is not a number"),
    ] {
        folder.obvert(&format!("run test.lp -q '{goal}'")).gives(2, "").says(cause);
    }
}

#[test]
fn an_answer_that_counts_twice_gets_a_warning() {
    let folder = Folder::with_program("old(al). sick(al). sick(bo).\nexempt(P) :- old(P).\nexempt(P) :- sick(P).");
    let twice = folder.obvert("run test.lp -q 'aggregate_all(count, exempt(P), N)'");
    twice.gives(0, "N = 3.\n").says("`exempt(al)` counts twice").says("aggregate_all(count, P, Goal, Result)");
    assert_eq!(folder.obvert("run test.lp -q 'aggregate_all(count, P, exempt(P), N)'").gives(0, "N = 2.\n").stderr, "");
}

#[test]
fn a_tabled_recursion_counts_each_answer_once() {
    let rules = "e(a, b). e(b, a). e(b, c).\nr(X, Y) :- e(X, Y).\nr(X, Z) :- r(X, Y), e(Y, Z).";
    assert_compiled_answers(
        &format!(":- table r/2.\n{rules}\nall(L) :- findall(Y, r(a, Y), L)."),
        &[("all(L)", "L = [a,b,c].")],
    );
    let counted = Folder::with_program(rules).obvert("run test.lp -q 'aggregate_all(count, r(a, _), N)'");
    counted.gives(0, "N = 3.\n").says("counts once");
}

#[test]
fn a_table_keeps_the_best_answer() {
    assert_compiled_answers(
        ROUTES,
        &[
            ("cost(a, c, C)", "C = 5."),
            ("cost(a, c, 9)", "false."),
            ("not cost(a, c, C)", r"C \= 5."),
            ("aggregate_all(sum(_C), cost(a, _, _C), S)", "S = 11."),
        ],
    );
    let falling = Folder::with_program(&ROUTES.replace("A + B", "B - A"));
    assert!(falling.obvert("check test.lp").stderr.contains("warning"));
}

#[test]
fn an_explanation_shows_what_was_counted() {
    let folder = Folder::with_program(&format!("{FAMILY}{ROUTES}"));
    let shown = folder.obvert("explain test.lp -q 'children(al, 3)'").stdout;
    assert!(["over 2 answers", "✓ child(al,x)", "✓ child(al,y)"].iter().all(|part| shown.contains(part)), "{shown}");
    assert!(folder.obvert("explain test.lp -q 'cost(a, c, 9)'").stdout.contains("✓ cost(a,c,5)"));
}

#[test]
fn a_transaction_is_held_to_a_total() {
    let folder = Folder::with_program(&format!("{FAMILY}:- total(al, T), T > 120."));
    folder.obvert("update test.lp -q '+paid(al, 20)'").gives(0, "+paid(al,20).\n");
    folder.obvert("update test.lp -q '+paid(al, 21)'").gives(1, "").says("T = 121");
}

#[test]
fn a_model_counts_only_what_is_not_chosen() {
    let rules = "g(a). gift(a, 3). gift(a, 3).\nin(G) :- g(G), not out(G).\nout(G) :- g(G), not in(G).\n";
    let settled = Folder::with_program(&format!("{rules}:- out(G), aggregate_all(sum(X), gift(G, X), 6)."));
    settled.obvert("models test.lp").gives(0, "{g(a), gift(a,3), in(a)}\n");
    let chosen = Folder::with_program(&format!("{rules}:- aggregate_all(count, in(_), 0)."));
    chosen.obvert("models test.lp").gives(2, "").says("atoms that are chosen").says("test.lp:4");
}

#[test]
fn a_command_that_needs_clauses_says_so_at_the_goal() {
    let folder = Folder::with_program(FAMILY);
    for command in ["tree", "nwi", "run --engine bcn"] {
        let outcome = folder.obvert(&format!("{command} test.lp -q 'children(al, N)'"));
        outcome.gives(2, "").says("cannot take `aggregate_all/3`").says("test.lp:3");
    }
}

#[test]
fn a_result_may_have_the_names_of_its_template() {
    let program = "score(al, 3). score(bo, 7).\nbest(P, S) :- aggregate_all(max(S, P), score(P, S), max(S, P)).
        sum(L, S) :- foldl([X, A, S]>>(S is A + X), L, 0, S).\nnames(L) :- setof(P, user:(S^score(P, S)), L).";
    assert_answers(
        program,
        &[("best(P, S)", "P = bo, S = 7."), ("sum([1,2,3], S)", "S = 6."), ("names(L)", "L = [al,bo].")],
    );
    let later = Folder::with_program("score(al, 3).\nbest(S) :- findall(S, score(_, S), L), max_list(L, S).");
    assert!(later.obvert("check test.lp").stderr.contains("`S` is an input of this aggregate"));
}

#[test]
fn a_default_beside_a_lookup_gets_a_warning() {
    let folder = Folder::with_program("price(apple, 3).\ncost(X, P) :- ( price(X, P) -> true ; P = 0 ).");
    folder.obvert("run test.lp -q 'cost(apple, P)'").gives(0, "P = 3.\nP = 0.\n").says("other values of `P`");
}
