% The predicates that every program has. A program's own definition of a name wins,
% and does not change the ones here. `library/parts.rs` lists those that it may call.

member(X, [X|_]).
member(X, [_|L]) :- member(X, L).

append([], L, L).
append([X|A], B, [X|C]) :- append(A, B, C).

append([], []).
append([A|Lists], C) :- append(A, B, C), append(Lists, B).

select(X, [X|L], L).
select(X, [Y|L], [Y|Rest]) :- select(X, L, Rest).

select(X, [X|L], Y, [Y|L]).
select(X, [Z|L], Y, [Z|Changed]) :- select(X, L, Y, Changed).

last([X], X).
last([_|L], X) :- last(L, X).

nextto(X, Y, [X,Y|_]).
nextto(X, Y, [_|L]) :- nextto(X, Y, L).

is_list([]).
is_list([_|L]) :- is_list(L).

same_length([], []).
same_length([_|A], [_|B]) :- same_length(A, B).

% The last argument counts the reversed list down, so that either list bounds the search.
reverse(L, Reversed) :- reverse_onto(L, [], Reversed, Reversed).

reverse_onto([], Reversed, Reversed, []).
reverse_onto([X|L], Done, Reversed, [_|Left]) :- reverse_onto(L, [X|Done], Reversed, Left).

permutation(L, Permuted) :- same_length(L, Permuted), drawn_from(Permuted, L).

drawn_from([], []).
drawn_from([X|Drawn], L) :- select(X, L, Rest), drawn_from(Drawn, Rest).

delete([], _, []).
delete([X|L], X, Kept) :- delete(L, X, Kept).
delete([Y|L], X, [Y|Kept]) :- Y \= X, delete(L, X, Kept).

subtract([], _, []).
subtract([X|L], Other, Kept) :- member(X, Other), subtract(L, Other, Kept).
subtract([X|L], Other, [X|Kept]) :- not member(X, Other), subtract(L, Other, Kept).

intersection([], _, []).
intersection([X|L], Other, [X|Both]) :- member(X, Other), intersection(L, Other, Both).
intersection([X|L], Other, Both) :- not member(X, Other), intersection(L, Other, Both).

union(L, Other, Either) :- subtract(L, Other, Only), append(Only, Other, Either).

is_set([]).
is_set([X|L]) :- not member(X, L), is_set(L).

list_to_set([], []).
list_to_set([X|L], [X|Set]) :- delete(L, X, Others), list_to_set(Others, Set).

flatten(Nested, Flat) :- flatten_onto(Nested, [], Flat).

flatten_onto([], Flat, Flat).
flatten_onto([X|L], Rest, Flat) :- flatten_onto(L, Rest, Later), flatten_onto(X, Later, Flat).
flatten_onto(X, Rest, [X|Rest]) :- X \= [], X \= [_|_].

pairs_keys_values([], [], []).
pairs_keys_values([K-V|Pairs], [K|Keys], [V|Values]) :- pairs_keys_values(Pairs, Keys, Values).

pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

subset([], _).
subset([X|L], Other) :- member(X, Other), subset(L, Other).

% The comparison ends the search for a list of a given length. Under negation it would
% only split the answers, so the dual is given here.
length(L, N) :- length_from(L, 0, N).

length_from([], N, N).
length_from([_|L], I, N) :- I < N, J is I + 1, length_from(L, J, N).

:- dual(length_from/3, not_length_from/3).
not_length_from(L, _, _) :- L \= [], L \= [_|_].
not_length_from([], I, N) :- I \= N.
not_length_from([_|L], I, N) :- J is I + 1, not_length_from(L, J, N).

nth0(N, L, X) :- nth_from(L, 0, N, X).
nth1(N, L, X) :- nth_from(L, 1, N, X).

nth_from([X|_], N, N, X).
nth_from([_|L], I, N, X) :- I < N, J is I + 1, nth_from(L, J, N, X).

:- dual(nth_from/4, not_nth_from/4).
not_nth_from(L, _, _, _) :- L \= [_|_].
not_nth_from([Y|_], N, N, X) :- X \= Y.
not_nth_from([_|L], I, N, X) :- I \= N, J is I + 1, not_nth_from(L, J, N, X).

between(Low, High, X) :- integer(Low), count_up_from(Low, High, X).

count_up_from(Low, High, Low) :- Low =< High.
count_up_from(Low, High, X) :- Low < High, Next is Low + 1, count_up_from(Next, High, X).

numlist(Low, High, L) :- integer(Low), integer(High), numlist_from(Low, High, L).

numlist_from(High, High, [High]).
numlist_from(Low, High, [Low|L]) :- Low < High, Next is Low + 1, numlist_from(Next, High, L).

succ(N, M) :- integer(N), N >= 0, M is N + 1, N is M - 1.

plus(X, Y, Z) :- integer(X), integer(Y), Z is X + Y, X is Z - Y, Y is Z - X.

sum_list(L, Sum) :- sum_from(L, 0, Sum).
sumlist(L, Sum) :- sum_from(L, 0, Sum).

sum_from([], Sum, Sum).
sum_from([X|L], Before, Sum) :- After is Before + X, sum_from(L, After, Sum).

max_list([X|L], Max) :- max_from(L, X, Max).

max_from([], Max, Max).
max_from([X|L], Before, Max) :- After is max(Before, X), max_from(L, After, Max).

min_list([X|L], Min) :- min_from(L, X, Min).

min_from([], Min, Min).
min_from([X|L], Before, Min) :- After is min(Before, X), min_from(L, After, Min).

maplist(_, []).
maplist(G, [X|Xs]) :- call(G, X), maplist(G, Xs).

maplist(_, [], []).
maplist(G, [X|Xs], [Y|Ys]) :- call(G, X, Y), maplist(G, Xs, Ys).

maplist(_, [], [], []).
maplist(G, [X|Xs], [Y|Ys], [Z|Zs]) :- call(G, X, Y, Z), maplist(G, Xs, Ys, Zs).

include(_, [], []).
include(G, [X|L], [X|Kept]) :- call(G, X), include(G, L, Kept).
include(G, [X|L], Kept) :- not call(G, X), include(G, L, Kept).

exclude(_, [], []).
exclude(G, [X|L], Kept) :- call(G, X), exclude(G, L, Kept).
exclude(G, [X|L], [X|Kept]) :- not call(G, X), exclude(G, L, Kept).

foldl(_, [], V, V).
foldl(G, [X|L], Before, V) :- call(G, X, Before, After), foldl(G, L, After, V).

otherwise.

unify_with_occurs_check(X, X).

'C'([X|S], X, S).

% For a grammar body that is not known until the program runs. The compiler adds a
% clause for each connective and each string.
phrase(Body, L) :- phrase(Body, L, []).

phrase([], S, S).
phrase([X|L], S0, S) :- append([X|L], S, S0).
phrase(Name, S0, S) :- call(Name, S0, S).

% Quicker definitions for calls in the modes that `library/mod.rs` lists.
within(Low, High, X) :- integer(Low), integer(X), Low =< X, X =< High.

count_from([], N, N).
count_from([_|L], I, N) :- J is I + 1, count_from(L, J, N).

index_from([X|_], N, N, X).
index_from([_|L], I, N, X) :- J is I + 1, index_from(L, J, N, X).

% A range is negated by its bounds, not value by value.
:- dual(between/3, not_between/3).
not_between(Low, _, _) :- not_integer(Low).
not_between(Low, _, X) :- integer(Low), not_integer(X).
not_between(Low, _, X) :- integer(Low), integer(X), X < Low.
not_between(Low, High, X) :- integer(Low), integer(X), X >= Low, X > High.
