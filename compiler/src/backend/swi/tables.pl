% Support: tables. SWI-Prolog's cannot hold a constrained variable, so a call
% leaves its constraints behind, and an answer brings its own as a list of goals.

:- table obvert_answer/2.

% SWI-Prolog resumes a recursive call in a copy, which has no global variables of its
% own, and whose attributes it does not restore between answers. So both wait in plain terms.
obvert_tabled(Goal) :-
    obvert_refresh,
    obvert_doubts(Waiting, Undefined),
    obvert_watched(Watched),
    system:term_attvars(Watched, Vars),
    obvert_shelve(Vars, Shelved),
    copy_term_nat(Goal, Call),
    obvert_answer(Call, Residue),
    obvert_set_doubts(Waiting, Undefined),
    b_setval(obvert_watched, Watched),
    obvert_unshelve(Vars, Shelved),
    Goal = Call,
    obvert_restate(Residue).

% An outermost call drops the tables if a dynamic predicate has changed.
% SWI-Prolog's incremental tables can miss a dependency, and keep a stale answer.
obvert_refresh :-
    (   obvert_watched([]), \+ \+ obvert_dynamic(_)
    ->  obvert_module(Module),
        findall(Generation,
                ( obvert_dynamic(Head), predicate_property(Module:Head, last_modified_generation(Generation)) ),
                Generations),
        atom_concat(obvert_generations_, Module, Key),
        (   nb_current(Key, Generations)
        ->  true
        ;   system:abolish_module_tables(Module), system:nb_setval(Key, Generations)
        )
    ;   true
    ).

obvert_shelve([], []).
obvert_shelve([Var|Vars], [Pairs|Shelved]) :-
    system:get_attrs(Var, Attributes),
    obvert_attribute_pairs(Attributes, Pairs),
    system:del_attrs(Var),
    obvert_shelve(Vars, Shelved).

obvert_attribute_pairs([], []).
obvert_attribute_pairs(att(Module, Value, More), [Module-Value|Pairs]) :- obvert_attribute_pairs(More, Pairs).

obvert_unshelve([], []).
obvert_unshelve([Var|Vars], [Pairs|Shelved]) :- obvert_put_pairs(Pairs, Var), obvert_unshelve(Vars, Shelved).

obvert_put_pairs([], _).
obvert_put_pairs([Module-Value|Pairs], Var) :- put_attr(Var, Module, Value), obvert_put_pairs(Pairs, Var).

obvert_set_doubts(Waiting, Undefined) :-
    b_setval(obvert_waiting, Waiting),
    b_setval(obvert_undefined, Undefined).

% The table drops only variants. Known holds the answers that can cover others,
% and one that covers the call itself leaves nothing to look for.
obvert_answer(Call, Residue) :-
    system:trie_new(Known),
    copy_term(Call, Goal),
    obvert_set_doubts(0, 0),
    b_setval(obvert_watched, [Goal]),
    call(Goal),
    obvert_project(Goal, Answer, Residue),
    \+ obvert_covered(Known, Answer, Residue),
    (   Residue == [], subsumes_term(Answer, Call)
    ->  obvert_record(Known, Answer, Residue), !
    ;   Residue == [], ground(Answer)
    ->  true
    ;   obvert_record(Known, Answer, Residue)
    ),
    Call = Answer.

% Once no hidden variable is scarce, one that is not among Held can be chosen to
% meet its types and disequations. Foreign has the constraints of other libraries.
obvert_project(Goal, Goal, []) :-
    system:term_attvars(Goal, []),
    obvert_doubts(0, 0),
    !.
obvert_project(Goal, Answer, Residue) :-
    obvert_explode(Goal, Goal),
    system:term_attvars(Goal, Vars),
    obvert_pending(Vars, Types0, Disequations0, Waits0),
    obvert_detach(Vars),
    system:copy_term(Goal-Types0-Disequations0-Waits0, Answer-Types-Disequations-Waits1, Foreign),
    obvert_negations(Waits1, Negations, Others),
    term_variables(Answer-Others-Foreign, Held),
    obvert_loosened(Negations, Held, Loose),
    obvert_append(Others, Loose, Waits),
    obvert_relevant(Types, Held, _, KeptTypes),
    obvert_relevant(Disequations, Held, _, KeptDisequations),
    obvert_qualified(Foreign, Qualified),
    obvert_lasting_doubts(Waits, Doubts),
    obvert_merged([KeptTypes, KeptDisequations, Waits, Qualified, Doubts], Residue).

obvert_detach([]).
obvert_detach([Var|Vars]) :- obvert_module(Module), del_attr(Var, Module), obvert_detach(Vars).

obvert_negations([], [], []).
obvert_negations([Goal|Goals], Negations, Others) :-
    (   Goal = obvert_wait(not(_))
    ->  Negations = [Goal|Rest], obvert_negations(Goals, Rest, Others)
    ;   Others = [Goal|Rest], obvert_negations(Goals, Negations, Rest)
    ).

