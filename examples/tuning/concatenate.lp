% A list of lists joined into one.

concatenate([], []).
concatenate([Xs|Xss], Ys) :- concatenate(Xss, Zs), app(Xs, Zs, Ys).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- concatenate([[a],[],[b,c]], [a,b,c]).  % true
?- not concatenate([[a],[b]], [b,a]).  % true
