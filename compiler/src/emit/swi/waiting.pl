% Support: goals that wait until enough is known.

obvert_wait(Goal) :-
    obvert_needs(Goal, Vars),
    (   Vars == []
    ->  obvert_decide(Goal)
    ;   obvert_count(obvert_waiting, 1),
        obvert_suspend(Vars, obvert_wait(Goal))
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
obvert_needs(Goal, Vars) :-
    (   functor(Goal, Name, 1), Name \== not
    ->  arg(1, Goal, Term), ( var(Term) -> Vars = [Term] ; Vars = [] )
    ;   Goal = call(Closure, _)
    ->  ( var(Closure) -> Vars = [Closure] ; Vars = [] )
    ;   term_variables(Goal, Vars)
    ).

obvert_decide(Value is Expression) :-
    obvert_value(Expression, Number),
    (   integer(Number)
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
obvert_decide(integer(X)) :- integer(X).
obvert_decide(not_integer(X)) :- \+ integer(X).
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
obvert_decide(not(Goal)) :- obvert_not(Goal).
obvert_decide(call(Closure, Args)) :- call(obvert_call, Closure, Args).

% \+/1 would take a proof with doubts for a proof.
obvert_not(Goal) :-
    obvert_doubts(Waiting, Undefined),
    Best = best(false),
    \+ (   call(Goal),
           (   obvert_doubts(Waiting, Undefined)
           ->  true
           ;   obvert_doubts(Waiting, _)
           ->  arg(1, Best, false), nb_setarg(1, Best, undefined), fail
           ;   nb_setarg(1, Best, unknown), fail
           )
       ),
    (   Best = best(unknown)
    ->  throw(error(instantiation_error, context(not/1, 'a goal under it still waits')))
    ;   Best = best(undefined)
    ->  obvert_undefined
    ;   true
    ).

% Exact also between an integer and a float.
obvert_order(Left, Right, Order) :-
    obvert_value(Left, X),
    obvert_value(Right, Y),
    (   float(X), abs(X) =:= inf
    ->  ( X == Y -> Order = 0 ; Order is sign(X) )
    ;   float(Y), abs(Y) =:= inf
    ->  Order is -sign(Y)
    ;   Order is sign(rational(X) - rational(Y))
    ).

% is/2 alone would also evaluate "a", [1] and random(9), and lacks some functions.
obvert_value(Term, Value) :-
    (   number(Term)
    ->  Value = Term
    ;   Term =.. [Name|Operands],
        obvert_function(Operands, Name, Expression)
    ->  Value is Expression
    ;   functor(Term, Name, Arity),
        throw(error(type_error(evaluable, Name/Arity), _))
    ).

obvert_function([], Name, Constant) :-
    memberchk(Name-Constant, [pi-pi, e-e, inf-inf, infinite-inf, epsilon-epsilon]).
obvert_function([Operand], Name, Expression) :-
    (   memberchk(Name, [+, -, \, abs, sign, msb, integer, round, truncate, floor, ceiling])
    ->  Expression =.. [Name, X]
    ;   memberchk(Name, [float, sqrt, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh,
                         exp, log, log10, float_integer_part, float_fractional_part])
    ->  Expression =.. [Name, float(X)]
    ;   memberchk(Name-Expression, [succ-(X // 1 + 1), trunc-truncate(X), log2-(log(X) / log(2))])
    ),
    obvert_value(Operand, X).
obvert_function([Left, Right], Name, Expression) :-
    obvert_value(Left, X),
    obvert_value(Right, Y),
    (   memberchk(Name, [+, -, *, /, //, rem, div, mod, gcd, lcm, /\, \/, xor, <<, >>, atan, atan2])
    ->  Expression =.. [Name, X, Y]
    ;   memberchk(Name, [**, ^])
    ->  ( integer(X), integer(Y) -> Expression = X ** Y ; Expression = float(X ** Y) )
    ;   memberchk(Name-Sign, [min-1, max-(-1)])
    ->  obvert_order(X, Y, Order),
        ( Order * Sign =< 0 -> Expression = X ; Expression = Y )
    ;   memberchk(Name-Expression, [plus-(X + Y), log-(log(Y) / log(X)), copysign-copysign(float(X), Y)])
    ).
