% Propositional satisfiability, by trying every assignment.

satisfiable(Names, F) :- assign(Names, Env), value(F, Env, yes).

assign([], []).
assign([X|Xs], [X-V|Env]) :- truth(V), assign(Xs, Env).

value(letter(X), Env, V) :- mem(X-V, Env).
value(neg(F), Env, V) :- value(F, Env, W), opposite(W, V).
value(and(F, G), Env, V) :- value(F, Env, A), value(G, Env, B), both(A, B, V).

truth(yes).
truth(no).

opposite(yes, no).
opposite(no, yes).

both(yes, V, V).
both(no, _, no).

mem(X, [X|_]).
mem(X, [_|Xs]) :- mem(X, Xs).

?- satisfiable([p,q], and(letter(p),neg(letter(q)))).  % true
?- not satisfiable([p], and(letter(p),neg(letter(p)))).  % true
