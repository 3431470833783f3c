% Example 2 of the paper on framed programs. The second clause calls `p` on ever larger terms,
% through a negation. The U rule replaces the part that can never be decided by a plain loop.

:- semantics(completion).

p(f(X, X)) :- X \= a.
p(X) :- some([Y], not p(f(X, Y))).

?- p(f(b, b)).
