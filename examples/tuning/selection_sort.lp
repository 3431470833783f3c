% Selection sort on Peano numerals.

ssort([], []).
ssort([X|Xs], [Least|Ys]) :- least(X, Xs, Least, Rest), ssort(Rest, Ys).

least(X, [], X, []).
least(X, [Y|Ys], Least, [Y|Rest]) :- le(X, Y), least(X, Ys, Least, Rest).
least(X, [Y|Ys], Least, [X|Rest]) :- gt(X, Y), least(Y, Ys, Least, Rest).

le(0, _).
le(s(X), s(Y)) :- le(X, Y).

gt(s(_), 0).
gt(s(X), s(Y)) :- gt(X, Y).

?- ssort([s(0),s(s(0)),0], [0,s(0),s(s(0))]).  % true
?- not ssort([s(0),0], [s(0),0]).  % true
