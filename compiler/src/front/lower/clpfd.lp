% What a program has if it imports library(clpfd), besides the constraints themselves.

:- use_module(library(clpfd)).

[] ins _.
[X|Xs] ins Domain :- X in Domain, Xs ins Domain.

all_different([]).
all_different([X|Xs]) :- X in inf..sup, differs_from(Xs, X), all_different(Xs).

differs_from([], _).
differs_from([Y|Ys], X) :- X #\= Y, differs_from(Ys, X).

all_distinct(Xs) :- all_different(Xs).

sum([], Relation, Value) :- related(Relation, 0, Value).
sum([X|Xs], Relation, Value) :- sum_onto(Xs, X, Relation, Value).

sum_onto([], Sum, Relation, Value) :- related(Relation, Sum, Value).
sum_onto([X|Xs], Sum, Relation, Value) :- sum_onto(Xs, Sum + X, Relation, Value).

related(#=, X, Y) :- X #= Y.
related(#\=, X, Y) :- X #\= Y.
related(#<, X, Y) :- X #< Y.
related(#=<, X, Y) :- X #=< Y.
related(#>, X, Y) :- X #> Y.
related(#>=, X, Y) :- X #>= Y.
% Anything else is an error.
related(Other, _, _) :-
    Other \= (#=), Other \= (#\=), Other \= (#<), Other \= (#=<), Other \= (#>), Other \= (#>=),
    _ is relation(Other).

indomain(X) :- labeling([], [X]).

label(Xs) :- labeling([], Xs).

% Logically this says only that they are integers. The machine takes the last goal as the moment to try values.
labeling(Options, Xs) :- Xs ins inf..sup, '$label'(Options, Xs).

'$label'(_, _).
