//! Every library predicate, and its negation.

use crate::command::Folder;
use crate::search::check;

#[test]
fn elements() {
    check(
        "",
        &[
            ("member(X, [a, b])", "X = a | X = b"),
            ("not member(X, [a, b])", r"X \= a, X \= b"),
            ("select(X, [a, b], R)", "X = a, R = [b] | X = b, R = [a]"),
            ("not select(X, [a, b], [a])", r"X \= b"),
            ("last([a, b], X)", "X = b"),
            ("not last([a, b], X)", r"X \= b"),
            ("nextto(X, c, [a, b, c])", "X = b"),
            ("not nextto(a, X, [a, b, c])", r"X \= b"),
            ("nth0(I, [a, b, a], a)", "I = 0 | I = 2"),
            ("not nth0(1, [a, b], X)", r"X \= b"),
            ("not nth0(I, [a, b], b), member(I, [0, 1, 2])", "I = 0 | I = 2"),
            ("nth1(2, L, x)", "L = [_,x|_]"),
            ("nth1(0, [a], X)", "false"),
            ("not nth1(3, [a, b], _)", "true"),
        ],
    );
}

#[test]
fn shapes() {
    check(
        "",
        &[
            ("is_list([a, b])", "true"),
            ("not is_list([a|b])", "true"),
            ("same_length([a, b], L)", "L = [_,_]"),
            ("not same_length([a], [X])", "false"),
            ("length([a, b], N)", "N = 2"),
            ("length(L, 2)", "L = [_,_]"),
            ("length(L, -1)", "false"),
            ("not length([a, b], N)", r"N \= 2"),
            ("not length([a|b], 1)", "true"),
        ],
    );
}

#[test]
fn rearranging() {
    check(
        "",
        &[
            ("append(A, B, [x])", "A = [], B = [x] | A = [x], B = []"),
            ("not append([a], [X], [a, b])", r"X \= b"),
            ("append([[a], [], [b]], L)", "L = [a,b]"),
            ("not append([[a], [X]], [a, b])", r"X \= b"),
            ("reverse([a, b], L)", "L = [b,a]"),
            ("reverse(L, [a, b])", "L = [b,a]"),
            ("not reverse([a, X], [b, a])", r"X \= b"),
            ("permutation([a, b], L)", "L = [a,b] | L = [b,a]"),
            ("permutation(L, [a, b])", "L = [a,b] | L = [b,a]"),
            ("not permutation([a, b], [b, X])", r"X \= a"),
        ],
    );
}

#[test]
fn sets() {
    check(
        "",
        &[
            ("delete([a, b, a], a, L)", "L = [b]"),
            ("not delete([a, b], a, [X]), member(X, [a, b, c])", "X = a | X = c"),
            ("subtract([a, b, c], [b], L)", "L = [a,c]"),
            ("not subtract([a, b], [b], [X])", r"X \= a"),
            ("subset([X], [a, b])", "X = a | X = b"),
            ("not subset([a, X], [a, b])", r"X \= a, X \= b"),
        ],
    );
}

#[test]
fn numbers() {
    check(
        "",
        &[
            ("between(1, 3, X)", "X = 1 | X = 2 | X = 3"),
            ("between(3, 1, X)", "false"),
            ("between(1, 3, 2.0)", "false"),
            ("between(1, inf, 7)", "true"),
            ("not between(1, 3, X), member(X, [0, 2, 4, a])", "X = 0 | X = 4 | X = a"),
            ("numlist(1, 3, L)", "L = [1,2,3]"),
            ("not numlist(1, 2, [1, X])", r"X \= 2"),
            ("succ(3, X), succ(Y, 3)", "X = 4, Y = 2"),
            ("succ(X, 0)", "false"),
            ("not succ(3, X), member(X, [3, 4])", "X = 3"),
            ("sum_list([1, 2.5], S), sumlist([], T)", "S = 3.5, T = 0"),
            ("not sum_list([1, 2], S)", r"S \= 3"),
            ("not sumlist([1, 2], 3)", "false"),
            ("max_list([1, 3, 2], Max), min_list([2, 1, 3], Min)", "Max = 3, Min = 1"),
            ("not max_list([1, 3], X)", r"X \= 3"),
            ("not min_list([1, 3], X)", r"X \= 1"),
        ],
    );
}

#[test]
fn only_integers_are_counted() {
    check("", &[("succ(1.5, X)", "false"), ("between(1.5, 3, X), not integer(X)", "false")]);
}

#[test]
fn higher_order() {
    check(
        "small(1). small(2). add(X, Y, Z) :- Z is X + Y.",
        &[
            ("maplist(small, [1, X])", "X = 1 | X = 2"),
            ("not maplist(small, [1, X])", r"X \= 1, X \= 2"),
            ("maplist(add(1), [1, 2], L)", "L = [2,3]"),
            ("not maplist(add(1), [1], [X])", r"X \= 2"),
            ("maplist(add, [1, 2], [3, 4], L)", "L = [4,6]"),
            ("not maplist(add, [1], [3], [X])", r"X \= 4"),
            ("include(small, [1, 3, 2], L)", "L = [1,2]"),
            ("not include(small, [1, 3], [X])", r"X \= 1"),
            ("exclude(small, [1, 3, 2], L)", "L = [3]"),
            ("not exclude(small, [1, 3], [X]), between(1, 3, X)", "X = 1 | X = 2"),
            ("foldl(add, [1, 2, 3], 0, S)", "S = 6"),
            ("not foldl(add, [1, 2], 0, S)", r"S \= 3"),
        ],
    );
}

