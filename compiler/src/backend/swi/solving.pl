% Support: failing where the arithmetic that waits has no solution, and binding what it leaves one value.
%
% The goals go on waiting, and have the last word. A copy of them is given to library(clpq), and of those on
% integers to library(clpfd). Each is loaded when it is first needed.

obvert_solve(Goal) :-
    (   obvert_needs_solver(Goal)
    ->  system:term_attvars(Goal, Vars),
        obvert_pending(Vars, Types, Disequations, Waits),
        copy_term_nat(Vars-[Types, Disequations, Waits], Copies-Groups),
        obvert_flat(Groups, Goals),
        obvert_integers(Goals, [], Integers),
        obvert_fixed(Copies, obvert_over_rationals(Goals), Reals),
        obvert_fixed(Copies, obvert_over_integers(Goals, Integers), Wholes),
        obvert_bindings(Copies, Reals, Wholes, Goals-Integers, Values),
        Vars = Values
    ;   true
    ).

obvert_needs_solver(integer(Var)) :- !, \+ obvert_is_new(Var).
obvert_needs_solver(posted(Goal)) :-
    !,
    term_variables(Goal, Vars),
    \+ \+ ( obvert_member(Var, Vars), clpfd:fd_size(Var, sup) ).
obvert_needs_solver(Goal) :-
    obvert_relation(Goal, _, Relation, Left, Right),
    \+ (   obvert_member(Side-Other, [Left-Right, Right-Left]),
           obvert_is_new(Side),
           term_variables(Other, Vars),
           \+ obvert_is_among(Side, Vars),
           ( Relation == (=:=) -> Vars \== [] ; true )
       ).

% Only one goal waits on it, so it can be chosen to meet that.
obvert_is_new(Var) :- var(Var), obvert_module(Module), get_attr(Var, Module, []-[_]).

obvert_is_among(Var, Vars) :- obvert_member(Other, Vars), Other == Var, !.

obvert_flat([], []).
obvert_flat([Group|Groups], All) :- obvert_append(Group, Rest, All), obvert_flat(Groups, Rest).

% obvert_relation(+Goal, -Numbers, -Relation, -Left, -Right)
obvert_relation(Goal, Numbers, Relation, Left, Right) :-
    (   Goal =.. [Wrapper, Inner], memberchk(Wrapper-Numbers, [clpq-rationals, clpfd-integers, posted-integers])
    ->  Inner =.. [Relation, Left, Right]
    ;   Goal =.. [Name, Left, Right],
        Numbers = floats,
        ( Name == is -> Relation = (=:=) ; memberchk(Name, [<, =<, >, >=, =:=, =\=]), Relation = Name )
    ).

obvert_part(Term, Term).
obvert_part(Term, Part) :- compound(Term), arg(_, Term, Arg), obvert_part(Arg, Part).

obvert_integers(Goals, Known, Integers) :-
    (   obvert_member(Goal, Goals), obvert_makes_integer(Goal, Known, Var), var(Var), \+ obvert_is_among(Var, Known)
    ->  obvert_integers(Goals, [Var|Known], Integers)
    ;   Integers = Known
    ).

obvert_makes_integer(obvert_type(Var, Type), _, Var) :- obvert_is_integer_type(Type).
obvert_makes_integer(obvert_wait(integer(Var)), _, Var).
obvert_makes_integer(obvert_wait(Var is Expression), Known, Var) :- obvert_is_integral(Expression, Known).
obvert_makes_integer(obvert_wait(Goal), _, Var) :- obvert_relation(Goal, integers, _, _, _), obvert_part(Goal, Var).

