% A sublist is a suffix of a prefix.

sublist(Xs, Ys) :- app(Prefix, _, Ys), app(_, Xs, Prefix).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- sublist([b,c], [a,b,c,d]).  % true
?- not sublist([a,c], [a,b,c]).  % true
?- not sublist([], [a]).  % false
