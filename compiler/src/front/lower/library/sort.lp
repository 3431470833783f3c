% The standard order of terms, and sorting. The sorts are stable merge sorts.

compare(<, X, Y) :- X @< Y.
compare(=, X, X).
compare(>, X, Y) :- X @> Y.

max_member(Max, [X|L]) :- greatest(L, X, Max).

greatest([], Max, Max).
greatest([X|L], Best, Max) :- X @=< Best, greatest(L, Best, Max).
greatest([X|L], Best, Max) :- X @> Best, greatest(L, X, Max).

min_member(Min, [X|L]) :- least(L, X, Min).

least([], Min, Min).
least([X|L], Best, Min) :- X @>= Best, least(L, Best, Min).
least([X|L], Best, Min) :- X @< Best, least(L, X, Min).

% The first list counts two for each element that goes to the front half.
halves([], Back, [], Back).
halves([_], Back, [], Back).
halves([_,_|Count], [X|L], [X|Front], Back) :- halves(Count, L, Front, Back).

% Either list bounds the search.
msort(L, Sorted) :- same_length(L, Sorted), sorted_terms(L, Sorted).

sorted_terms([], []).
sorted_terms([X], [X]).
sorted_terms([X,Y|L], Sorted) :-
    halves(L, [Y|L], Front, Back), sorted_terms([X|Front], A), sorted_terms(Back, B), merge_terms(A, B, Sorted).

merge_terms([], B, B).
merge_terms([X|A], [], [X|A]).
merge_terms([X|A], [Y|B], [X|C]) :- X @=< Y, merge_terms(A, [Y|B], C).
merge_terms([X|A], [Y|B], [Y|C]) :- X @> Y, merge_terms([X|A], B, C).

sort([], []).
sort([X], [X]).
sort([X,Y|L], Sorted) :-
    halves(L, [Y|L], Front, Back), sort([X|Front], A), sort(Back, B), ord_union(A, B, Sorted).

keysort(Pairs, Sorted) :- same_length(Pairs, Sorted), sorted_pairs(Pairs, Sorted).

sorted_pairs([], []).
sorted_pairs([K-V], [K-V]).
sorted_pairs([X,Y|L], Sorted) :-
    halves(L, [Y|L], Front, Back), sorted_pairs([X|Front], A), sorted_pairs(Back, B), merge_pairs(A, B, Sorted).

merge_pairs([], B, B).
merge_pairs([X|A], [], [X|A]).
merge_pairs([J-V|A], [K-W|B], [J-V|C]) :- J @=< K, merge_pairs(A, [K-W|B], C).
merge_pairs([J-V|A], [K-W|B], [K-W|C]) :- J @> K, merge_pairs([J-V|A], B, C).

% A derived dual would undo each merge in every way, which takes exponential time. These sort, and compare.
:- dual(msort/2, not_msort/2).
not_msort(L, _) :- not is_list(L).
not_msort(L, Other) :- sorted_terms(L, Sorted), Other \= Sorted.

:- dual(sort/2, not_sort/2).
not_sort(L, _) :- not is_list(L).
not_sort(L, Other) :- sort(L, Sorted), Other \= Sorted.

:- dual(keysort/2, not_keysort/2).
not_keysort(Pairs, _) :- not are_pairs(Pairs).
not_keysort(Pairs, Other) :- sorted_pairs(Pairs, Sorted), Other \= Sorted.

are_pairs([]).
are_pairs([_-_|Pairs]) :- are_pairs(Pairs).

sort(Key, Order, L, Sorted) :-
    with_keys(L, Key, Pairs), pairs_in_order(Order, Pairs, Ordered), pairs_values(Ordered, Sorted).

with_keys([], _, []).
with_keys([X|L], Key, [K-X|Pairs]) :- sort_key(Key, X, K), with_keys(L, Key, Pairs).

sort_key(0, X, X).
sort_key(Key, X, K) :- Key > 0, arg(Key, X, K).

pairs_in_order(@=<, Pairs, Ordered) :- keysort(Pairs, Ordered).
pairs_in_order(=<, Pairs, Ordered) :- keysort(Pairs, Ordered).
pairs_in_order(@<, Pairs, Ordered) :- keysort(Pairs, All), first_of_each_key(All, Ordered).
pairs_in_order(<, Pairs, Ordered) :- keysort(Pairs, All), first_of_each_key(All, Ordered).
pairs_in_order(@>=, Pairs, Ordered) :- descending(Pairs, Ordered).
pairs_in_order(>=, Pairs, Ordered) :- descending(Pairs, Ordered).
pairs_in_order(@>, Pairs, Ordered) :- descending(Pairs, All), first_of_each_key(All, Ordered).
pairs_in_order(>, Pairs, Ordered) :- descending(Pairs, All), first_of_each_key(All, Ordered).

% Reversing twice leaves equal keys in the order that they had.
descending(Pairs, Ordered) :- reverse(Pairs, Reversed), keysort(Reversed, Up), reverse(Up, Ordered).

first_of_each_key([], []).
first_of_each_key([K-V|Pairs], [K-V|Firsts]) :- after_key(Pairs, K, Firsts).

after_key([], _, []).
after_key([K-_|Pairs], K, Firsts) :- after_key(Pairs, K, Firsts).
after_key([K-V|Pairs], Last, [K-V|Firsts]) :- K \= Last, after_key(Pairs, K, Firsts).

predsort(_, [], []).
predsort(_, [X], [X]).
predsort(G, [X,Y|L], Sorted) :-
    halves(L, [Y|L], Front, Back), predsort(G, [X|Front], A), predsort(G, Back, B), merge_by(G, A, B, Sorted).

merge_by(_, [], B, B).
merge_by(_, [X|A], [], [X|A]).
merge_by(G, [X|A], [Y|B], C) :- call(G, Order, X, Y), merge_step(G, Order, X, A, Y, B, C).

merge_step(G, <, X, A, Y, B, [X|C]) :- merge_by(G, A, [Y|B], C).
merge_step(G, =, X, A, _, B, C) :- merge_by(G, [X|A], B, C).
merge_step(G, >, X, A, Y, B, [Y|C]) :- merge_by(G, [X|A], B, C).
