% The less common predicates of SWI-Prolog's library(apply).

maplist(_, [], [], [], []).
maplist(G, [W|Ws], [X|Xs], [Y|Ys], [Z|Zs]) :- call(G, W, X, Y, Z), maplist(G, Ws, Xs, Ys, Zs).

convlist(_, [], []).
convlist(G, [X|Xs], [Y|Ys]) :- call(G, X, Y), convlist(G, Xs, Ys).
convlist(G, [X|Xs], Ys) :- not call(G, X, _), convlist(G, Xs, Ys).

partition(_, [], [], []).
partition(G, [X|L], [X|In], Out) :- call(G, X), partition(G, L, In, Out).
partition(G, [X|L], In, [X|Out]) :- not call(G, X), partition(G, L, In, Out).

partition(_, [], [], [], []).
partition(G, [X|L], Less, Equal, Greater) :-
    call(G, X, Order), placed(Order, X, Less, Equal, Greater, Ls, Es, Gs), partition(G, L, Ls, Es, Gs).

placed(<, X, [X|Ls], Es, Gs, Ls, Es, Gs).
placed(=, X, Ls, [X|Es], Gs, Ls, Es, Gs).
placed(>, X, Ls, Es, [X|Gs], Ls, Es, Gs).

foldl(_, [], [], V, V).
foldl(G, [X|Xs], [Y|Ys], Before, V) :- call(G, X, Y, Before, After), foldl(G, Xs, Ys, After, V).

foldl(_, [], [], [], V, V).
foldl(G, [X|Xs], [Y|Ys], [Z|Zs], Before, V) :- call(G, X, Y, Z, Before, After), foldl(G, Xs, Ys, Zs, After, V).

foldl(_, [], [], [], [], V, V).
foldl(G, [W|Ws], [X|Xs], [Y|Ys], [Z|Zs], Before, V) :-
    call(G, W, X, Y, Z, Before, After), foldl(G, Ws, Xs, Ys, Zs, After, V).

scanl(_, [], V, [V]).
scanl(G, [X|Xs], V, [V|Vs]) :- call(G, X, V, Next), scanl(G, Xs, Next, Vs).

scanl(_, [], [], V, [V]).
scanl(G, [X|Xs], [Y|Ys], V, [V|Vs]) :- call(G, X, Y, V, Next), scanl(G, Xs, Ys, Next, Vs).

scanl(_, [], [], [], V, [V]).
scanl(G, [X|Xs], [Y|Ys], [Z|Zs], V, [V|Vs]) :- call(G, X, Y, Z, V, Next), scanl(G, Xs, Ys, Zs, Next, Vs).

scanl(_, [], [], [], [], V, [V]).
scanl(G, [W|Ws], [X|Xs], [Y|Ys], [Z|Zs], V, [V|Vs]) :-
    call(G, W, X, Y, Z, V, Next), scanl(G, Ws, Xs, Ys, Zs, Next, Vs).
