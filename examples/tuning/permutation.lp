% Permutations, by selecting each element in turn.

perm([], []).
perm(Xs, [Y|Ys]) :- sel(Y, Xs, Zs), perm(Zs, Ys).

sel(X, [X|Xs], Xs).
sel(X, [Y|Ys], [Y|Zs]) :- sel(X, Ys, Zs).

?- perm([a,b,c], [b,c,a]).  % true
?- not perm([a,b,c], [a,a,b]).  % true
?- not perm([a,b], [b,a]).  % false
