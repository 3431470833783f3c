% Insertion sort, with its specification as integrity constraints. `obvert prove` shows that none has an answer.

:- type list(T) ---> [] ; [T|list(T)].
:- pred sort_list(list(int), list(int)).
:- pred count(int, list(int), int).

sort_list([], []).
sort_list([X|Xs], Sorted) :- sort_list(Xs, Rest), insert(X, Rest, Sorted).

insert(X, [], [X]).
insert(X, [Y|Ys], [X,Y|Ys]) :- X =< Y.
insert(X, [Y|Ys], [Y|Zs]) :- X > Y, insert(X, Ys, Zs).

ordered([]).
ordered([_]).
ordered([X,Y|Ys]) :- X =< Y, ordered([Y|Ys]).

count(_, [], 0).
count(X, [X|Ys], N) :- count(X, Ys, M), N is M + 1.
count(X, [Y|Ys], N) :- X \= Y, count(X, Ys, N).

% The result is in order, and has each element as often as the input does.
:- sort_list(_, S), not ordered(S).
:- sort_list(L, S), count(X, L, M), count(X, S, N), M \= N.
