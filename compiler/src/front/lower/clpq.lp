% What braces mean in a program that imports library(clpq), where what they hold is not known until it runs.

in_braces((A, B)) :- in_braces(A), in_braces(B).
in_braces((A ; _)) :- in_braces(A).
in_braces((_ ; B)) :- in_braces(B).
in_braces(X = Y) :- X .=. Y.
in_braces(X =:= Y) :- X .=. Y.
in_braces(X =\= Y) :- X .<>. Y.
in_braces(X < Y) :- X .<. Y.
in_braces(X =< Y) :- X .=<. Y.
in_braces(X <= Y) :- X .=<. Y.
in_braces(X > Y) :- X .>. Y.
in_braces(X >= Y) :- X .>=. Y.
% Anything else is an error.
in_braces(Other) :-
    Other \= (_, _), Other \= (_ ; _), Other \= (_ = _), Other \= (_ =:= _), Other \= (_ =\= _),
    Other \= (_ < _), Other \= (_ =< _), Other \= (_ <= _), Other \= (_ > _), Other \= (_ >= _),
    _ is {Other}.
