% Multiplication by repeated addition.

times(0, _, 0).
times(s(X), Y, Z) :- times(X, Y, W), add(W, Y, Z).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

?- times(s(s(0)), s(s(0)), s(s(s(s(0))))).  % true
?- not times(s(s(0)), s(0), s(0)).  % true
?- not times(0, s(0), 0).  % false
