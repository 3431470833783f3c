% The moves that solve the towers of Hanoi.

hanoi(0, _, _, _, []).
hanoi(s(N), From, To, Via, Moves) :-
    hanoi(N, From, Via, To, Before),
    hanoi(N, Via, To, From, After),
    app(Before, [From-To|After], Moves).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- hanoi(s(s(0)), a, b, c, [a-c,a-b,c-b]).  % true
?- not hanoi(s(s(0)), a, b, c, [a-b,a-c,c-b]).  % true
