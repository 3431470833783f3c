//! Cuts, read by modes.

use obvert::{Limits, Program};

use crate::command::Folder;
use crate::numbers::assert_answers;

const MAX: &str = "max(X, Y, X) :- X >= Y, !.\nmax(_, Y, Y).\n";
const DROP: &str =
    "drop(_, [], []).\ndrop(X, [X|Xs], Ys) :- !, drop(X, Xs, Ys).\ndrop(X, [Y|Xs], [Y|Ys]) :- drop(X, Xs, Ys).\n";

#[test]
fn a_cut_that_no_mode_changes_gets_no_warning() {
    let program = "larger(X, Y, X) :- X >= Y, !.\nlarger(X, Y, Y) :- X < Y.\nowes(ann).\nclear(P) :- owes(P), !, fail.\nclear(_).
        sign(X, S) :- X > 0, !, S = pos.\nsign(_, other).\nlen([], 0) :- !.\nlen([_|L], N) :- len(L, M), N is M + 1, !.";
    assert_answers(
        program,
        &[
            ("larger(1, 2, M), len([a,b], N)", "M = 2, N = 2."),
            ("clear(P)", r"P \= ann."),
            ("not larger(X, 5, X), X = 7", "false."),
            ("sign(X, other)", "X =< 0."),
        ],
    );
}

#[test]
fn a_declared_mode_is_negated_with_open_arguments() {
    for mode in [":- mode drop(+, +, -).", "%! drop(+X:any, +List:list(any), -Rest) is det."] {
        let cases = [
            ("drop(a, [a,b,a], L)", "L = [b]."),
            ("not drop(X, [a], [])", r"X \= a."),
            ("drop(a, [a], [a])", "false."),
        ];
        assert_answers(&format!("{mode}\n{DROP}"), &cases);
    }
    let folder = Folder::with_program(&format!(":- mode max(+, +, -).\n{MAX}"));
    assert!(folder.obvert("compile test.lp --strict").stdout.contains("max(X, Y, Y) :- X < Y."));
}

#[test]
fn a_mode_is_inferred_from_the_calls() {
    let folder =
        Folder::with_program(&format!("{MAX}top(M) :- foldl(max, [3,1], 2, M).\ncolor(red) :- !.\ncolor(green)."));
    for goal in ["max(3, 1, M)", "top(M)", "max(_A, _B, M), _A = 3, _B = 1"] {
        folder.obvert(&format!("run test.lp -q '{goal}'")).gives(0, "M = 3.\n").says(":- mode max(+, +, -).");
    }
    folder.obvert("run test.lp -q 'color(C)'").gives(0, "C = red.\n").says(":- mode color(-).");
    folder.obvert("run test.lp -q 'color(green)'").gives(0, "true.\n").says(":- mode color(+).");
    folder.obvert("run test.lp -q 'color(C), color(green)'").gives(2, "").says("two modes");
}

#[test]
fn a_cut_picks_the_first_of_several_answers() {
    let program = "first_big(L, X) :- member(X, L), X > 2, !.\nhas_big(L) :- member(X, L), X > 2, !.
        look(K-V, [K-V|_]) :- !.\nlook(P, [_|L]) :- look(P, L).
        price(tea, 2).\nprice(jam, 3).\nsells(al, tea).\nsells(al, jam).
        cost(X, C) :- price(X, P), !, C = P.\ncost(_, 0).\nany(S, X) :- sells(S, Y), !, X = Y.";
    let folder = Folder::with_program(program);
    folder.obvert("run test.lp -q 'first_big([1,4,7], X)'").gives(0, "X = 4.\n").says(":- mode first_big(+, -).");
    folder.obvert("run test.lp -q 'any(al, X)'").gives(0, "X = tea.\n");
    folder.obvert("run test.lp -q 'not any(al, X)'").gives(0, "X \\= tea.\n");
    folder.obvert("run test.lp -q 'look(a-V, [b-1,a-2,a-3])'").gives(2, "").says("two modes");
    folder.obvert("run test.lp -q 'has_big([1,4,7]), cost(tea, A), cost(gin, B)'").gives(0, "A = 2, B = 0.\n");
}

#[test]
fn a_grammar_rule_commits_on_its_text() {
    let program = "as([a|L]) --> [a], !, as(L).\nas([]) --> [].\n:- mode as(-, +, -).";
    assert_answers(program, &[("phrase(as(L), [a,a,b], Rest)", "L = [a,a], Rest = [b].")]);
}

