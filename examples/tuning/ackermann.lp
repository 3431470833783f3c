% Ackermann's function.

ack(0, N, s(N)).
ack(s(M), 0, A) :- ack(M, s(0), A).
ack(s(M), s(N), A) :- ack(s(M), N, B), ack(M, B, A).

?- ack(s(s(0)), s(0), s(s(s(s(s(0)))))).  % true
?- not ack(s(0), s(0), s(s(0))).  % true
