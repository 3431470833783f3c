% Support: the goals that wait on some variables, as data.

% Each goal comes once, and the oldest first.
obvert_pending(Vars, Types, Disequations, Waits) :-
    obvert_module(Module),
    obvert_gather(Vars, Module, All),
    sort(All, Suspensions),
    obvert_classify(Suspensions, Types, Disequations, Waits).

obvert_gather([], _, []).
obvert_gather([Var|Vars], Module, All) :-
    ( get_attr(Var, Module, _-Suspensions) -> true ; Suspensions = [] ),
    obvert_append(Suspensions, Rest, All),
    obvert_gather(Vars, Module, Rest).

obvert_classify([], [], [], []).
obvert_classify([suspension(Woken, Goal)|Suspensions], Types, Disequations, Waits) :-
    (   nonvar(Woken)
    ->  obvert_classify(Suspensions, Types, Disequations, Waits)
    ;   Goal = obvert_type(_, _)
    ->  Types = [Goal|Rest], obvert_classify(Suspensions, Rest, Disequations, Waits)
    ;   Goal = obvert_all(_, _)
    ->  Disequations = [Goal|Rest], obvert_classify(Suspensions, Types, Rest, Waits)
    ;   Waits = [Goal|Rest], obvert_classify(Suspensions, Types, Disequations, Rest)
    ).

obvert_restate([]).
obvert_restate([Goal|Goals]) :- call(Goal), obvert_restate(Goals).

% A waiting goal that runs none of the program, and so is safe to try.
obvert_is_test(obvert_wait(Goal)) :- Goal \= not(_), Goal \= call(_, _).
