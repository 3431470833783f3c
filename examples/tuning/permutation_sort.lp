% Sorting by search for an ordered permutation.

psort(Xs, Ys) :- perm(Xs, Ys), ordered(Ys).

perm([], []).
perm(Xs, [Y|Ys]) :- sel(Y, Xs, Zs), perm(Zs, Ys).

sel(X, [X|Xs], Xs).
sel(X, [Y|Ys], [Y|Zs]) :- sel(X, Ys, Zs).

ordered([]).
ordered([_]).
ordered([X,Y|Zs]) :- le(X, Y), ordered([Y|Zs]).

le(0, _).
le(s(X), s(Y)) :- le(X, Y).

?- psort([s(0),0], [0,s(0)]).  % true
?- not psort([s(0),0], [s(0),0]).  % true
?- not psort([s(0),0], [0,0]).  % true
