% Insertion sort on Peano numerals.

isort([], []).
isort([X|Xs], Ys) :- isort(Xs, Zs), insert(X, Zs, Ys).

insert(X, [], [X]).
insert(X, [Y|Ys], [X,Y|Ys]) :- le(X, Y).
insert(X, [Y|Ys], [Y|Zs]) :- gt(X, Y), insert(X, Ys, Zs).

le(0, _).
le(s(X), s(Y)) :- le(X, Y).

gt(s(_), 0).
gt(s(X), s(Y)) :- gt(X, Y).

?- isort([s(0),0,s(s(0))], [0,s(0),s(s(0))]).  % true
?- not isort([s(0),0], [s(0),0]).  % true
?- not isort([s(0),0], [0,s(0)]).  % false
