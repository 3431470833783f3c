% The factorial of a Peano numeral.

factorial(0, s(0)).
factorial(s(N), F) :- factorial(N, G), times(s(N), G, F).

times(0, _, 0).
times(s(X), Y, Z) :- times(X, Y, W), add(W, Y, Z).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

?- factorial(s(s(s(0))), s(s(s(s(s(s(0))))))).  % true
?- not factorial(s(s(0)), s(s(s(0)))).  % true
