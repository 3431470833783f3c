% What a program has if it imports library(reif), besides the goals that `reif.rs` reads in place.

memberd_t(_, [], false).
memberd_t(X, [Y|L], T) :- if_(X = Y, T = true, memberd_t(X, L, T)).

tfilter(_, [], []).
tfilter(G, [X|L], Kept) :- if_(call(G, X), Kept = [X|Rest], Kept = Rest), tfilter(G, L, Rest).

tpartition(_, [], [], []).
tpartition(G, [X|L], In, Out) :-
    if_(call(G, X), (In = [X|Ins], Out = Outs), (In = Ins, Out = [X|Outs])), tpartition(G, L, Ins, Outs).

tmember(G, [X|L]) :- if_(call(G, X), true, tmember(G, L)).

tmember_t(_, [], false).
tmember_t(G, [X|L], T) :- if_(call(G, X), T = true, tmember_t(G, L, T)).
