% Example 1 of the paper on framed programs. Y is not in the head and stands in a disequation,
% so `q` cannot be negated as it is. Unfolding and folding reach a positive program.

q(a).
q(f(X)) :- dif(X, Y), q(Y).

?- q(f(a)).
?- not q(T).
