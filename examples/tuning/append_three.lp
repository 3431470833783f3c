% Three lists joined into one.

app3(Xs, Ys, Zs, All) :- app(Xs, Ys, Front), app(Front, Zs, All).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- app3([a], [b], [c], [a,b,c]).  % true
?- not app3([a], [b], [c], [a,c,b]).  % true
