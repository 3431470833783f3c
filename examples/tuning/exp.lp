% Powers by repeated multiplication.

exp(_, 0, s(0)).
exp(X, s(N), Y) :- exp(X, N, Z), times(Z, X, Y).

times(0, _, 0).
times(s(X), Y, Z) :- times(X, Y, W), add(W, Y, Z).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

?- exp(s(s(0)), s(s(0)), s(s(s(s(0))))).  % true
?- not exp(s(s(0)), s(0), s(0)).  % true
