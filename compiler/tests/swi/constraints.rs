//! Unification, disequations and negation.

use itertools::Itertools;

use crate::case::Case;

const LISTS: &str = "
member(X, [X|_]).
member(X, [_|L]) :- member(X, L).
append([], L, L).
append([H|T], L, [H|R]) :- append(T, L, R).
overlap(A, B) :- member(X, A), member(X, B).
prefix(P, L) :- append(P, _, L).
";

#[test]
fn ground_verdicts_on_lists_agree_with_run() {
    let lists = ["[]", "[a]", "[b,a]", "[a|b]", "c"];
    let goals =
        itertools::iproduct!(["overlap", "prefix"], lists, lists).map(|(name, a, b)| format!("{name}({a},{b})"));
    Case::new(LISTS).agrees(&goals.collect_vec().iter().map(String::as_str).collect_vec());
}

#[test]
fn disequations_wake_and_print() {
    let source = "other(X) :- X \\= f(_).\napart(X, Y) :- (X,Y) \\= (g(_A),_A).\ntwo(X, Y) :- dif(X, Y).\n\
                  uneven(X) :- X \\= g(_A,_A).";
    let goals = [
        r"other(X), \+ X = f(_), X = f(_,_)",
        r"other(X), other(Y), X = Y, \+ Y = f(a)",
        r"apart(X, Y), X = g(Z), \+ Y = Z, Y = h(A), Z = h(B), \+ A = B, A = 1, B = 2",
        r"apart(X, Y), Y = a, \+ X = g(a), X = g(b)",
        r"apart(X, Y), X = Y, copy_term(X, _, [])",
        r"uneven(X), X = g(A,B), \+ A = B, \+ A-B = c-c, A = f(B), copy_term(B, _, [])",
        r"two(X, f(X)), \+ attvar(X)",
        r"two(f(A,B), f(B,C)), A = B, \+ B = C",
        r"freeze(X, throw(woken)), two(X, a), uneven(g(X,b))",
        r"two(X, Y), copy_term(X-Y, A-B, [dif(C,D)]), ( A-B == C-D ; A-B == D-C ), \+ X = Y",
        r"other(X), copy_term(X, Y, [G]), G =@= emitted:obvert_all([A], _ \= f(A)), G, \+ Y = f(1), Y = g",
        r"apart(X, Y), copy_term(X-Y, A-B, [G]), G, \+ A-B = g(1)-1, A-B = g(1)-2",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn the_occurs_check_is_kept() {
    let goals = [
        r"\+ member(X, [f(X)])",
        r"\+ append([], X, f(X))",
        r"not_member(X, [a]), \+ member(X, [f(X)])",
        r"not_member(X, [f(X)])",
        r"current_prolog_flag(occurs_check, false)",
    ];
    Case::new(LISTS).proves(&[], &goals);
}

#[test]
fn a_negation_that_stayed_waits_and_never_guesses() {
    let source = "lacks(G, X) :- not call(G, X).\nq(a).\nq(u) :- undefined.\nq(w) :- big(Y), Y < 9.\nbig(Y) :- Y > 3.";
    let goals = [
        r"lacks(q, X), \+ X = a, X = b",
        r"lacks(G, a), \+ G = q, G = =(b)",
        r"call_delays(lacks(q, u), Delays), Delays \== true",
        r"call_delays(lacks(q, b), true)",
        r"catch((lacks(q, w), fail), error(instantiation_error, _), true)",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn a_ground_dual_is_proved_once() {
    let source = "bad(t(L,_)) :- bad(L).\nbad(t(_,R)) :- bad(R).\nbad(p(X,Y)) :- a(X), a(Y).\na(a).";
    let tree = (0..40).fold("p(b,b)".to_owned(), |tree, _| format!("t(p(b,b),{tree})"));
    let goals = [format!("findall(x, limit(2, not_bad({tree})), [x])"), format!("\\+ not_bad(t({tree},p(a,a)))")];
    let bounded =
        goals.map(|goal| format!("call_with_inference_limit(({goal}), 100000, R), R \\== inference_limit_exceeded"));
    Case::new(source).proves(&[], &bounded.each_ref().map(String::as_str));
}

#[test]
fn the_standard_order_waits() {
    let goals = [
        r"before(a, b), not_before(b, a), not_before(a, a), before(1, a)",
        r"before(X, Y), X = a, Y = b",
        r"\+ ( before(X, Y), X = b, Y = a )",
        r"\+ before(f(b, _), f(a, _)), before(f(X, 1), f(X, 2))",
        r"run(a @< b), \+ run(b @< a)",
    ];
    Case::new("before(X, Y) :- X @< Y.\nrun(G) :- call(G).\ngoal(_ @< _).").proves(&[], &goals);
}

#[test]
fn a_cut_still_keeps_later_clauses_from_an_error() {
    let source =
        ":- mode t(+, -), u(+, -).\nt(X, name) :- atom(X), !.\nt(X, pos) :- X > 0, !.\nt(X, other) :- number(X).
        u(0, zero) :- !.\nu(X, Y) :- Y is 10 // X, X > 0, !.";
    Case::new(source).proves(&[], &["findall(R, t(foo, R), [name])", "findall(R, u(0, R), [zero])", "not_t(1, other)"]);
}
