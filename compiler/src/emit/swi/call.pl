% Support: call/N. SWI-Prolog's own would give =, \=, not and the tests their
% Prolog meaning, and would miss a predicate that was renamed.

obvert_call(Closure, Args) :-
    (   var(Closure)
    ->  obvert_wait(call(Closure, Args))
    ;   obvert_extend(Closure, Args, Goal),
        (   obvert_predicate(Goal, Own, _)
        ->  call(Own)
        ;   Closure = Module:Inner, atom(Module)
        ->  (   obvert_module(Module)
            ->  obvert_call(Inner, Args)
            ;   Call =.. [call, Closure|Args], call(Call)
            )
        ;   obvert_builtin(Goal, Meaning, _)
        ->  call(Meaning)
        ;   Goal \= _:_, predicate_property(user:Goal, defined)
        ->  call(user:Goal)
        )
    ).

% Without a dual to call, a negation waits until it is ground.
obvert_call_not(Goal) :-
    (   nonvar(Goal),
        (   obvert_predicate(Goal, _, Dual) -> true ; obvert_builtin(Goal, _, Dual) ),
        Dual \== none
    ->  call(Dual)
    ;   obvert_wait(not(obvert_call(Goal, [])))
    ).

obvert_extend(Closure, Args, Goal) :-
    callable(Closure),
    Closure =.. Parts,
    obvert_append(Parts, Args, All),
    Goal =.. All.

obvert_append([], Ys, Ys).
obvert_append([X|Xs], Ys, [X|Zs]) :- obvert_append(Xs, Ys, Zs).

% obvert_builtin(Goal, Meaning, Dual)
obvert_builtin(true, true, fail).
obvert_builtin(fail, fail, true).
obvert_builtin(false, fail, true).
obvert_builtin(undefined, obvert_undefined, obvert_undefined).
obvert_builtin((A, B), (obvert_call(A, []), obvert_call(B, [])), (obvert_call_not(A) ; obvert_call_not(B))).
obvert_builtin((A ; B), (obvert_call(A, []) ; obvert_call(B, [])), (obvert_call_not(A), obvert_call_not(B))).
obvert_builtin(not(A), obvert_call_not(A), obvert_call(A, [])).
obvert_builtin(\+ A, obvert_call_not(A), obvert_call(A, [])).
obvert_builtin(X = Y, unify_with_occurs_check(X, Y), obvert_dif(X, Y)).
obvert_builtin(X == Y, unify_with_occurs_check(X, Y), obvert_dif(X, Y)).
obvert_builtin(X \= Y, obvert_dif(X, Y), unify_with_occurs_check(X, Y)).
obvert_builtin(X \== Y, obvert_dif(X, Y), unify_with_occurs_check(X, Y)).
obvert_builtin('!='(X, Y), obvert_dif(X, Y), unify_with_occurs_check(X, Y)).
obvert_builtin(dif(X, Y), obvert_dif(X, Y), unify_with_occurs_check(X, Y)).
obvert_builtin(X is Y, obvert_wait(X is Y), (obvert_wait(Value is Y), obvert_dif(X, Value))).
obvert_builtin('<='(X, Y), obvert_wait(X =< Y), obvert_wait(X > Y)).
obvert_builtin(Goal, obvert_call(Closure, Args), none) :- Goal =.. [call, Closure|Args].
obvert_builtin(Goal, obvert_wait(Goal), obvert_wait(Dual)) :-
    ( obvert_opposite(Goal, Dual) ; obvert_opposite(Dual, Goal) ).

obvert_opposite(X < Y, X >= Y).
obvert_opposite(X > Y, X =< Y).
obvert_opposite(X =:= Y, X =\= Y).
obvert_opposite(integer(X), not_integer(X)).
obvert_opposite(float(X), not_float(X)).
obvert_opposite(number(X), not_number(X)).
obvert_opposite(atom(X), not_atom(X)).
obvert_opposite(string(X), not_string(X)).
obvert_opposite(atomic(X), compound(X)).
