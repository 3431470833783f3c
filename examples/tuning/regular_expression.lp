% Matching a word against a regular expression.

matches(empty, []).
matches(symbol(X), [X]).
matches(or(R, _), W) :- matches(R, W).
matches(or(_, S), W) :- matches(S, W).
matches(then(R, S), W) :- app(U, V, W), matches(R, U), matches(S, V).
matches(star(_), []).
matches(star(R), W) :- app([X|U], V, W), matches(R, [X|U]), matches(star(R), V).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- matches(then(star(symbol(a)),symbol(b)), [a,a,b]).  % true
?- not matches(star(or(symbol(a),symbol(b))), [a,c]).  % true
