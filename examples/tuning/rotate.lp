% The rotations of a list.

rotate(Xs, Ys) :- app(Front, Back, Xs), app(Back, Front, Ys).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- rotate([a,b,c], [c,a,b]).  % true
?- not rotate([a,b,c], [b,a,c]).  % true
