% Queens on a board, one in each row, with none attacking another.

solvable(Columns) :- queens(Columns, _).

queens(Columns, Queens) :- perm(Columns, Queens), safe(Queens).

safe([]).
safe([Q|Qs]) :- misses(Q, Qs, 1), safe(Qs).

misses(_, [], _).
misses(Q, [R|Rs], D) :- Q =\= R + D, Q =\= R - D, E is D + 1, misses(Q, Rs, E).

perm([], []).
perm(Xs, [Y|Ys]) :- sel(Y, Xs, Zs), perm(Zs, Ys).

sel(X, [X|Xs], Xs).
sel(X, [Y|Ys], [Y|Zs]) :- sel(X, Ys, Zs).

?- queens([1,2,3,4], [2,4,1,3]).  % true
?- not solvable([1,2,3]).  % true
?- not solvable([1,2,3,4]).  % false
