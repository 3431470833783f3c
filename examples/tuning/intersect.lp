% Two lists with an element in common.

intersect(Xs, Ys) :- mem(X, Xs), mem(X, Ys).

mem(X, [X|_]).
mem(X, [_|Xs]) :- mem(X, Xs).

?- intersect([a,b], [c,b]).  % true
?- not intersect([a,b], [c,d]).  % true
