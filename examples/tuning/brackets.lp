% Balanced brackets.

balanced(Xs) :- brackets(Xs, []).

brackets(S, S).
brackets([open|S0], S) :- brackets(S0, [close|S1]), brackets(S1, S).

?- balanced([open,open,close,close,open,close]).  % true
?- not balanced([open,close,close]).  % true
?- not balanced([]).  % false
