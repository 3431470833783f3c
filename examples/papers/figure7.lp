% The programs measured in figure 7 of "The BCN Prototype" (Alvez, Lucio, Orejas, Pasarella and
% Pino, 2004). Their negations have infinitely many answers, so the queries here bound the terms.

% Trees with an odd number of the leaf `a`, and the even numerals. Both recurse through negation.
p(a).
p(f(X, Y)) :- p(X), not p(Y).
p(f(X, Y)) :- not p(X), p(Y).

even(0).
even(s(X)) :- not even(X).

less(0, s(_)).
less(s(X), s(Y)) :- less(X, Y).

sum(0, X, X).
sum(s(X), Y, s(Z)) :- sum(X, Y, Z).

even_by_sum(X) :- sum(Y, Y, X).

% Trees that are their own mirror image.
symmetric(a).
symmetric(g(X)) :- symmetric(X).
symmetric(f(X, Y)) :- mirror(X, Y).

mirror(a, a).
mirror(g(X), g(Y)) :- mirror(X, Y).
mirror(f(X, Y), f(Z, W)) :- mirror(X, W), mirror(Y, Z).

member(X, [X|_]).
member(X, [_|L]) :- member(X, L).

disjoint([], _).
disjoint([E|EL], L) :- not member(E, L), disjoint(EL, L).

% The third argument is the greater of the first two.
gt(0, X, X).
gt(X, 0, X).
gt(s(X), s(Y), s(Z)) :- gt(X, Y, Z).

maxlist([], 0).
maxlist([E|L], NE) :- maxlist(L, EAux), gt(E, EAux, NE).

?- not p(f(a, a)).
?- less(Z, s(s(s(s(0))))), not even(Z).
?- not less(Z, s(s(0))), less(Z, s(s(s(s(s(0)))))).
?- less(Z, s(s(s(s(0))))), not even_by_sum(Z).
?- not symmetric(f(g(a), Z)).
?- not disjoint([A, B], [c]).
?- not maxlist([s(0), 0], Z).
