% The greatest common divisor, by subtraction.

gcd(0, Y, Y).
gcd(s(X), 0, s(X)).
gcd(s(X), s(Y), G) :- le(X, Y), add(X, D, Y), gcd(s(X), D, G).
gcd(s(X), s(Y), G) :- gt(X, Y), add(Y, D, X), gcd(D, s(Y), G).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

le(0, _).
le(s(X), s(Y)) :- le(X, Y).

gt(s(_), 0).
gt(s(X), s(Y)) :- gt(X, Y).

?- gcd(s(s(s(s(0)))), s(s(0)), s(s(0))).  % true
?- not gcd(s(s(s(0))), s(s(0)), s(s(0))).  % true
