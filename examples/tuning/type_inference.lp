% Simple types for lambda terms with de Bruijn indices.

typable(Term) :- has_type([], Term, _).

has_type(Env, index(N), T) :- lookup(N, Env, T).
has_type(Env, lambda(Body), arrow(S, T)) :- has_type([S|Env], Body, T).
has_type(Env, apply(F, X), T) :- has_type(Env, F, arrow(S, T)), has_type(Env, X, S).

lookup(0, [T|_], T).
lookup(s(N), [_|Env], T) :- lookup(N, Env, T).

?- typable(lambda(lambda(apply(index(s(0)),index(0))))).  % true
?- not typable(lambda(apply(index(0),index(0)))).  % true
