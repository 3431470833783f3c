% Support: goals that wait until enough is known.

obvert_wait(Goal) :-
    obvert_needs(Goal, Vars),
    (   Vars == []
    ->  obvert_decide(Goal)
    ;   Goal = clpq(Result =:= Expression), var(Result), ground(Expression)
    ->  obvert_exact(rationals, Expression, Value), Result = Value
    ;   obvert_count(obvert_waiting, 1),
        obvert_suspend(Vars, obvert_wait(Goal)),
        obvert_solve(Goal)
    ).

obvert_needs(Value is Expression, Vars) :-
    !,
    term_variables(Expression, Operands),
    (   Operands == []
    ->  Vars = []
    ;   var(Value)
    ->  term_variables(Value-Operands, Vars)
    ;   number(Value), Vars = Operands
    ).
obvert_needs(order(Goal), Vars) :-
    !,
    arg(1, Goal, Left), arg(2, Goal, Right),
    ( obvert_first_difference(Left, Right, X-Y), ( var(X) ; var(Y) ) -> term_variables(X-Y, Vars) ; Vars = [] ).
obvert_needs(ground(Inputs, _), Vars) :-
    !,
    term_variables(Inputs, Vars).
obvert_needs(builtin(Goal), Vars) :-
    !,
    copy_term_nat(Goal, Copy),
    (   catch(( system:Copy -> true ; true ), error(instantiation_error, _), fail)
    ->  Vars = []
    ;   term_variables(Goal, Vars)
    ).
obvert_needs(not_type(Term, Type), Vars) :-
    !,
    ( obvert_unsettled(Term, Type, Open) -> Open \== [], Vars = Open ; Vars = [] ).
obvert_needs(Goal, Vars) :-
    (   functor(Goal, Name, 1), \+ memberchk(Name, [not, clpq, clpfd, posted])
    ->  arg(1, Goal, Term), ( var(Term) -> Vars = [Term] ; Vars = [] )
    ;   Goal = call(Closure, _)
    ->  ( var(Closure) -> Vars = [Closure] ; Vars = [] )
    ;   term_variables(Goal, Vars)
    ).

% The parts that decide the standard order of two terms, unless these are identical.
obvert_first_difference(Left, Right, Parts) :-
    Left \== Right,
    (   compound(Left), compound(Right), functor(Left, Name, Arity), functor(Right, Name, Arity)
    ->  once(( arg(Place, Left, X), arg(Place, Right, Y), X \== Y )),
        obvert_first_difference(X, Y, Parts)
    ;   Parts = Left-Right
    ).

obvert_decide(order(Goal)) :- system:Goal.
obvert_decide(ground(_, Goal)) :- call(Goal).
obvert_decide(builtin(Goal)) :- system:Goal, acyclic_term(Goal).
obvert_decide(affix(Kind, Wanted, Text, Part)) :-
    memberchk(Kind-Before-After, [prefix-0-_, suffix-_-0, infix-_-_]),
    ( system:sub_atom(Text, Before, _, After, Part) -> Wanted == true ; Wanted == false ).
obvert_decide(Value is Expression) :-
    obvert_value(Expression, Number),
    (   rational(Number)
    ->  Value = Number
    ;   abs(Number) =:= inf
    ->  throw(error(evaluation_error(undefined), context((is)/2, _)))
    ;   Number =:= 0                    % There is one zero.
    ->  Value = 0.0
    ;   Value = Number
    ).
obvert_decide(X < Y) :- obvert_order(X, Y, Order), Order < 0.
obvert_decide(X =< Y) :- obvert_order(X, Y, Order), Order =< 0.
obvert_decide(X > Y) :- obvert_order(X, Y, Order), Order > 0.
obvert_decide(X >= Y) :- obvert_order(X, Y, Order), Order >= 0.
obvert_decide(X =:= Y) :- obvert_order(X, Y, Order), Order =:= 0.
obvert_decide(X =\= Y) :- obvert_order(X, Y, Order), Order =\= 0.
obvert_decide(clpq(Goal)) :- obvert_decide_exactly(rationals, Goal).
obvert_decide(clpfd(Goal)) :- obvert_decide_exactly(integers, Goal).
obvert_decide(posted(_)).               % library(clpfd) decides it.
obvert_decide(integer(X)) :- integer(X).
obvert_decide(not_integer(X)) :- \+ integer(X).
obvert_decide(rational(X)) :- rational(X).
obvert_decide(not_rational(X)) :- \+ rational(X).
obvert_decide(float(X)) :- float(X).
obvert_decide(not_float(X)) :- \+ float(X).
obvert_decide(number(X)) :- number(X).
obvert_decide(not_number(X)) :- \+ number(X).
obvert_decide(atom(X)) :- ( X == [] -> true ; atom(X) ).
obvert_decide(not_atom(X)) :- X \== [], \+ atom(X).
obvert_decide(string(X)) :- string(X).
obvert_decide(not_string(X)) :- \+ string(X).
obvert_decide(atomic(X)) :- atomic(X).
obvert_decide(compound(X)) :- compound(X).
obvert_decide(not_type(_, _)).          % It needs nothing only where it holds.
obvert_decide(not(Goal)) :- obvert_not(Goal).
% What waits for a part of a goal is the call of the whole.
obvert_decide(call(Closure, Args)) :-
    ( is_list(Args) -> call(obvert_call, Closure, Args) ; call(Args) ).

obvert_decide_exactly(_, in(Value, Domain)) :- !, obvert_in_domain(Value, Domain).
obvert_decide_exactly(_, not_in(Value, Domain)) :- !, \+ obvert_in_domain(Value, Domain).
obvert_decide_exactly(Numbers, Goal) :-
    Goal =.. [Relation|Sides],
    obvert_exact_all(Sides, Numbers, Values),
    Known =.. [Relation|Values],
    obvert_decide(Known).

obvert_not(Goal) :-
    (   obvert_scope(Scope)
    ->  call(obvert_scoped_verdict, Scope, Goal, Verdict)
    ;   obvert_verdict(Goal, Verdict)
    ),
    (   Verdict == unknown
    ->  throw(error(instantiation_error, context(not/1, 'a goal under it still waits')))
    ;   Verdict == undefined
    ->  obvert_undefined
    ;   Verdict == false
    ).

% There is one under a table that depends on a cycle through negation.
obvert_scope(Scope) :- obvert_module(Module), nb_current(obvert_scope, Module:Scope).

% \+/1 would take a proof with doubts for a proof.
obvert_verdict(Goal, Verdict) :-
    obvert_doubts(Waiting, Undefined),
    Best = best(false),
    (   \+ (   call(Goal),
               (   obvert_doubts(Waiting, Undefined)
               ->  true
               ;   obvert_doubts(Waiting, _)
               ->  arg(1, Best, false), nb_setarg(1, Best, undefined), fail
               ;   nb_setarg(1, Best, unknown), fail
               )
           )
    ->  Best = best(Verdict)
    ;   Verdict = true
    ).
