% Support: call/N. SWI-Prolog's own would give =, \=, not and the tests their
% Prolog meaning, and would miss a predicate that was renamed.

obvert_call(Closure, Args) :-
    (   var(Closure)
    ->  obvert_wait(call(Closure, Args))
    ;   Closure = Module:Inner, ( var(Module) -> Part = Module ; var(Inner), Part = Inner )
    ->  obvert_wait(call(Part, obvert_call(Closure, Args)))
    ;   obvert_extend(Closure, Args, Goal),
        (   obvert_predicate(Goal, Own, _)
        ->  call(Own)
        ;   Closure = Module:Inner, atom(Module)
        ->  (   obvert_module(Module)
            ->  obvert_call(Inner, Args)
            ;   obvert_extend(Inner, Args, Plain),
                (   Full = Module:Plain
                ;   Plain =.. [Name|All], atomic_list_concat([Module, Name], :, Flat), Full =.. [Flat|All]
                ),
                obvert_predicate(Full, Own, _)
            ->  call(Own)
            ;   current_module(Module)
            ->  Call =.. [call, Closure|Args], call(Call)
            ;   obvert_call(Inner, Args)
            )
        ;   obvert_builtin(Goal)
        ->  obvert_goal(Goal)
        ;   Goal =.. [call, Called|More]
        ->  obvert_call(Called, More)
        ;   Goal \= _:_, predicate_property(user:Goal, defined)
        ->  call(user:Goal)
        )
    ).

% Without a dual to call, a negation waits until it is ground.
obvert_call_not(Goal) :-
    (   nonvar(Goal), Goal \= _:_,
        (   obvert_predicate(Goal, _, Dual) -> true ; obvert_builtin(Goal), Dual = obvert_not_goal(Goal) ),
        Dual \== none
    ->  call(Dual)
    ;   obvert_wait(not(obvert_call(Goal, [])))
    ).

obvert_extend(Closure, Args, Goal) :-
    callable(Closure),
    Closure =.. Parts,
    obvert_append(Parts, Args, All),
    Goal =.. All.
