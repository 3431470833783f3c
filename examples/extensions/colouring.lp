% Each stable model colours the map so that neighbours differ. Try:
%   obvert models colouring.lp -n 1

border(belgium, france).
border(belgium, germany).
border(france, germany).
border(france, spain).

country(X) :- border(X, _) ; border(_, X).
colour(red).
colour(green).
colour(blue).

% A country has a colour unless it has another.
paint(X, C) :- country(X), colour(C), not other(X, C).
other(X, C) :- paint(X, D), colour(C), C \= D.

:- border(X, Y), paint(X, C), paint(Y, C).
