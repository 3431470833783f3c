% The labels of a binary tree, from left to right.

labels(nil, []).
labels(node(L, X, R), Xs) :- labels(L, Ls), labels(R, Rs), app(Ls, [X|Rs], Xs).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- labels(node(node(nil,a,nil),b,nil), [a,b]).  % true
?- not labels(node(node(nil,a,nil),b,nil), [b,a]).  % true
