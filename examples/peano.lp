% Natural numbers as terms: 0, s(0), s(s(0)) and so on.

nat(0).
nat(s(N)) :- nat(N).

less(0, s(_)).
less(s(M), s(N)) :- less(M, N).

add(0, N, N).
add(s(M), N, s(Sum)) :- add(M, N, Sum).

% Partial is not in the head. `add` and `times` are functions, so the dual can compute it.
times(0, _, 0).
times(s(M), N, Product) :- times(M, N, Partial), add(N, Partial, Product).

% Recursion through negation is fine when the argument shrinks.
even(0).
even(s(N)) :- not even(N).

% The numbers from 2 up to 4, not included.
?- not less(N, s(s(0))), less(N, s(s(s(s(0))))).

% The odd numbers below 5.
?- less(N, s(s(s(s(s(0)))))), not even(N).

% Everything that is not 2 * 2.
?- not times(s(s(0)), s(s(0)), P).

% There are more terms than numerals, and a negation ranges over them all.
?- not less(0, N).

% `nat` keeps to the numerals. This search is over an infinite set, and still it ends.
?- nat(N), N \= 0, not less(0, N).