#[test]
fn a_programs_own_definition_wins_and_leaves_the_library_alone() {
    check(
        "member(mine, _). all(a, b). atom(hydrogen).",
        &[
            ("member(X, [a])", "X = mine"),
            ("not member(X, [a])", r"X \= mine"),
            ("subset([X], [a])", "X = a"),
            ("all(X, Y)", "X = a, Y = b"),
            ("atom(X)", "X = hydrogen"),
        ],
    );
}

#[test]
fn sets_pairs_and_old_names() {
    check(
        "",
        &[
            ("select(b, [a, b], x, L)", "L = [a,x]"),
            ("intersection([a, b, c], [c, a], L)", "L = [a,c]"),
            ("union([a, b], [c, a], L)", "L = [b,c,a]"),
            ("list_to_set([a, b, a], L)", "L = [a,b]"),
            ("is_set([a, X])", r"X \= a"),
            ("not is_set([a, X])", "X = a"),
            ("flatten([a, [b, [], [c]]], L)", "L = [a,b,c]"),
            ("not flatten([[a]], [X]), member(X, [a, b])", "X = b"),
            ("pairs_keys([a-1, b-2], K), pairs_values([a-1], V)", "K = [a,b], V = [1]"),
            ("plus(1, X, 3), plus(Y, 1, 1), plus(X, X, Z)", "X = 2, Y = 0, Z = 4"),
            ("otherwise, 'C'([a, b], X, S), tnot(X = b)", "X = a, S = [b]"),
            ("unify_with_occurs_check(X, f(X))", "false"),
        ],
    );
}

#[test]
fn sorting_sets_and_trees() {
    check(
        "",
        &[
            ("not msort([b, a], L)", r"L \= [a,b]"),
            ("msort(L, [a, b])", "L = [a,b] | L = [b,a]"),
            ("not sort([b, a, X], [a, b]), member(X, [a, c])", "X = c"),
            ("not keysort([b-1, a-2], L)", r"L \= [a-2,b-1]"),
            ("not keysort([a], _), not sort(a, _), not msort([a|b], _)", "true"),
            ("not predsort(compare, [b, a], L)", r"L \= [a,b]"),
            ("not max_member(M, [a, b])", r"M \= b"),
            ("not ord_memberchk(X, [a, b])", r"X \= a, X \= b"),
            ("not nth1(2, [a, b], X, [a])", r"X \= b"),
            ("not partition(<(2), [1, 5], [X], [1]), member(X, [1, 5])", "X = 1"),
            ("not get_assoc(a, t(a, 1, -, t, t), V)", r"V \= 1"),
            ("list_to_assoc([a-1, a-2], _)", "false"),
            ("member(G, [msort([b, a])]), call(G, L)", "G = msort([b,a]), L = [a,b]"),
            ("not date_days(date(2021, 2, 29), _)", "true"),
            ("date_days(D, N), N = 59", "D = date(1970,3,1), N = 59"),
        ],
    );
}

#[test]
fn a_definition_or_a_declaration_takes_a_name_from_a_part() {
    check(
        "sort(mine, _). :- dynamic clumped/2. :- pred prefix(any, any). halves(a, b, c, d).",
        &[
            ("sort(X, a), list_to_ord_set([b, a], S)", "X = mine, S = [a,b]"),
            ("clumped([], X)", "false"),
            ("prefix([], [])", "false"),
        ],
    );
}

#[test]
fn reified_conditions() {
    check(
        ":- use_module(library(reif)).
         grade(X, Y, G) :- if_((X = a, Y = b ; X = c), G = pass, G = fail).
         test(=(b)).
         kept(L, K) :- test(G), tfilter(G, L, K).",
        &[
            ("grade(a, Y, fail)", r"Y \= b"),
            ("not grade(X, b, pass)", r"X \= a, X \= c"),
            ("kept([a, b], K)", "K = [b]"),
            ("not tmember(=(X), [a, b])", r"X \= a, X \= b"),
            ("memberd_t(X, [a, a], true)", "X = a"),
            ("tpartition(dif(a), [a, b], In, Out)", "In = [b], Out = [a]"),
            ("cond_t(a = a, X = 1, T), tmember_t(=(a), [b], U)", "X = 1, T = true, U = false"),
        ],
    );
}

#[test]
fn the_branches_of_a_reified_condition_see_their_own_module() {
    let folder = Folder::with_program(":- use_module(inner).\nname(outer).\n");
    let inner =
        ":- module(inner, [p/1]).\n:- use_module(library(reif)).\nname(inner).\np(X) :- if_(a = a, name(X), fail).\n";
    folder.write("inner.lp", inner);
    folder.obvert("run test.lp -q 'p(X)'").gives(0, "X = inner.\n");
    Folder::new().obvert("run -q 'if_(a = a, true, true)'").says("`if_/3` has no clauses");
}