obvert_is_integral(Expression, Integers) :-
    (   var(Expression)
    ->  obvert_is_among(Expression, Integers)
    ;   integer(Expression)
    ->  true
    ;   functor(Expression, Name, Arity),
        memberchk(Name/Arity, [(+)/2, (-)/2, (*)/2, (-)/1, abs/1, min/2, max/2, (//)/2, (div)/2, (mod)/2, (rem)/2]),
        \+ ( arg(_, Expression, Operand), \+ obvert_is_integral(Operand, Integers) )
    ).

% Fails if Cases does. Values has the number that a variable is in every case. Past a limit on the work, nothing is known.
obvert_fixed(Vars, Cases, Values) :-
    obvert_module(Module),
    system:call_with_inference_limit(findall(Plain, ( Module:Cases, copy_term_nat(Vars, Plain) ), All), 5000000, Result),
    (   Result == inference_limit_exceeded
    ->  length(Vars, Count), length(Values, Count)
    ;   All = [First|Others], obvert_common(Others, First, Values)
    ).

obvert_common([], Values, Values).
obvert_common([Case|Cases], Before, Values) :- obvert_agreed(Case, Before, After), obvert_common(Cases, After, Values).

obvert_agreed([], [], []).
obvert_agreed([X|Xs], [Y|Ys], [Z|Zs]) :- ( X == Y -> Z = X ; true ), obvert_agreed(Xs, Ys, Zs).

% A variable that could be a float is not bound, since both 3 and 3.0 may do.
obvert_bindings([], [], [], _, []).
obvert_bindings([Var|Vars], [Real|Reals], [Whole|Wholes], Goals-Integers, [Value|Values]) :-
    (   integer(Whole)
    ->  Value = Whole
    ;   var(Real)
    ->  true
    ;   obvert_is_among(Var, Integers)
    ->  integer(Real), Value = Real
    ;   obvert_member(obvert_wait(Goal), Goals), obvert_makes_exact(Goal, Part), Part == Var
    ->  Value = Real
    ;   true
    ),
    obvert_bindings(Vars, Reals, Wholes, Goals-Integers, Values).

obvert_makes_exact(clpq(Goal), Part) :- obvert_part(Goal, Part).
obvert_makes_exact(Number is Expression, Part) :-
    rational(Number), term_variables(Expression, Vars), obvert_is_integral(Expression, Vars),
    \+ ( obvert_part(Expression, Choice), nonvar(Choice), memberchk(Choice, [min(_, _), max(_, _)]) ),
    obvert_member(Part, Vars).

% Another thread loads it, since a limit on the caller's inferences could leave it half loaded.
obvert_library(Name) :-
    system:atom_concat(obvert_loaded_, Name, Key),
    Load = system:use_module(library(Name), []),
    (   system:nb_current(Key, true)
    ->  true
    ;   system:current_prolog_flag(threads, true)
    ->  system:thread_create(Load, Thread, []), system:thread_join(Thread, _), system:nb_setval(Key, true)
    ;   call(Load)
    ).

% Once for each case of min, max and abs.
obvert_over_rationals(Goals) :-
    findall(Size, ( obvert_part(Goals, Part), number(Part), Size is ceiling(abs(Part)) ), Sizes),
    sort([1|Sizes], Ascending), obvert_append(_, [Largest], Ascending),
    Tolerance is Largest rdiv 1000000000,
    obvert_library(clpq),
    obvert_state_all(Goals, Tolerance).

obvert_state_all([], _).
obvert_state_all([Goal|Goals], Tolerance) :-
    (   Goal = obvert_wait(Inner), obvert_relation(Inner, Numbers, Relation, Left, Right), \+ memberchk(Relation, [in, not_in])
    ->  (   Numbers == floats, obvert_part(Inner, Part), ( float(Part) ; nonvar(Part), Part = _ / _ )
        ->  Slack = Tolerance
        ;   Slack = 0
        ),
        obvert_linear(Left - Right, Numbers, Difference),
        obvert_state(Relation, Difference, Slack)
    ;   true
    ),
    obvert_state_all(Goals, Tolerance).

% Where floats will round, only a clear contradiction counts.
obvert_state(Relation, Difference, 0) :- !, Constraint =.. [Relation, Difference, 0], clpq:{Constraint}.
obvert_state(Relation, Difference, Slack) :-
    ( memberchk(Relation, [<, =<, =:=]) -> clpq:{Difference =< Slack} ; true ),
    ( memberchk(Relation, [>, >=, =:=]) -> clpq:{Difference >= -Slack} ; true ).

% What is not linear is a new variable.
obvert_linear(Term, Numbers, Linear) :-
    (   var(Term)
    ->  Linear = Term
    ;   ground(Term)
    ->  ( catch(obvert_constant(Numbers, Term, Value), error(_, _), fail) -> Linear = Value ; true )
    ;   Term =.. [Name, Operand], memberchk(Name, [+, -, abs])
    ->  obvert_linear(Operand, Numbers, X), obvert_unary(Name, X, Linear)
    ;   Term =.. [Name, Left, Right], memberchk(Name, [+, -, *, /, rdiv, min, max])
    ->  obvert_linear(Left, Numbers, X), obvert_linear(Right, Numbers, Y), obvert_binary(Name, X, Y, Linear)
    ;   true
    ).

obvert_constant(Numbers, Term, Value) :-
    ( Numbers == floats -> obvert_value(Term, Number) ; obvert_exact(rationals, Term, Number) ),
    obvert_decimal(Number, Value),
    rational(Value).

obvert_unary(+, X, X).
obvert_unary(-, X, -X).
obvert_unary(abs, X, Size) :- obvert_binary(max, X, -X, Size).

obvert_binary(+, X, Y, X + Y).
obvert_binary(-, X, Y, X - Y).
obvert_binary(*, X, Y, Product) :- ( ( ground(X) ; ground(Y) ) -> Product = X * Y ; true ).
obvert_binary(/, X, Y, Quotient) :- ( ground(Y), Y =\= 0 -> Quotient = X * Factor, Factor is 1 rdiv Y ; true ).
obvert_binary(rdiv, X, Y, Quotient) :- obvert_binary(/, X, Y, Quotient).
obvert_binary(min, X, Y, Least) :- ( clpq:{X =< Y}, Least = X ; clpq:{X > Y}, Least = Y ).
obvert_binary(max, X, Y, Most) :- ( clpq:{X >= Y}, Most = X ; clpq:{X < Y}, Most = Y ).

% Propagates, and looks for values where they are finitely many.
obvert_over_integers(_, []) :- !.
obvert_over_integers(Goals, Integers) :-
    obvert_library(clpfd),
    obvert_post_all(Goals, Integers),
    obvert_finite(Integers, Finite),
    \+ \+ clpfd:labeling([ff, bisect], Finite).

obvert_post_all([], _).
obvert_post_all([Goal|Goals], Integers) :-
    (   ( Goal = obvert_wait(Inner) ; Goal = obvert_all([], X \= Y), obvert_is_operand(X), obvert_is_operand(Y), Inner = (X =\= Y) ),
        obvert_relation(Inner, _, Relation, Left, Right),
        obvert_is_integral(Left, Integers),
        ( memberchk(Relation, [in, not_in]) -> true ; obvert_is_integral(Right, Integers) )
    ->  Plain =.. [Relation, Left, Right], obvert_post(Plain, _)
    ;   true
    ),
    obvert_post_all(Goals, Integers).

obvert_is_operand(Term) :- ( var(Term) -> true ; integer(Term) ).

% Gives a goal to library(clpfd). The wrapper says whether that could read it.
obvert_post(Goal, Wrapper) :-
    Goal =.. [Relation, Left, Right],
    (   Relation == not_in
    ->  Constraint = '#\\'(in(Left, Right))
    ;   obvert_member(Side, [Left, Right]), compound(Side), functor(Side, Name, _), system:sub_atom(Name, 0, 1, _, #),
        memberchk(Relation-Connective, [(=:=)-'#<==>', (=\=)-'#\\'])
    ->  Constraint =.. [Connective, Left, Right]
    ;   memberchk(Relation-Name, [in-in, (<)-'#<', (=<)-'#=<', (>)-'#>', (>=)-'#>=', (=:=)-'#=', (=\=)-'#\\=']),
        Constraint =.. [Name, Left, Right]
    ),
    catch(( clpfd:Constraint, Wrapper = posted ), error(_, _), Wrapper = clpfd).

obvert_finite([], []).
obvert_finite([Var|Vars], Finite) :-
    ( var(Var), \+ clpfd:fd_size(Var, sup) -> Finite = [Var|Rest] ; Finite = Rest ),
    obvert_finite(Vars, Rest).
