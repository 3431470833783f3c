% Support: tables above a cycle through negation, under the well-founded semantics.
%
% A negation cannot read a table that is not complete, so each negated goal gets
% tables of its own. One that is met again meanwhile is assumed to be undefined.
% A verdict of true or false is final whatever was assumed. If it belies an
% assumption, another pass follows, so there are no more passes than goals.
%
% The scope of a table is scope(Memo, Pass, NegatedGoal). Memo has the verdicts,
% and it and the tables last for one outermost call.

obvert_unstratified(Goal) :-
    (   obvert_scope(Scope)
    ->  obvert_tabled(obvert_within(Scope, Goal))
    ;   obvert_refresh,
        copy_term_nat(Goal, Call),
        system:trie_new(Memo),
        obvert_module(Module),
        Tables = obvert_answer(obvert_within(scope(Memo, _, _), _), _),
        system:call_cleanup(Module:obvert_passes(Memo, 0, Call, Answers), abolish_table_subgoals(Module:Tables)),
        obvert_member(Goal-Residue, Answers),
        obvert_restate(Residue)
    ).

obvert_within(_, Goal) :- call(Goal).

obvert_enter(Scope) :- obvert_module(Module), b_setval(obvert_scope, Module:Scope).

obvert_passes(Memo, Pass, Call, Answers) :-
    Scope = scope(Memo, Pass, true),
    findall(Call-Residue,
            ( obvert_enter(Scope), obvert_answer(obvert_within(Scope, Call), Residue) ),
            Found),
    (   system:trie_lookup(Memo, belied(Pass), _)
    ->  Next is Pass + 1, obvert_passes(Memo, Next, Call, Answers)
    ;   Answers = Found
    ).

obvert_scoped_verdict(scope(Memo, Pass, Outer), Goal, Verdict) :-
    (   system:trie_lookup(Memo, final(Goal), Final)
    ->  Verdict = Final
    ;   system:trie_lookup(Memo, met(Pass, Goal), _)
    ->  system:trie_update(Memo, met(Pass, Goal), assumed),
        Verdict = undefined
    ;   system:trie_update(Memo, met(Pass, Goal), once),
        obvert_enter(scope(Memo, Pass, not(Goal))),
        obvert_verdict(Goal, Verdict),
        obvert_enter(scope(Memo, Pass, Outer)),
        obvert_remember(Verdict, Memo, Pass, Goal)
    ).

obvert_remember(Verdict, Memo, Pass, Goal) :-
    (   memberchk(Verdict, [true, false])
    ->  system:trie_update(Memo, final(Goal), Verdict),
        (   system:trie_lookup(Memo, met(Pass, Goal), assumed)
        ->  system:trie_update(Memo, belied(Pass), true)
        ;   true
        )
    ;   true
    ).
