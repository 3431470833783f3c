% Whether four regions, three of them neighbours of each other, can be coloured.

colourable(Colours) :-
    next(A, B, Colours), next(A, C, Colours), next(B, C, Colours), next(C, _, Colours).

next(X, Y, Colours) :- sel(X, Colours, Others), mem(Y, Others).

sel(X, [X|Xs], Xs).
sel(X, [Y|Ys], [Y|Zs]) :- sel(X, Ys, Zs).

mem(X, [X|_]).
mem(X, [_|Xs]) :- mem(X, Xs).

?- colourable([red,green,blue]).  % true
?- not colourable([red,green]).  % true
