% Walks in a graph that is given as a list of edges, each used once.

path(X, X, _).
path(X, Z, Edges) :- sel(X-Y, Edges, Rest), path(Y, Z, Rest).

sel(X, [X|Xs], Xs).
sel(X, [Y|Ys], [Y|Zs]) :- sel(X, Ys, Zs).

?- path(a, c, [a-b,b-a,b-c]).  % true
?- not path(c, a, [a-b,b-a,b-c]).  % true
