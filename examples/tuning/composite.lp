% A number with two factors greater than one.

composite(N) :- lt(s(s(X)), N), lt(s(s(Y)), N), times(s(s(X)), s(s(Y)), N).

times(0, _, 0).
times(s(X), Y, Z) :- times(X, Y, W), add(W, Y, Z).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

lt(0, s(_)).
lt(s(X), s(Y)) :- lt(X, Y).

?- composite(s(s(s(s(0))))).  % true
?- not composite(s(s(s(s(s(0)))))).  % true
