% Quotient and remainder, by subtraction.

divide(X, Y, 0, X) :- lt(X, Y).
divide(X, s(Y), s(Q), R) :- add(s(Y), Rest, X), divide(Rest, s(Y), Q, R).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

lt(0, s(_)).
lt(s(X), s(Y)) :- lt(X, Y).

?- divide(s(s(s(s(s(0))))), s(s(0)), s(s(0)), s(0)).  % true
?- not divide(s(s(s(0))), s(s(0)), s(0), 0).  % true