% A negation on a variable that nothing can bind waits for ever. Such variables would
% link negations into ever longer answers, so each negation gets its own.
obvert_loosened([], _, []).
obvert_loosened([Negation|Negations], Held, Loose) :-
    term_variables(Negation, Vars),
    obvert_free(Held, Negation, Hidden),
    ( Hidden == Vars -> Loose = Rest ; copy_term(Held-Negation, Held-Copy), Loose = [Copy|Rest] ),
    obvert_loosened(Negations, Held, Rest).

% All disequations take their universal variables from Pool, so that equal ones are identical.
obvert_relevant([], _, _, []).
obvert_relevant([Goal|Goals], Held, Pool, Kept) :-
    ( Goal = obvert_all(Universals, _) -> true ; Universals = [] ),
    (   obvert_free(Held-Universals, Goal, [])
    ->  obvert_append(Universals, _, Pool), Kept = [Goal|Rest]
    ;   Kept = Rest
    ),
    obvert_relevant(Goals, Held, Pool, Rest).

obvert_qualified([], []).
obvert_qualified([Goal|Goals], [user:Goal|Rest]) :- obvert_qualified(Goals, Rest).

% A goal that waits out of the answer's reach will never wake. Only its count is left.
obvert_lasting_doubts(Waits, Doubts) :-
    obvert_doubts(Waiting, Undefined),
    length(Waits, Reached),
    ( Waiting > Reached -> Doubts = [obvert_count(obvert_waiting, 1)|Rest] ; Doubts = Rest ),
    ( Undefined > 0 -> Rest = [obvert_undefined] ; Rest = [] ).

obvert_merged([], []).
obvert_merged([Goals|Groups], Residue) :-
    sort(Goals, Sorted),
    obvert_append(Sorted, Rest, Residue),
    obvert_merged(Groups, Rest).

% Known is a discrimination tree, with numbers for nodes. A trie alone would try
% every answer that has a variable.
obvert_record(Known, Answer, Residue) :-
    obvert_grow([Answer], Known, 0, Leaf),
    system:trie_update(Known, answer(Leaf, Answer, Residue), 0).

obvert_grow([], _, Leaf, Leaf).
obvert_grow([Term|Terms], Known, Node, Leaf) :-
    ( var(Term) -> Edge = any(Node), Rest = Terms ; obvert_edge(Term, Terms, Node, Edge, Rest) ),
    (   system:trie_lookup(Known, Edge, Next)
    ->  true
    ;   system:trie_property(Known, value_count(Count)), Next is Count + 1, system:trie_insert(Known, Edge, Next)
    ),
    obvert_grow(Rest, Known, Next, Leaf).

obvert_edge(Term, Terms, Node, edge(Node, Name, Arity), Rest) :-
    functor(Term, Name, Arity),
    Term =.. [_|Args],
    obvert_append(Args, Terms, Rest).

obvert_leaf([], _, Leaf, Leaf).
obvert_leaf([Term|Terms], Known, Node, Leaf) :-
    ( Edge = any(Node), Rest = Terms ; nonvar(Term), obvert_edge(Term, Terms, Node, Edge, Rest) ),
    system:trie_lookup(Known, Edge, Next),
    obvert_leaf(Rest, Known, Next, Leaf).

% Some earlier answer holds wherever this one does.
obvert_covered(Known, Answer, Residue) :-
    obvert_leaf([Answer], Known, 0, Leaf),
    term_variables(Answer-Residue, Vars),
    system:trie_gen(Known, answer(Leaf, Answer, Earlier), _),
    obvert_distinct(Vars),
    obvert_entailed(Earlier, Residue, Vars).

obvert_distinct(Vars) :- term_variables(Vars, Same), Same == Vars.

% From the right, since matching the waiting goals gives the hidden variables their values.
obvert_entailed([], _, _).
obvert_entailed([Goal|Goals], Residue, Vars) :-
    obvert_entailed(Goals, Residue, Vars),
    (   obvert_member(Given, Residue), Given == Goal
    ->  true
    ;   obvert_follows(Goal, Residue, Vars)
    ).

obvert_follows(obvert_all(_, Left \= Right), Residue, _) :-
    !,
    \+ (   unify_with_occurs_check(Left, Right),
           \+ ( obvert_member(obvert_all(Universals, Sides), Residue), \+ obvert_all(Universals, Sides) )
       ).
obvert_follows(obvert_type(Term, Type), Residue, _) :-
    !,
    obvert_given_types(Residue, Types),
    \+ \+ ( obvert_restate(Types), obvert_unsettled(Term, Type, []) ).
obvert_follows(Goal, _, Vars) :-
    obvert_is_test(Goal),
    obvert_doubts(Waiting, Undefined),
    catch(Goal, error(_, _), fail),
    obvert_doubts(Waiting, Undefined),
    obvert_distinct(Vars),
    !.
obvert_follows(Goal, Residue, Vars) :-
    obvert_member(Given, Residue),
    unify_with_occurs_check(Goal, Given),
    obvert_distinct(Vars).

obvert_given_types(Residue, Types) :-
    (   Residue = [Goal|Goals], Goal = obvert_type(_, _)
    ->  Types = [Goal|Rest], obvert_given_types(Goals, Rest)
    ;   Types = []
    ).
