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
obvert_needs(not_type(Term, Type), Vars) :-
    !,
    ( obvert_unsettled(Term, Type, Open) -> Open \== [], Vars = Open ; Vars = [] ).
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
obvert_decide(not_type(_, _)).          % It needs nothing only where it holds.
obvert_decide(not(Goal)) :- obvert_not(Goal).
% What waits for a part of a goal is the call of the whole.
obvert_decide(call(Closure, Args)) :-
    ( is_list(Args) -> call(obvert_call, Closure, Args) ; call(Args) ).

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
    obvert_value(Operand, X),
    (   memberchk(Name, [+, -, \, abs, sign, msb, integer, round, truncate, floor, ceiling])
    ->  Expression =.. [Name, X]
    ;   memberchk(Name, [atan, tanh, exp])
    ->  Expression =.. [Name, max(-1.0e300, min(X, 1.0e300))]       % They level off.
    ;   memberchk(Name, [float, sqrt, sin, cos, tan, asin, acos, sinh, cosh,
                         log, log10, float_integer_part, float_fractional_part])
    ->  Expression =.. [Name, float(X)]
    ;   Name == log2
    ->  obvert_log2(X, Expression)
    ;   memberchk(Name-Expression, [succ-(X // 1 + 1), trunc-truncate(X)])
    ).
obvert_function([Left, Right], Name, Expression) :-
    obvert_value(Left, X),
    obvert_value(Right, Y),
    (   memberchk(Name, [+, -, *, //, rem, div, mod, gcd, lcm, /\, \/, xor, atan, atan2])
    ->  Expression =.. [Name, X, Y]
    ;   Name == (/)
    ->  obvert_quotient(X, Y, Expression)
    ;   memberchk(Name-Sign, [(<<)-1, (>>)-(-1)])
    ->  Distance is Sign * Y // 1, obvert_shift(X, Distance, Expression)
    ;   memberchk(Name, [**, ^])
    ->  ( integer(X), integer(Y) -> Expression = X ** Y ; Expression = float(X ** Y) )
    ;   memberchk(Name-Sign, [min-1, max-(-1)])
    ->  obvert_order(X, Y, Order),
        ( Order * Sign =< 0 -> Expression = X ; Expression = Y )
    ;   memberchk(Name-Expression, [plus-(X + Y), log-(log(Y) / log(X)), copysign-copysign(float(X), Y)])
    ).

% Two integers may be too large for floats while their ratio is not.
obvert_quotient(X, Y, Expression) :-
    (   \+ ( integer(X), integer(Y) )
    ->  Expression = float(X / Y)
    ;   X rem Y =:= 0
    ->  Expression = X // Y
    ;   max(abs(X), abs(Y)) >> 1023 =:= 0
    ->  Expression = float(X) / float(Y)
    ;   Expression = float(X rdiv Y)
    ).

% SWI-Prolog's own shifts wrap a long distance round.
obvert_shift(X, Left, Expression) :-
    (   X // 1 =:= 0
    ->  Expression = 0
    ;   Left < 0
    ->  Expression = X >> min(-Left, msb(abs(X)) + 2)
    ;   Left + msb(abs(X)) < 1 << 26
    ->  Expression = X << Left
    ;   throw(error(resource_error(memory), context((<<)/2, _)))
    ).

% Not every SWI-Prolog 9 has log2/1, and log(X) / log(2) is off even at powers of two.
% This gives the nearest float: each squaring of the mantissa yields one bit.
obvert_log2(X, float(Bits rdiv (1 << 128))) :-
    _ is log(float(X)),                 % It raises the errors.
    Exact is rational(float(X)),
    Top is msb(numerator(Exact)),
    Whole is Top - msb(denominator(Exact)),
    Mantissa is (numerator(Exact) << 160) >> Top,
    obvert_log2_bits(128, Mantissa, Whole, Bits).

obvert_log2_bits(0, _, Bits, Bits) :- !.
obvert_log2_bits(Count, Mantissa, Before, Bits) :-
    Square is Mantissa * Mantissa,
    Bit is Square >> 321,
    Next is Square >> (160 + Bit),
    After is 2 * Before + Bit,
    Left is Count - 1,
    obvert_log2_bits(Left, Next, After, Bits).
