% Sums rewritten until they associate to the right.

normal(E, E) :- flat(E).
normal(E, N) :- rewrite(E, F), normal(F, N).

rewrite(op(op(A, B), C), op(A, op(B, C))).
rewrite(op(id(X), B), op(id(X), C)) :- rewrite(B, C).

flat(id(_)).
flat(op(id(_), B)) :- flat(B).

?- normal(op(op(id(a),id(b)),id(c)), op(id(a),op(id(b),id(c)))).  % true
?- not normal(op(id(a),id(b)), op(id(b),id(a))).  % true
