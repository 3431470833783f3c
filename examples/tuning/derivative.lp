% The second symbolic derivative with respect to x.

second(F, H) :- d(F, G), d(G, H).

d(x, num(1)).
d(num(_), num(0)).
d(F + G, DF + DG) :- d(F, DF), d(G, DG).
d(F * G, DF * G + F * DG) :- d(F, DF), d(G, DG).

?- second(x + num(3), num(0) + num(0)).  % true
?- not second(x * x, num(2)).  % true
