% Support: dynamic predicates.

% A fact that was asserted may repeat a variable, which can make a cyclic term.
obvert_present(Goal) :- call(Goal), acyclic_term(Goal).

% Where only facts match Goal now, it must differ from each. A rule makes it wait.
obvert_absent(Goal) :-
    copy_term_nat(Goal, Head),
    (   \+ ground(Head),
        \+ ( clause(Head, Body), \+ obvert_only_unifies(Body) )
    ->  findall(Head, obvert_present(Head), Facts),
        obvert_differ(Facts, Goal)
    ;   obvert_wait(not(Goal))
    ).

% The body that a fact gets here if it repeats a variable.
obvert_only_unifies(true).
obvert_only_unifies(unify_with_occurs_check(_, _)).
obvert_only_unifies((First, Rest)) :- obvert_only_unifies(First), obvert_only_unifies(Rest).

obvert_differ([], _).
obvert_differ([Fact|Facts], Goal) :-
    term_variables(Fact, Universals),
    obvert_all(Universals, Goal \= Fact),
    obvert_differ(Facts, Goal).
