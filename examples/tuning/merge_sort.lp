% Merge sort on Peano numerals.

mergesort([], []).
mergesort([X], [X]).
mergesort([X,Y|Xs], Ys) :- split([X,Y|Xs], As, Bs), mergesort(As, Cs), mergesort(Bs, Ds), merge(Cs, Ds, Ys).

split([], [], []).
split([X|Xs], [X|Ys], Zs) :- split(Xs, Zs, Ys).

merge([], Ys, Ys).
merge([X|Xs], [], [X|Xs]).
merge([X|Xs], [Y|Ys], [X|Zs]) :- le(X, Y), merge(Xs, [Y|Ys], Zs).
merge([X|Xs], [Y|Ys], [Y|Zs]) :- gt(X, Y), merge([X|Xs], Ys, Zs).

le(0, _).
le(s(X), s(Y)) :- le(X, Y).

gt(s(_), 0).
gt(s(X), s(Y)) :- gt(X, Y).

?- mergesort([s(0),s(s(0)),0], [0,s(0),s(s(0))]).  % true
?- not mergesort([s(0),0], [s(0),0]).  % true
