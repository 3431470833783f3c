% The leaves of a tree, collected in a difference list.

leaves(Tree, Xs) :- leaves(Tree, Xs, []).

leaves(leaf(X), [X|Xs], Xs).
leaves(fork(L, R), Xs, Zs) :- leaves(L, Xs, Ys), leaves(R, Ys, Zs).

?- leaves(fork(leaf(a),fork(leaf(b),leaf(c))), [a,b,c]).  % true
?- not leaves(fork(leaf(a),leaf(b)), [a]).  % true
