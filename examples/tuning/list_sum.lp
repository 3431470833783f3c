% The sum of a list of Peano numerals.

sum([], 0).
sum([X|Xs], Sum) :- sum(Xs, Rest), add(X, Rest, Sum).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

?- sum([s(0),s(s(0))], s(s(s(0)))).  % true
?- not sum([s(0),s(0)], s(0)).  % true
