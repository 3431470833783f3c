% An evaluator of arithmetic expressions over Peano numerals.

eval(num(N), N).
eval(sum(A, B), V) :- eval(A, X), eval(B, Y), add(X, Y, V).
eval(product(A, B), V) :- eval(A, X), eval(B, Y), times(X, Y, V).

times(0, _, 0).
times(s(X), Y, Z) :- times(X, Y, W), add(W, Y, Z).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

?- eval(product(num(s(s(0))),sum(num(0),num(s(0)))), s(s(0))).  % true
?- not eval(sum(num(s(0)),num(s(0))), s(0)).  % true
