% A recursive-descent parser for sums and products.

parse(Tokens, Tree) :- expr(Tree, Tokens, []).

expr(T, S0, S) :- term(T, S0, S).
expr(add(T, E), S0, S) :- term(T, S0, [plus|S1]), expr(E, S1, S).

term(F, S0, S) :- factor(F, S0, S).
term(mul(F, T), S0, S) :- factor(F, S0, [times|S1]), term(T, S1, S).

factor(id(X), [id(X)|S], S).
factor(E, [open|S0], S) :- expr(E, S0, [close|S]).

?- parse([id(a),plus,id(b),times,id(c)], add(id(a),mul(id(b),id(c)))).  % true
?- not parse([id(a),plus], id(a)).  % true
