% Support: aggregates, first answers, and the tables below them.
%
% obvert_aggregate(+how(Fold, HasKey, NeedsAnswer, IsGrouped), ?Inputs, ?Values, ?Ground, :Goal, ?Results)
% Values is what is folded of each answer to Goal, and Ground what each has to make ground.

obvert_aggregate(How, Inputs, Values, Ground, Goal, Results) :-
    term_variables(Inputs, Vars),
    (   Vars == []
    ->  Answer = obvert_proof(Goal, Ground),
        ( arg(1, How, first) -> findall(Values, once(Answer), All) ; findall(Values, Answer, All) ),
        obvert_folded(How, All, Found),
        unify_with_occurs_check(Results, Found)
    ;   arg(4, How, true),
        obvert_groups(Vars, Values, Ground, Goal, Groups)
    ->  (   obvert_member(Vars-All, Groups)
        ;   All = [],
            \+ \+ obvert_folded(How, [], Results),
            obvert_no_group(Groups, Vars)
        ),
        obvert_folded(How, All, Found),
        unify_with_occurs_check(Results, Found)
    ;   obvert_wait(ground(Inputs, obvert_aggregate(How, Inputs, Values, Ground, Goal, Results)))
    ).

% Fails unless the goal is found to have finitely many answers, all ground.
obvert_groups(Vars, Values, Ground, Goal, Groups) :-
    obvert_module(Module),
    copy_term_nat(Vars-Values-Ground-Goal, Group-Own-Checked-Copy),
    Search = findall(Group-Own, Module:obvert_proof(Copy, Group-Checked), Pairs),
    catch(system:call_with_inference_limit(Search, 100000000, Result), error(_, _), fail),
    Result \== inference_limit_exceeded,
    keysort(Pairs, Sorted),
    obvert_grouped(Sorted, Groups).

obvert_grouped([], []).
obvert_grouped([Group-Values|Pairs], [Group-[Values|Others]|Groups]) :-
    obvert_same_group(Pairs, Group, Others, Rest),
    obvert_grouped(Rest, Groups).

obvert_same_group(Pairs, Group, Values, Rest) :-
    (   Pairs = [Next-First|Later], Next == Group
    ->  Values = [First|Others],
        obvert_same_group(Later, Group, Others, Rest)
    ;   Values = [],
        Rest = Pairs
    ).

obvert_no_group([], _).
obvert_no_group([Group-_|Groups], Vars) :-
    obvert_tuple(Vars, Left),
    obvert_tuple(Group, Right),
    obvert_dif(Left, Right),
    obvert_no_group(Groups, Vars).

obvert_proof(Goal, Ground) :-
    b_setval(obvert_waiting, 0),
    b_setval(obvert_undefined, 0),
    call(Goal),
    obvert_decided,
    (   ground(Ground)
    ->  true
    ;   throw(error(instantiation_error, context(_, 'an aggregate has an answer that is not ground')))
    ).

% What is counted or committed to must not lean on a goal that still waits, or is undefined.
obvert_decided :-
    (   obvert_doubts(0, 0)
    ->  true
    ;   throw(error(instantiation_error, context(_, 'a goal in an aggregate is not decided')))
    ).

obvert_folded(how(Fold, HasKey, NeedsAnswer, _), All, Results) :-
    ( NeedsAnswer == true -> All \== [] ; true ),
    (   HasKey == true
    ->  sort(All, Distinct),
        findall(Values, obvert_member([_|Values], Distinct), Answers)
    ;   Answers = All
    ),
    obvert_fold(Fold, Answers, Results).

obvert_fold(first, [Values|_], Values).
obvert_fold(count, Answers, [Count]) :- length(Answers, Count).
obvert_fold(sum, Answers, [Sum]) :- obvert_sum(Answers, 0, Sum).
obvert_fold(bag, Answers, [Bag]) :- findall(Value, obvert_member([Value], Answers), Bag).
obvert_fold(set, Answers, [Set]) :- obvert_fold(bag, Answers, [Bag]), sort(Bag, Set).
obvert_fold(best(Which), [[First|Witness]|Answers], [Result]) :-
    obvert_compared(First, Value),
    obvert_best(Answers, Which, [Value|Witness], Best),
    ( Best = [Only] -> Result = Only ; Result =.. [Which|Best] ).

obvert_sum([], Sum, Sum).
obvert_sum([[Value]|Answers], Before, Sum) :-
    obvert_value(Before + Value, After),
    obvert_sum(Answers, After, Sum).

obvert_compared(Term, Value) :-
    catch(obvert_value(Term, Value), error(type_error(_, _), _), Value = Term).

obvert_best([], _, Best, Best).
obvert_best([[Term|Witness]|Answers], Which, [Old|OldWitness], Best) :-
    obvert_compared(Term, New),
    (   \+ number(New), \+ number(Old)
    ->  ( ( Which == min -> New @< Old ; New @> Old ) -> Next = [New|Witness] ; Next = [Old|OldWitness] )
    ;   Witness == []
    ->  Choice =.. [Which, Old, New],
        obvert_value(Choice, Value),
        Next = [Value]
    ;   ( ( Which == min -> New < Old ; New > Old ) -> Next = [New|Witness] ; Next = [Old|OldWitness] )
    ),
    obvert_best(Answers, Which, Next, Best).

% Each answer to a tabled goal once: first those that Ordered finds within a limit, in its order. A table of best
% answers is asked with the argument at Column unbound.
obvert_each(Goal, Column, Ordered) :-
    Goal =.. [Name|Args],
    obvert_freed(Args, Column, Free),
    copy_term_nat(Free-Args-Ordered, Asked-Pattern-Search),
    Call =.. [Name|Asked],
    findall(Asked, obvert_proof(Call, Asked), All),
    sort(All, Set),
    length(Set, Count),
    Limit is 100000 + 1000 * Count,
    obvert_module(Module),
    Found = found([]),
    Record = ( Search, arg(1, Found, Before), \+ memberchk(Pattern, Before), nb_setarg(1, Found, [Pattern|Before]) ),
    ( Count > 1 -> system:call_with_inference_limit(Module:( Record, fail ; true ), Limit, _) ; true ),
    arg(1, Found, Latest),
    obvert_reversed(Latest, [], Placed),
    findall(Other, ( obvert_member(Other, Set), \+ memberchk(Other, Placed) ), Others),
    obvert_append(Placed, Others, Answers),
    obvert_member(Args, Answers).

obvert_freed([], _, []).
obvert_freed([Arg|Args], Column, [Free|Rest]) :-
    ( Column =:= 1 -> true ; Free = Arg ),
    Next is Column - 1,
    obvert_freed(Args, Next, Rest).

obvert_reversed([], Reversed, Reversed).
obvert_reversed([Item|Items], Done, Reversed) :- obvert_reversed(Items, [Item|Done], Reversed).
