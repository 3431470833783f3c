% Bubble sort: swap neighbours that are out of order until there are none.

bsort(Xs, Xs) :- ordered(Xs).
bsort(Xs, Ys) :- app(Front, [A,B|Back], Xs), gt(A, B), app(Front, [B,A|Back], Zs), bsort(Zs, Ys).

ordered([]).
ordered([_]).
ordered([X,Y|Zs]) :- le(X, Y), ordered([Y|Zs]).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

le(0, _).
le(s(X), s(Y)) :- le(X, Y).

gt(s(_), 0).
gt(s(X), s(Y)) :- gt(X, Y).

?- bsort([s(s(0)),s(0),0], [0,s(0),s(s(0))]).  % true
?- not bsort([s(0),0], [s(0),0]).  % true
