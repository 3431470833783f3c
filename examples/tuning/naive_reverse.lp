% Reversal by appending each head at the end.

rev([], []).
rev([X|Xs], Ys) :- rev(Xs, Zs), app(Zs, [X], Ys).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- rev([a,b,c], [c,b,a]).  % true
?- not rev([a,b,c], [c,a,b]).  % true
?- not rev([a,b], [b,a]).  % false
