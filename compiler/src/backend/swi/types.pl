% Support: types. A variable may have several, and then ranges over what they share.

obvert_type(Term, Type) :-
    (   nonvar(Term)
    ->  obvert_arguments(Term, Type, Args, Types),
        obvert_types(Args, Types)
    ;   obvert_types_of(Term, Known, Suspensions),
        (   memberchk(Type, Known)
        ->  true
        ;   sort([Type|Known], Types),
            obvert_inhabited(Types, []),
            obvert_module(Module),
            put_attr(Term, Module, Types-Suspensions),
            obvert_watch(Term),
            obvert_suspend([Term], obvert_type(Term, Type)),
            obvert_retry_not_type(Suspensions)
        )
    ).

obvert_types([], []).
obvert_types([Term|Terms], [Type|Types]) :-
    (   Terms == []
    ->  obvert_type(Term, Type)
    ;   obvert_type(Term, Type), obvert_types(Terms, Types)
    ).

obvert_types_of(Var, Types, Suspensions) :-
    obvert_module(Module),
    ( get_attr(Var, Module, Types-Suspensions) -> true ; Types = [], Suspensions = [] ).

obvert_arguments(Term, Type, Args, Types) :-
    functor(Term, Name, Arity),
    obvert_signature(Type, Name, Arity, Types),
    Term =.. [_|Args].

obvert_signature(Type, Name, Arity, Types) :-
    (   obvert_constructor(Type, Name, Arity, Found)
    ->  Types = Found
    ;   Arity == 0,
        obvert_sort(Type, _, Kinds),
        obvert_kind(Name, Kind),
        memberchk(Kind, Kinds),
        Types = []
    ).

obvert_is_integer_type(Type) :- obvert_sort(Type, _, [integer]), \+ obvert_constructor(Type, _, _, _).

obvert_kind(Constant, Kind) :-
    (   integer(Constant) -> Kind = integer
    ;   rational(Constant) -> Kind = fraction
    ;   float(Constant) -> Kind = float
    ;   string(Constant) -> Kind = string
    ;   ( atom(Constant) ; Constant == [] ) -> Kind = atom
    ).

% Vars are the variables that may yet take Term out of Type. Fails if it is outside already.
obvert_unsettled(Term, Type, Vars) :-
    obvert_unsettled([Term], [Type], Found, []),
    term_variables(Found, Vars).

obvert_unsettled([], [], Vars, Vars).
obvert_unsettled([Term|Terms], [Type|Types], Vars, Rest) :-
    (   nonvar(Term)
    ->  obvert_arguments(Term, Type, Args, ArgTypes),
        obvert_unsettled(Args, ArgTypes, Vars, Later)
    ;   obvert_types_of(Term, Known, _),
        sort([Type|Known], Both),
        obvert_inhabited(Both, []),
        ( Both == Known -> Vars = Later ; Vars = [Term|Later] )
    ),
    obvert_unsettled(Terms, Types, Later, Rest).

% A new type can decide that test, though it binds nothing.
obvert_retry_not_type([]).
obvert_retry_not_type([Suspension|Suspensions]) :-
    (   Suspension = suspension(_, obvert_wait(not_type(_, _)))
    ->  obvert_wake([Suspension])
    ;   true
    ),
    obvert_retry_not_type(Suspensions).

% What some types share. Path has the sets of types on the way down.

obvert_is_open(Types) :-
    obvert_member(Kind, [integer, float, atom, string]),
    \+ ( obvert_member(Type, Types), obvert_sort(Type, _, Kinds), \+ memberchk(Kind, Kinds) ),
    !.

% Each constructor of them all, constants first, with a set of types for each argument.
obvert_shared(Types, Name, Arity, Columns) :-
    setof(A-N, T^Ts^( obvert_member(T, Types), obvert_constructor(T, N, A, Ts) ), Shapes),
    obvert_member(Arity-Name, Shapes),
    obvert_rows(Types, Name, Arity, Rows),
    obvert_columns(Rows, Columns).

obvert_rows([], _, _, []).
obvert_rows([Type|Types], Name, Arity, [Row|Rows]) :-
    obvert_signature(Type, Name, Arity, Row),
    obvert_rows(Types, Name, Arity, Rows).

obvert_columns([[]|_], []) :- !.
obvert_columns(Rows, [Column|Columns]) :-
    setof(Type, Rest^obvert_member([Type|Rest], Rows), Column),
    findall(Rest, obvert_member([_|Rest], Rows), Rests),
    obvert_columns(Rests, Columns).

