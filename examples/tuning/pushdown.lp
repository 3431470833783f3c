% A pushdown automaton for palindromes of even length.

accepts(Word) :- run(push, Word, []).

run(pop, [], []).
run(Q, [X|Xs], Stack) :- move(Q, X, Stack, R, Stack1), run(R, Xs, Stack1).

move(push, X, Stack, push, [X|Stack]).
move(push, X, Stack, pop, [X|Stack]).
move(pop, X, [X|Stack], pop, Stack).

?- accepts([a,b,b,a]).  % true
?- not accepts([a,b,a,b]).  % true
