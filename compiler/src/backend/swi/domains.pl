% Support: CLP(FD). A constraint goes to library(clpfd), and also waits, so that a proof is known to lean on it.

obvert_domain(Goal) :-
    (   ground(Goal)
    ->  obvert_decide(clpfd(Goal))
    ;   obvert_library(clpfd),
        obvert_post(Goal, Wrapper),
        Waiting =.. [Wrapper, Goal],
        obvert_wait(Waiting)
    ).

obvert_label(Options, Vars) :- obvert_library(clpfd), obvert_finite(Vars, Finite), clpfd:labeling(Options, Finite).
