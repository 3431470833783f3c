% The value of a binary numeral, least significant bit first.

value([], 0).
value([0|Bits], N) :- value(Bits, M), double(M, N).
value([1|Bits], s(N)) :- value(Bits, M), double(M, N).

double(0, 0).
double(s(X), s(s(Y))) :- double(X, Y).

?- value([1,1], s(s(s(0)))).  % true
?- not value([0,1], s(0)).  % true
