% The less common predicates of SWI-Prolog's library(lists) and library(pairs).

prefix([], _).
prefix([X|Part], [X|L]) :- prefix(Part, L).

proper_length(L, N) :- length(L, N).

nth0(N, L, X, Rest) :- taken_from(L, 0, N, X, Rest).
nth1(N, L, X, Rest) :- taken_from(L, 1, N, X, Rest).

taken_from([X|L], N, N, X, L).
taken_from([Y|L], I, N, X, [Y|Rest]) :- I < N, J is I + 1, taken_from(L, J, N, X, Rest).

clumped([], []).
clumped([X|L], Counts) :- clump(L, X, 1, Counts).

clump([], X, N, [X-N]).
clump([X|L], X, N, Counts) :- M is N + 1, clump(L, X, M, Counts).
clump([Y|L], X, N, [X-N|Counts]) :- Y \= X, clump(L, Y, 1, Counts).

max_member(G, Max, [X|L]) :- greatest_by(G, L, X, Max).

greatest_by(_, [], Max, Max).
greatest_by(G, [X|L], Best, Max) :- call(G, X, Best), greatest_by(G, L, Best, Max).
greatest_by(G, [X|L], Best, Max) :- not call(G, X, Best), greatest_by(G, L, X, Max).

min_member(G, Min, [X|L]) :- least_by(G, L, X, Min).

least_by(_, [], Min, Min).
least_by(G, [X|L], Best, Min) :- call(G, Best, X), least_by(G, L, Best, Min).
least_by(G, [X|L], Best, Min) :- not call(G, Best, X), least_by(G, L, X, Min).

group_pairs_by_key([], []).
group_pairs_by_key([K-V|Pairs], [K-[V|Values]|Groups]) :- group_of(Pairs, K, Values, Groups).

group_of([], _, [], []).
group_of([K-V|Pairs], K, [V|Values], Groups) :- group_of(Pairs, K, Values, Groups).
group_of([K-V|Pairs], Last, [], [K-[V|Values]|Groups]) :- K \= Last, group_of(Pairs, K, Values, Groups).

transpose_pairs(Pairs, Transposed) :- flipped(Pairs, Flipped), keysort(Flipped, Transposed).

flipped([], []).
flipped([K-V|Pairs], [V-K|Flipped]) :- flipped(Pairs, Flipped).

map_list_to_pairs(_, [], []).
map_list_to_pairs(G, [X|L], [K-X|Pairs]) :- call(G, X, K), map_list_to_pairs(G, L, Pairs).
