% Support: suspended goals and disequations.
%
% A variable's attribute pairs its types with a list of suspension(Woken, Goal).
% Several variables may share one, so the first that is bound sets Woken for the others.

obvert_suspend(Vars, Goal) :-
    obvert_module(Module),
    obvert_attach(Vars, Module, suspension(_, Goal)),
    obvert_satisfiable(Vars).

obvert_attach([], _, _).
obvert_attach([Var|Vars], Module, Suspension) :-
    (   get_attr(Var, Module, Types-Others)
    ->  put_attr(Var, Module, Types-[Suspension|Others])
    ;   put_attr(Var, Module, []-[Suspension]),
        obvert_watch(Var)
    ),
    obvert_attach(Vars, Module, Suspension).

% While a table is being filled, this has its goal and each variable that got a constraint.
obvert_watched(Terms) :- ( nb_current(obvert_watched, Found) -> Terms = Found ; Terms = [] ).

obvert_watch(Var) :-
    obvert_watched(Terms),
    ( Terms == [] -> true ; b_setval(obvert_watched, [Var|Terms]) ).

attr_unify_hook(_-Suspensions, _) :- obvert_wake(Suspensions).

obvert_wake([]).
obvert_wake([suspension(Woken, Goal)|Suspensions]) :-
    obvert_wake(Suspensions),
    (   nonvar(Woken)
    ->  true
    ;   Woken = true,
        ( Goal = obvert_wait(_) -> obvert_count(obvert_waiting, -1) ; true ),
        call(Goal)
    ).

% copy_term/3 undoes the marks that keep a shared goal from being listed twice.
attribute_goals(Var, Goals, Rest) :-
    obvert_module(Module),
    get_attr(Var, Module, _-Suspensions),
    obvert_residue(Suspensions, Module, Goals, Rest).

obvert_residue([], _, Goals, Goals).
obvert_residue([suspension(Woken, Goal)|Suspensions], Module, Goals, Rest) :-
    (   nonvar(Woken)
    ->  Later = Rest
    ;   Woken = true,
        (   Goal = obvert_all([], Left \= Right)
        ->  Later = [dif(Left, Right)|Rest]
        ;   Goal = obvert_wait(posted(_))
        ->  Later = Rest
        ;   Later = [Module:Goal|Rest]
        )
    ),
    obvert_residue(Suspensions, Module, Goals, Later).

% dif/2 for finite trees.
obvert_dif(Left, Right) :-
    ( ?=(Left, Right) -> Left \== Right ; obvert_all([], Left \= Right) ).

% Term does not have the functor of Shape, whose arguments are new variables.
obvert_unlike(Term, Shape) :-
    (   nonvar(Term)
    ->  Term \= Shape
    ;   term_variables(Shape, Universals),
        obvert_suspend([Term], obvert_all(Universals, Term \= Shape))
    ).

% The sides differ for every value of Universals. They are unified in a copy,
% which wakes nothing, and what that binds is what must not happen.
obvert_all(Universals, Left \= Right) :-
    obvert_free(Universals, Left-Right, Free),
    copy_term_nat(Free-Left-Right, Copies-LeftCopy-RightCopy),
    (   unify_with_occurs_check(LeftCopy, RightCopy)
    ->  obvert_bound(Free, Copies, Vars, Values, Unbound, Twins),
        obvert_tuple(Vars, Tuple),
        obvert_tuple(Values, Forbidden),
        obvert_free(Twins, Forbidden, Quantified),
        obvert_restore(Twins, Unbound),
        obvert_free(Quantified, Tuple-Forbidden, Watched),
        obvert_suspend(Watched, obvert_all(Quantified, Tuple \= Forbidden))
    ;   true
    ).

% The variables of Term that are not among Vars.
obvert_free(Vars, Term, Free) :-
    term_variables(Vars, Prefix, Free),
    term_variables(Vars-Term, Prefix).

% A copy that is still a variable of its own is marked, to tell it from an alias.
obvert_bound([], [], [], [], [], []).
obvert_bound([Var|Free], [Copy|Copies], Vars, Values, Unbound, Twins) :-
    (   var(Copy), \+ attvar(Copy)
    ->  put_attr(Copy, obvert_twin, true),
        Unbound = [Var|Unbound1], Twins = [Copy|Twins1],
        obvert_bound(Free, Copies, Vars, Values, Unbound1, Twins1)
    ;   Vars = [Var|Vars1], Values = [Copy|Values1],
        obvert_bound(Free, Copies, Vars1, Values1, Unbound, Twins)
    ).

obvert_restore([], []).
obvert_restore([Twin|Twins], [Var|Vars]) :-
    del_attr(Twin, obvert_twin),
    Twin = Var,
    obvert_restore(Twins, Vars).

% Fails for no items: sides that unify without binding anything are equal.
obvert_tuple([Item|Items], Tuple) :-
    (   Items == []
    ->  Tuple = Item
    ;   Tuple = (Item, Rest), obvert_tuple(Items, Rest)
    ).

% Two backtrackable counts tell a proof from one that leans on a goal that still
% waits, or on undefined/0.
obvert_count(Key, Step) :-
    obvert_counted(Key, Before),
    After is Before + Step,
    b_setval(Key, After).

obvert_counted(Key, Count) :-
    ( nb_current(Key, Value), integer(Value) -> Count = Value ; Count = 0 ).

obvert_doubts(Waiting, Undefined) :-
    obvert_counted(obvert_waiting, Waiting),
    obvert_counted(obvert_undefined, Undefined).

% A table needs only the count, since it states the goal again with its answer.
obvert_undefined :-
    obvert_count(obvert_undefined, 1),
    ( obvert_watched([]) -> undefined ; true ).

% A ground goal has nothing to add to its first proof without doubts.
obvert_once(Goal) :-
    ground(Goal),
    !,
    obvert_doubts(Waiting, Undefined),
    call(Goal),
    ( obvert_doubts(Waiting, Undefined) -> ! ; true ).
obvert_once(Goal) :- call(Goal).

obvert_impure(Indicator) :-
    throw(error(permission_error(call, impure_procedure, Indicator), _)).
