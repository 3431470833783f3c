% The height of a binary tree.

height(nil, 0).
height(node(L, _, R), s(H)) :- height(L, HL), height(R, HR), larger(HL, HR, H).

larger(X, Y, Y) :- le(X, Y).
larger(X, Y, X) :- gt(X, Y).

le(0, _).
le(s(X), s(Y)) :- le(X, Y).

gt(s(_), 0).
gt(s(X), s(Y)) :- gt(X, Y).

?- height(node(nil,a,node(nil,b,nil)), s(s(0))).  % true
?- not height(node(nil,a,nil), s(s(0))).  % true
