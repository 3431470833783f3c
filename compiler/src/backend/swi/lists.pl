% Support: lists.

obvert_member(X, [X|_]).
obvert_member(X, [_|Xs]) :- obvert_member(X, Xs).

obvert_append([], Ys, Ys).
obvert_append([X|Xs], Ys, [X|Zs]) :- obvert_append(Xs, Ys, Zs).
