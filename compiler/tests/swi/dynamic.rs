//! Predicates whose clauses change.

use crate::case::{Case, proves_with_tables};

#[test]
fn a_dynamic_predicate_can_be_changed_and_duals_follow() {
    let source = ":- dynamic barred/1, pair/2, none/1.\nbarred(al).\nguest(X) :- \\+ barred(X).\npair(X, X).\n\
                  linked(X, Y) :- pair(X, Y).";
    let goals = [
        r"not_barred(X), copy_term(X, Y, Goals), Goals == [dif(Y, al)]",
        r"guest(bo), assertz(barred(bo)), \+ guest(bo), not_guest(bo), guest(X), \+ X = bo, X = cy",
        r"retract(barred(al)), guest(al), \+ not_guest(al)",
        r"assertz(barred(f(_))), guest(X), \+ X = f(1), X = g(1)",
        r"assertz((barred(n(N)) :- N > 3)), guest(n(X)), \+ X = 4, X = 3",
        r"not_pair(X, Y), \+ X = Y, not_pair(Z, f(Z))",
        r"assertz(pair(g(A), A)), \+ linked(X, f(X)), not_linked(g(Y), Z), \+ Y = Z",
        r"\+ clause(none(_), _), not_none(X), \+ attvar(X), assertz(none(1)), \+ not_none(1)",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn tables_follow_a_dynamic_predicate() {
    let source = r"
        :- dynamic edge/2, shut/1, box/1.
        edge(a, b). edge(b, a). box(f(f(a))).
        reach(X, Y) :- edge(X, Y), not shut(Y).
        reach(X, Z) :- reach(X, Y), reach(Y, Z).
        free(X) :- not shut(X).
        free(X) :- free(Y), edge(Y, X).
        wins(X) :- edge(X, Y), not wins(Y).
        inside(X) :- box(X).
        inside(X) :- inside(f(X)).
    ";
    let goals = [
        r"reach(a, a), not_reach(a, c), assertz(edge(b, c)), reach(a, c), \+ not_reach(a, c)",
        r"free(X), X = d, assertz(shut(d)), \+ ( free(Y), Y = d ), assertz(edge(c, d)), free(Z), Z = d",
        r"\+ reach(a, d), retract(shut(d)), reach(a, d), retract(edge(b, c)), not_reach(a, d)",
        r"call_delays(wins(a), Delays), Delays \== true, assertz(edge(b, e)), call_delays(wins(b), true), \+ wins(a)",
        r"forall(reach(a, X), ( assertz(edge(X, z)), reach(X, z) )), retractall(edge(_, z)), \+ reach(a, z)",
        r"inside(a), \+ inside(b), assertz(box(f(b))), inside(b)",
    ];
    proves_with_tables(source, &goals);
}
