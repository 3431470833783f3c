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

example(text, G, S, atomic_text(A)) :-
    member(G, [atom_length(A, S), string_length(A, S), atom_chars(A, S), atom_codes(A, S), string_chars(A, S),
               string_codes(A, S), name(A, S), atom_string(A, S), string_to_atom(A, S), upcase_atom(A, S),
               downcase_atom(A, S), string_upper(A, S), string_lower(A, S), normalize_space(atom(S), A),
               normalize_space(string(S), A)]).
example(text, G, S, word(A)) :- member(G, [atom_number(A, S), text_to_string(A, S), atom_string(S, A)]).
example(text, number_string(S, T), S, (word(A), atom_string(A, T))).
example(text, G, S, (word(A), atom_codes(A, L))) :-
    member(G, [atom_codes(S, L), atom_chars(S, L), string_codes(S, L), name(S, L)]).
example(text, G, S, numeral(N)) :- member(G, [number_codes(N, S), number_chars(N, S), number_string(N, S)]).
example(text, number_codes(S, L), S, (numeral(N), number_codes(N, L))).
example(text, G, S, (atomic_text(A), atomic_text(B))) :-
    member(G, [atom_concat(A, B, S), string_concat(A, B, S), atomic_list_concat([A, B, A], S),
               atomic_list_concat([A, x, A], B, S)]).
example(text, G, S-T, (word(A), part(B))) :-
    member(G, [atom_concat(S, T, A), atom_concat(B, S, A), atom_concat(S, B, A), string_concat(S, T, A),
               string_concat(B, S, A)]).
example(text, G, _, (word(A), part(B))) :-
    member(Each, [atom_concat(B, _, A), atom_concat(_, B, A), sub_atom(A, _, _, _, B), sub_atom(A, 0, _, _, B)]),
    defined(Each, [A, B], G).
example(text, atomic_list_concat(S, B, A), S, (word(A), part(B), B \== '')).
example(text, split_string(A, B, C, S), S, (word(A), part(B), part(C))).
example(text, G, B-L-E-S, (word(A), part(P), random_between(0, 3, N))) :-
    member(G, [sub_atom(A, B, L, E, S), sub_atom(A, B, L, E, P), sub_atom(A, N, L, E, S), sub_atom(A, B, N, E, S),
               sub_atom(A, B, L, N, S), sub_atom(A, B, 1, N, S), sub_string(A, B, L, N, S), sub_string(A, B, L, E, P),
               string_code(N, A, S)]).
example(text, G, S, random_between(1, 126, C)) :-
    member(G, [char_code(S, C), code_type(C, digit(S)), code_type(C, xdigit(S)), code_type(C, upper(S)),
               code_type(C, lower(S)), code_type(C, to_lower(S)), code_type(C, to_upper(S))]).
example(text, char_type(C, Class), _, (random_between(1, 126, Code), char_code(C, Code))) :-
    member(Class, [alpha, alnum, csym, csymf, digit, upper, lower, ascii, space, white, cntrl, graph, punct, end_of_line,
                   newline, period, quote]).
example(text, G, S-A, term(T)) :- member(G, [functor(T, S, A), T =.. S]).
example(text, G, S-A, (term(T), compound(T))) :-
    member(G, [arg(S, T, A), arg(2, T, A), compound_name_arity(T, S, A), compound_name_arguments(T, S, A)]).
example(text, S =.. [f|L], S, list(L)).
example(totals, G, S, numbers(L)) :-
    member(Fold, [count, sum(X), max(X), min(X), max(X, w(X)), min(X, X), bag(X), set(X)]),
    member(Each, [aggregate_all(Fold, member(X, L), S), aggregate_all(Fold, X, member(X, L), S),
                  aggregate(Fold, X^member(X, L), S)]),
    defined(Each, [L, S], G).
example(totals, G, K-S, pairs(L)) :-
    member(Each, [bagof(V, member(K-V, L), S), setof(V, member(K-V, L), S), setof(J, V^member(J-V, L), S),
                  findall(V, member(_-V, L), S, [end]), aggregate(count, V^member(K-V, L), S)]),
    defined(Each, [L, K, S], G).
example(totals, G, V-S, (term(K), pairs(L))) :- member(G, [memberchk(K-V, L), selectchk(K-V, L, S)]).
example(totals, G, S, numbers(L)) :-
    member(Each, [maplist([X, Y]>>(Y is 2 * X), L, S), include([X]>>(X > 0), L, S), foldl([X, A, B]>>(B is A - X), L, 0, S)]),
    defined(Each, [L, S], G).

% A call of a new predicate for a goal, whose other variables are then its own.
defined(Goal, Variables, Head) :-
    include(occurs_in(Goal), Variables, Used),
    gensym(defined, Name),
    Head =.. [Name|Used],
    assertz((Head :- Goal)),
    portray_clause((Head :- Goal)).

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
numeral(N) :- random_member(N, [0, 7, -3, 12, 1.5, -0.25, 1.0e10, 123456789012345678901234567890]).
numbers(L) :- some(5, [N]>>random_member(N, [-1, 0, 1, 1, 2, 2.5, 7]), L).
part(A) :- some(2, [C]>>random_member(C, [a, b, ' ', /, '1']), Chars), atom_chars(A, Chars).
word(A) :- some(5, [C]>>random_member(C, [a, a, b, 'B', ' ', /, '1', '0', '.', -, e]), Chars), atom_chars(A, Chars).
atomic_text(T) :- word(A), atom_string(A, S), numeral(N), random_member(T, [A, A, S, N]).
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
