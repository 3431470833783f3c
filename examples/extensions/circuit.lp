% A half adder with both inputs at 1 should give sum 0 and carry 1. If it does not, which gates
% are stuck? Try:
%   obvert abduce circuit.lp -q 'value(sum, 1), value(carry, 0)'

:- abducible stuck/2.

% gate(Output, Kind, Input, Input)
gate(either, or, a, b).
gate(carry, and, a, b).
gate(no_carry, nand, carry, carry).
gate(sum, and, either, no_carry).

bit(0).
bit(1).

output(and, X, Y, Z) :- bit(X), bit(Y), Z is min(X, Y).
output(or, X, Y, Z) :- bit(X), bit(Y), Z is max(X, Y).
output(nand, X, Y, Z) :- bit(X), bit(Y), Z is 1 - min(X, Y).

value(a, 1).
value(b, 1).
value(G, V) :- gate(G, _, _, _), bit(V), stuck(G, V).
value(G, V) :- gate(G, Kind, A, B), value(A, X), value(B, Y), output(Kind, X, Y, V), not faulty(G).

faulty(G) :- gate(G, _, _, _), bit(V), stuck(G, V).

:- gate(G, _, _, _), stuck(G, 0), stuck(G, 1).
