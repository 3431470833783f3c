% A binary search tree built from a list.

build([], nil).
build([X|Xs], Tree) :- build(Xs, Smaller), insert(X, Smaller, Tree).

insert(X, nil, node(nil, X, nil)).
insert(X, node(L, Y, R), node(L1, Y, R)) :- le(X, Y), insert(X, L, L1).
insert(X, node(L, Y, R), node(L, Y, R1)) :- gt(X, Y), insert(X, R, R1).

le(0, _).
le(s(X), s(Y)) :- le(X, Y).

gt(s(_), 0).
gt(s(X), s(Y)) :- gt(X, Y).

?- build([0,s(0)], node(node(nil,0,nil),s(0),nil)).  % true
?- not build([0,s(0)], node(nil,0,node(nil,s(0),nil))).  % true
