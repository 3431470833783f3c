% The logarithm to base two, rounded down.

log2(s(0), 0).
log2(s(s(X)), s(L)) :- half(X, H), log2(s(H), L).

half(0, 0).
half(s(0), 0).
half(s(s(X)), s(H)) :- half(X, H).

?- log2(s(s(s(s(s(0))))), s(s(0))).  % true
?- not log2(s(s(s(0))), s(s(0))).  % true