obvert_inhabited([_], _) :- !.
obvert_inhabited(Types, _) :- obvert_is_open(Types), !.
obvert_inhabited(Types, Path) :-
    \+ memberchk(Types, Path),
    obvert_shared(Types, _, _, Columns),
    obvert_all_inhabited(Columns, [Types|Path]),
    !.

obvert_all_inhabited(Columns, Path) :-
    \+ ( obvert_member(Types, Columns), \+ obvert_inhabited(Types, Path) ).

% Fails if they share infinitely many terms.
obvert_size([Type], _, Size) :- !, obvert_sort(Type, Size, _), integer(Size).
obvert_size(Types, Path, Size) :-
    \+ obvert_is_open(Types),
    \+ memberchk(Types, Path),
    findall(Columns, ( obvert_shared(Types, _, _, Columns), obvert_all_inhabited(Columns, []) ), Cases),
    obvert_sum(Cases, [Types|Path], Size).

obvert_sum([], _, 0).
obvert_sum([Columns|Cases], Path, Sum) :-
    obvert_product(Columns, Path, Size), obvert_sum(Cases, Path, Rest), Sum is Size + Rest.

obvert_product([], _, 1).
obvert_product([Types|Columns], Path, Product) :-
    obvert_size(Types, Path, Size), obvert_product(Columns, Path, Rest), Product is Size * Rest.

% Constraints that leave a variable no value (Comon, "Disunification: a survey").
%
% A variable is scarce if a disequation forbids it a whole pattern, or if its values
% are finitely many and its disequations or tests may rule them all out. Any other can
% be chosen last. So a new constraint needs a search only if all its variables are scarce.

obvert_satisfiable(Vars) :-
    (   \+ nb_current(obvert_searching, true),
        \+ ( obvert_member(Var, Vars), \+ obvert_scarce(Var, _) )
    ->  \+ \+ obvert_search(Vars)
    ;   true
    ).

% In a copy, which wakes nothing else. An error is left for the value that really comes.
obvert_search(Vars) :-
    system:term_attvars(Vars, Linked),
    obvert_pending(Linked, Types, Disequations, Waits),
    obvert_unary_tests(Waits, Tests),
    copy_term_nat([Types, Disequations, Tests], Groups),
    b_setval(obvert_searching, true),
    catch(( obvert_restate_groups(Groups), obvert_explode(Groups, []) ), error(_, _), true).

obvert_restate_groups([]).
obvert_restate_groups([Goals|Groups]) :- obvert_restate(Goals), obvert_restate_groups(Groups).

obvert_unary_tests([], []).
obvert_unary_tests([Goal|Goals], Tests) :-
    ( obvert_is_test(Goal), term_variables(Goal, [_]) -> Tests = [Goal|Rest] ; Tests = Rest ),
    obvert_unary_tests(Goals, Rest).

% Tries each constructor for each scarce variable that Term leads to and Shown does not
% hold. That takes a level off a pattern or a finite type, so it ends.
obvert_explode(Term, Shown) :-
    system:term_attvars(Term, Vars),
    obvert_free(Shown, Vars, Hidden),
    (   obvert_member(Var, Hidden), obvert_scarce(Var, Types)
    ->  obvert_shared(Types, Name, Arity, _),
        functor(Shape, Name, Arity),
        Var = Shape,
        obvert_explode(Term-Vars, Shown)
    ;   true
    ).

obvert_scarce(Var, Types) :-
    obvert_types_of(Var, Types, Suspensions),
    Types \== [],
    \+ obvert_is_open(Types),
    obvert_classify(Suspensions, _, Disequations, Waits),
    (   obvert_member(obvert_all([Any|Universals], Left \= Right), Disequations),
        obvert_forbids_pattern(Left, Right, Var, [Any|Universals])
    ->  true
    ;   obvert_size(Types, [], Size),
        length(Disequations, Count),
        ( Count >= Size -> true ; obvert_unary_tests(Waits, [_|_]) )
    ).

obvert_forbids_pattern(Left, Right, Var, Universals) :-
    (   var(Left)
    ->  Left == Var, term_variables(Right, All), obvert_free(Universals, Right, Free), Free \== All
    ;   Left = (First, Lefts), nonvar(Right), Right = (Value, Rights),
        (   obvert_forbids_pattern(First, Value, Var, Universals)
        ;   obvert_forbids_pattern(Lefts, Rights, Var, Universals)
        )
    ).
