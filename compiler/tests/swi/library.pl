% Prints a program that holds random calls of the library, each with the answers that SWI-Prolog gives. Its predicate
% `wrong/2` has the calls on which obvert gives others.

% example(Part, Goal, Output, Generator). The generator binds the other variables.
example(sort, compare(O, A, B), O, (term(A), term(B))).
example(sort, G, S, list(L)) :- member(G, [msort(L, S), sort(L, S), max_member(S, L), min_member(S, L)]).
example(sort, keysort(L, S), S, pairs(L)).
example(sort, sort(K, O, L, S), S, (random_between(0, 2, K), random_member(O, [@<, @=<, @>, @>=, <, >=]), pairs(L))).
example(sort, predsort(G, L, S), S, pairs(L)) :- member(G, [by_key, never_equal]).
example(lists, prefix(P, L), P, list(L)).
example(lists, G, S, list(L)) :- member(G, [proper_length(L, S), clumped(L, S)]).
example(lists, G, N-X-R, list(L)) :- member(G, [nth0(N, L, X, R), nth1(N, L, X, R)]).
example(lists, G, L, (random_between(1, 5, N), list(R))) :- member(G, [nth0(N, L, x, R), nth1(N, L, x, R)]).
example(lists, G, S, pairs(L)) :-
    member(G, [max_member(key_at_most, S, L), min_member(key_at_most, S, L), group_pairs_by_key(L, S),
               transpose_pairs(L, S), map_list_to_pairs(small_key, L, S), convlist(small_key, L, S)]).
example(apply, partition(small, L, A, B), A-B, list(L)).
example(apply, partition(versus_b, L, A, B, C), A-B-C, list(L)).
example(apply, G, S, (list(A), maplist(like(A), [B, C, D]))) :-
    member(G, [maplist(tuple, A, B, C, S), foldl(tuple, A, B, z, S), foldl(tuple, A, B, C, z, S),
               foldl(tuple, A, B, C, D, z, S), scanl(tuple, A, z, S), scanl(tuple, A, B, z, S),
               scanl(tuple, A, B, C, z, S), scanl(tuple, A, B, C, D, z, S)]).
example(ordsets, G, S, list(L)) :- member(G, [is_ordset(L), ord_empty(L), list_to_ord_set(L, S)]).
example(ordsets, G, S, (term(X), set(A))) :-
    member(G, [ord_memberchk(X, A), ord_add_element(A, X, S), ord_del_element(A, X, S), ord_selectchk(X, A, S)]).
example(ordsets, G, S-T, (set(A), set(B))) :-
    member(G, [ord_seteq(A, B), ord_subset(A, B), ord_intersect(A, B), ord_disjoint(A, B), ord_intersect(A, B, S),
               ord_union(A, B, S), ord_union(A, B, S, T), ord_intersection(A, B, S), ord_intersection(A, B, S, T),
               ord_subtract(A, B, S), ord_symdiff(A, B, S)]).
example(ordsets, G, S, some(3, set, Sets)) :- member(G, [ord_union(Sets, S), ord_intersection(Sets, S)]).
example(assoc, list_to_assoc(L, T), T, (tree(A), assoc_to_list(A, Sorted), random_permutation(Sorted, L))).
example(assoc, ord_list_to_assoc(L, T), T, (tree(A), assoc_to_list(A, L))).
example(assoc, G, S-V, (key(K), tree(T))) :-
    member(G, [get_assoc(K, T, V), get_assoc(K, T, V, S, new), put_assoc(K, T, new, S), del_assoc(K, T, V, S)]).
example(assoc, G, K-V-S, tree(T)) :-
    member(G, [empty_assoc(T), gen_assoc(K, T, V), min_assoc(T, K, V), max_assoc(T, K, V), assoc_to_list(T, S),
               assoc_to_keys(T, S), assoc_to_values(T, S), del_min_assoc(T, K, V, S), del_max_assoc(T, K, V, S),
               map_assoc(small, T), map_assoc(tuple(a, b), T, S)]).
example(assoc, is_assoc(t(K, v, Lean, L, R)), _, (tree(t(_, _, _, L, R)), key(K), random_member(Lean, [<, -, >]))).
example(date, date_days(date(Y, M, D), N), N, maplist(random_between, [1895, 0, 27], [2005, 13, 32], [Y, M, D])).
example(date, date_days(D, N), D, random_between(-800000, 800000, N)).

% The goals that are passed. Both systems read them.
shared((small(X) :- X @< b)).
shared((small_key(K-_, K) :- small(K))).
shared((key_at_most(J-_, K-_) :- J @=< K)).
shared((by_key(O, J-_, K-_) :- compare(O, J, K))).
shared((never_equal(O, J-_, K-_) :- ( J @< K -> O = (<) ; O = (>) ))).
shared((versus_b(X, O) :- compare(O, X, b))).
shared(tuple(A, B, f(A, B))).
shared(tuple(A, B, C, f(A, B, C))).
shared(tuple(A, B, C, D, f(A, B, C, D))).
shared(tuple(A, B, C, D, E, f(A, B, C, D, E))).

% SWI-Prolog has no date_days/2, but has time stamps.
date_days(date(Y, M, D), N) :-
    ( var(N) -> date_time_stamp(date(Y, M, D, 0, 0, 0, 0, -, -), Stamp), N is round(Stamp / 86400) ; true ),
    Seconds is N * 86400,
    stamp_date_time(Seconds, date(Y, M, D, _, _, _, _, _, _), 0).

term(X) :- random_member(X, [-1, 1, 1.0, 2, a, b, c, "s", f(a), f(b), g(a, 1), [a]]).
key(K) :- random_between(1, 16, K).
some(Most, Kind, L) :- random_between(0, Most, N), length(L, N), maplist(Kind, L).
list(L) :- some(7, term, L).
like(A, B) :- same_length(A, B), maplist(term, B).
pair(K-V) :- term(K), term(V).
pairs(L) :- some(9, pair, L).
set(S) :- list(L), sort(L, S).
tree(T) :- some(24, key, Keys), foldl(with_key, Keys, t, T).
with_key(K, Before, After) :- term(V), put_assoc(K, Before, V, After).

main(Part, Seed, Count) :-
    set_random(seed(Seed)),
    forall(shared(Clause), (assertz(Clause), portray_clause(Clause))),
    forall(example(Part, Goal, Output, Generator), print_cases(Goal, Output, Generator, Count)).

print_cases(Goal, Output, Generator, Count) :-
    term_variables(Goal, Variables),
    partition(occurs_in(Output), Variables, Outputs, Inputs),
    gensym(case, Name),
    Case =.. [Name, Inputs, Answers],
    forall(between(1, Count, _), (repeat, Generator -> findall(Outputs, Goal, Answers), portray_clause(Case))),
    functor(Goal, Predicate, _),
    portray_clause((wrong(Predicate, Inputs) :- Case, Goal, \+ member(Outputs, Answers))),
    portray_clause((wrong(Predicate, Inputs) :- Case, member(Outputs, Answers), \+ Goal)).

occurs_in(Term, Variable) :- sub_var(Variable, Term).
