% Two trees with the same leaves in the same order.

same_fringe(S, T) :- fringe(S, Leaves), fringe(T, Leaves).

fringe(leaf(X), [X]).
fringe(fork(L, R), Xs) :- fringe(L, Ls), fringe(R, Rs), app(Ls, Rs, Xs).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- same_fringe(fork(leaf(a),fork(leaf(b),leaf(c))), fork(fork(leaf(a),leaf(b)),leaf(c))).  % true
?- not same_fringe(fork(leaf(a),leaf(b)), fork(leaf(b),leaf(a))).  % true
