% Example 3 of the paper on framed programs, for which the paper's rules reach no positive program.
% `compile` must end all the same. Every goal is undefined, so there is no query.

:- semantics(completion).

p(X) :- p(f(X, _)).
p(X) :- some([Y], not p(f(X, Y))).
