% A nondeterministic automaton for the words that end in a, b.

accepts(Word) :- initial(Q), accepts(Q, Word).

accepts(Q, []) :- final(Q).
accepts(Q, [X|Xs]) :- delta(Q, X, R), accepts(R, Xs).

initial(q0).

final(q2).

delta(q0, a, q0).
delta(q0, b, q0).
delta(q0, a, q1).
delta(q1, b, q2).

?- accepts([b,a,b]).  % true
?- not accepts([a,b,a]).  % true
?- not accepts([a,b]).  % false