#[test]
fn a_later_goal_must_agree_with_the_reading() {
    let text = format!("{MAX}price(tea, 2).\ncost(X, C) :- price(X, P), !, C = P.\ncost(_, 0).");
    let program = Program::builder().text("rules", &text).build(&obvert::NoFiles).unwrap();
    let count =
        |goal: &str| program.query(goal, Limits::default()).map(Iterator::count).map_err(|error| error.to_string());
    assert_eq!(count("max(3, 1, M)"), Ok(1));
    assert_eq!(count("max(3, 1, 1)"), Ok(0));
    assert!(count("max(X, 1, 3)").unwrap_err().contains(":- mode max(-, +, +)."));
    assert!(
        program.with_facts("price", [["tea", "free"]]).is_err_and(|error| error.to_string().contains("no more facts"))
    );
}

#[test]
fn an_explanation_shows_the_cut_that_was_reached() {
    let folder = Folder::with_program(&format!(":- mode max(+, +, -).\n{MAX}"));
    assert!(folder.obvert("explain test.lp -q 'max(3, 1, 1)'").stdout.contains("3 < 1"));
}

#[test]
fn an_output_is_found_however_it_is_bound() {
    for (program, goal, answer) in [
        ("shape(a, f(_)) :- !.\nshape(_, g(_)).", "shape(a, S)", "S = f(_)."),
        ("t(X, a) :- X > 0, !.\nt(_, Y) :- dif(Y, a), member(Y, [a,b]).", "t(1, Y)", "Y = a."),
        ("w(a) --> [a], !.\nw(o) --> [_].", "phrase((w(X), [b]), [a,b])", "X = a."),
    ] {
        Folder::with_program(program)
            .obvert(&format!("run test.lp -q '{goal}'"))
            .gives(0, &format!("{answer}\n"))
            .says(":- mode");
    }
    let folder = Folder::with_program("big(X, X, Y) :- X >= Y, !.\nbig(Y, _, Y).");
    folder.obvert("run test.lp -q '_G = big, call(_G, M, 3, 2)'").says("is not declared");
}

#[test]
fn a_program_with_no_query_has_the_outputs_that_it_computes() {
    let folder = Folder::with_program(
        "split([], [], []).\nsplit([H|T], [H|P], N) :- H >= 0, !, split(T, P, N).\nsplit([H|T], P, [H|N]) :- split(T, P, N).",
    );
    folder.write("positive.lp", &folder.obvert("compile test.lp").says(":- mode split(+, -, -).").stdout);
    folder.obvert("run positive.lp -q 'split([3,-1], P, N)'").gives(0, "P = [3], N = [-1].\n");
}

#[test]
fn a_cut_is_green_only_where_that_is_sure() {
    for (clauses, input) in [
        ("t(L, a) :- \\+ \\+ member(_, L), !.\nt(L, b) :- \\+ member(a, L).", "[b]"),
        ("t(1.0, a) :- !.\nt(X, b) :- X @< 1.", "1.0"),
    ] {
        assert_answers(&format!(":- mode t(+, -).\n{clauses}"), &[(&format!("t({input}, R)"), "R = a.")]);
    }
    let folder = Folder::with_program("member(X, [X|_]).\nt(L, X) :- lists:member(X, L), !.");
    folder.obvert("run test.lp -q 't([1,2], X)'").gives(0, "X = 1.\n");
}

#[test]
fn a_mode_is_inferred_as_its_author_means_it() {
    for (program, goal, answers) in [
        (
            "fact(0, 1) :- !.\nfact(N, F) :- M is N - 1, fact(M, G), F is N * G.",
            "fact(3, 6), not fact(3, 7)",
            "true.\n",
        ),
        (
            "live(never) :- !.\nlive(D) :- date(2024,6,1) @=< D.",
            "live(_D), member(G-_D, [a-never, b-date(2030,1,1)])",
            "G = a.\nG = b.\n",
        ),
        ("s(1). s(2).", "not once(s(V))", "V \\= 1.\n"),
        ("s(1). s(2).\nf(V) :- once(s(V)).", "not f(V)", "V \\= 1.\n"),
        ("", "not memberchk(V, [1, 2])", "V \\= 1, V \\= 2.\n"),
    ] {
        Folder::with_program(program).obvert(&format!("run test.lp -q '{goal}'")).gives(0, answers);
    }
}
