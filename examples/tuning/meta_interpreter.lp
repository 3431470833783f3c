% The vanilla meta-interpreter, with addition as its object program.

solve(done).
solve(and(A, B)) :- solve(A), solve(B).
solve(goal(G)) :- rule(G, Body), solve(Body).

rule(add(0, Y, Y), done).
rule(add(s(X), Y, s(Z)), goal(add(X, Y, Z))).
rule(even(X), goal(add(Y, Y, X))).

?- solve(goal(even(s(s(0))))).  % true
?- not solve(goal(even(s(0)))).  % true
