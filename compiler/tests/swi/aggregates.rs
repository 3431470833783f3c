//! Aggregates, best answers and text in the export.

use crate::case::Case;

#[test]
fn an_aggregate_takes_its_groups_or_waits() {
    let source = "paid(al, 50). paid(al, 50). paid(bo, 20).\ntotal(P, T) :- aggregate_all(sum(X), paid(P, X), T).\n\
        :- mode pick(+, -).\npick(P, X) :- ( paid(P, X), ! ; X = 0 ), ( Y = X ; Y = 1 ).\n";
    Case::new(source).proves(
        &[],
        &[
            "findall(P-T, (total(P, T), T > 0), [al-100, bo-20])",
            r"total(P, 0), \+ P = al, P = zoe",
            r"not_total(al, 50), \+ not_total(al, 100)",
            "findall(P, (not_pick(P, 20), member(P, [al, bo, cy])), [al, cy])",
        ],
    );
}

#[test]
fn a_table_keeps_the_best_answer() {
    let source = ":- dynamic leg/3.\n:- table cost(_, _, min).\nleg(a, b, 2). leg(b, a, 2). leg(b, c, 3). leg(a, c, 9).\n\
        cost(X, Y, C) :- leg(X, Y, C).\ncost(X, Z, C) :- cost(X, Y, A), leg(Y, Z, B), C is A + B.\n";
    Case::new(source).proves(&[], &["findall(C, cost(a, c, C), [5])", r"\+ cost(a, c, 9), not_cost(a, c, 9)"]);
}

#[test]
fn text_waits() {
    let case = Case::new("under(P, D) :- atom_concat(D, _, P).\nshort(A) :- atom_length(A, N), N < 3.\n");
    case.agrees(&["under(ab, a)", "under(ba, a)", "short(ab)", "short(abc)"]);
    case.proves(&[], &[r"not_under(P, a), \+ P = ab, P = ba", r"short(A), \+ A = abc, A = ab"]);
}
