% The number of nodes in a binary tree.

size(nil, 0).
size(node(L, _, R), s(N)) :- size(L, NL), size(R, NR), add(NL, NR, N).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

?- size(node(nil,a,node(nil,b,nil)), s(s(0))).  % true
?- not size(node(nil,a,nil), 0).  % true
