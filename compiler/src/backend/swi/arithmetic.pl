% Support: the values of expressions, as obvert has them.

% Exact also between an integer and a float.
obvert_order(Left, Right, Order) :-
    obvert_value(Left, X),
    obvert_value(Right, Y),
    (   float(X), abs(X) =:= inf
    ->  ( X == Y -> Order = 0 ; Order is sign(X) )
    ;   float(Y), abs(Y) =:= inf
    ->  Order is -sign(Y)
    ;   obvert_beside(X, Y, U), obvert_beside(Y, X, V),
        Order is sign(U - V)
    ).

% Beside a rational, a float with a fraction counts as its decimal.
obvert_beside(X, Other, Value) :-
    (   float(X), rational(Other), \+ integer(Other), float_fractional_part(X) =\= 0
    ->  obvert_decimal(X, Value)
    ;   Value is rational(X)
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
    (   memberchk(Name, [+, -, \, abs, sign, msb, integer, round, truncate, floor, ceiling,
                         numerator, denominator, rational, rationalize])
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
    (   memberchk(Name, [+, -, *, //, rem, div, mod, gcd, lcm, /\, \/, xor, rdiv, atan, atan2])
    ->  Expression =.. [Name, X, Y]
    ;   Name == (/)
    ->  obvert_quotient(X, Y, Expression)
    ;   memberchk(Name-Sign, [(<<)-1, (>>)-(-1)])
    ->  Distance is Sign * Y // 1, obvert_shift(X, Distance, Expression)
    ;   memberchk(Name, [**, ^])
    ->  ( rational(X), integer(Y) -> Expression = X ** Y ; Expression = float(X ** Y) )
    ;   memberchk(Name-Sign, [min-1, max-(-1)])
    ->  obvert_order(X, Y, Order),
        ( Order * Sign =< 0 -> Expression = X ; Expression = Y )
    ;   memberchk(Name-Expression, [plus-(X + Y), log-(log(Y) / log(X)), copysign-copysign(float(X), Y)])
    ).

% Two integers may be too large for floats while their ratio is not.
obvert_quotient(X, Y, Expression) :-
    (   \+ ( rational(X), rational(Y) )
    ->  Expression = float(X / Y)
    ;   \+ ( integer(X), integer(Y) )
    ->  Expression = X rdiv Y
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

% The arithmetic of constraints, which does not round.
obvert_exact(Numbers, Term, Value) :-
    (   Numbers == integers, number(Term), \+ integer(Term)
    ->  throw(error(type_error(integer, Term), _))
    ;   compound(Term), Term =.. [Name|Operands], obvert_exact_all(Operands, Numbers, Values)
    ->  (   Name-Values = (/)-[X, Y]
        ->  Number is X rdiv Y
        ;   Numbers == integers, obvert_formula(Name, Values, Test)
        ->  ( call(Test) -> Number = 1 ; Number = 0 )
        ;   memberchk(Name, [**, ^]), Values = [X, Y], integer(Y), Y < 0
        ->  Number is 1 rdiv X ** (-Y)
        ;   Known =.. [Name|Values], obvert_value(Known, Number)
        )
    ;   obvert_value(Term, Number)
    ),
    ( float(Number), Numbers == integers -> throw(error(type_error(integer, Number), _)) ; obvert_decimal(Number, Value) ).

obvert_formula('#\\', [X], X =\= 1).
obvert_formula(Name, [X, Y], Test) :-
    memberchk(Name-Test, ['#='-(X =:= Y), '#\\='-(X =\= Y), '#<>'-(X =\= Y), '#<'-(X < Y), '#=<'-(X =< Y), '#>'-(X > Y),
                          '#>='-(X >= Y), '#<==>'-(X =:= Y), '#\\'-(X =\= Y), '#==>'-(X =< Y), '#<=='-(X >= Y),
                          '#/\\'-(X + Y =:= 2), '#\\/'-(X + Y > 0)]).

obvert_exact_all([], _, []).
obvert_exact_all([Term|Terms], Numbers, [Value|Values]) :-
    obvert_exact(Numbers, Term, Value), obvert_exact_all(Terms, Numbers, Values).

% A finite float counts as the shortest decimal that reads as it.
obvert_decimal(Number, Value) :-
    (   float(Number), abs(Number) < inf, Number =\= 0
    ->  Power is floor(log10(abs(Number))),
        system:between(-1, 17, Digits),
        Shift is Digits - Power,
        ( Shift >= 0 -> Scale is 10 ** Shift ; Scale is 1 rdiv 10 ** (-Shift) ),
        Value is round(rational(Number) * Scale) rdiv Scale,
        catch(float(Value) =:= Number, error(_, _), fail),
        !
    ;   Number == 0.0
    ->  Value = 0
    ;   Value = Number
    ).

obvert_in_domain(Value, Domain) :-
    (   \+ integer(Value)
    ->  throw(error(type_error(integer, Value), _))
    ;   integer(Domain)
    ->  Value =:= Domain
    ;   Domain = First \/ Second
    ->  ( obvert_in_domain(Value, First) -> true ; obvert_in_domain(Value, Second) )
    ;   Domain = '..'(Low, High), ( Low == inf ; integer(Low) ), ( High == sup ; integer(High) )
    ->  ( Low == inf -> true ; Low =< Value ), ( High == sup -> true ; Value =< High )
    ;   throw(error(type_error(clpfd_domain, Domain), _))
    ).
