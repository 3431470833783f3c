% Two processes share a resource by drawing tickets. The tickets have no bound, so the states are infinitely many.
% A state is s(Phase1, Ticket1, Phase2, Ticket2), and a ticket of 0 is none.

reachable(s(idle, 0, idle, 0)).
reachable(Next) :- reachable(State), step(State, Next).

step(s(idle, _, Q, B), s(waiting, A, Q, B)) :- A is B + 1.
step(s(waiting, A, Q, B), s(using, A, Q, B)) :- goes_first(A, B).
step(s(using, _, Q, B), s(idle, 0, Q, B)).

step(s(P, A, idle, _), s(P, A, waiting, B)) :- B is A + 1.
step(s(P, A, waiting, B), s(P, A, using, B)) :- goes_first(B, A).
step(s(P, A, using, _), s(P, A, idle, 0)).

goes_first(_, 0).
goes_first(Own, Other) :- Own < Other.

% The two never use it at once.
:- reachable(s(using, _, using, _)).
