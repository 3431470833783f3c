% A benefit with a count, a total and dates of birth. Who is not eligible?

born(amy, date(1990,5,17)).
born(dan, date(1985,4,7)).
born(kim, date(2015,3,3)).
born(lou, date(2019,7,21)).
born(max, date(2012,6,1)).

child(amy, kim).
child(amy, lou).
child(dan, max).

income(amy, wages, 21000).
income(amy, rent, 4500).
income(dan, wages, 31000).

dependant(P, C) :- child(P, C), born(C, Day), Day @> date(2009,4,6).
children(P, N) :- aggregate_all(count, dependant(P, _), N).
total(P, T) :- aggregate_all(sum(X), income(P, _, X), T).

eligible(P) :- children(P, N), N >= 1, total(P, T), T =< 18000 + 4000 * N.

?- children(P, N).
?- not eligible(P).
