% Quicksort on Peano numerals.

qsort([], []).
qsort([X|Xs], Ys) :- part(Xs, X, Low, High), qsort(Low, Ls), qsort(High, Hs), app(Ls, [X|Hs], Ys).

part([], _, [], []).
part([Y|Ys], X, [Y|Low], High) :- le(Y, X), part(Ys, X, Low, High).
part([Y|Ys], X, Low, [Y|High]) :- gt(Y, X), part(Ys, X, Low, High).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

le(0, _).
le(s(X), s(Y)) :- le(X, Y).

gt(s(_), 0).
gt(s(X), s(Y)) :- gt(X, Y).

?- qsort([s(0),s(s(0)),0], [0,s(0),s(s(0))]).  % true
?- not qsort([s(0),0], [s(0),0]).  % true
?- not qsort([0,0], [0,0]).  % false
