% Expressions compiled for a stack machine, and run on it.

computes(E, V) :- code(E, Code, []), execute(Code, [], [V]).

code(num(N), [push(N)|C], C).
code(sum(A, B), C0, C) :- code(A, C0, C1), code(B, C1, [plus|C]).

execute([], Stack, Stack).
execute([push(N)|C], S0, S) :- execute(C, [N|S0], S).
execute([plus|C], [Y,X|S0], S) :- add(X, Y, Z), execute(C, [Z|S0], S).

add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

?- computes(sum(num(s(0)),num(s(0))), s(s(0))).  % true
?- not computes(sum(num(s(0)),num(0)), 0).  % true
