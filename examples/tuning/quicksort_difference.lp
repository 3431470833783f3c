% Quicksort on numbers, into a difference list.

qsort(Xs, Ys) :- qsort(Xs, Ys, []).

qsort([], Ys, Ys).
qsort([X|Xs], Ys, Tail) :- part(Xs, X, Low, High), qsort(Low, Ys, [X|Hs]), qsort(High, Hs, Tail).

part([], _, [], []).
part([Y|Ys], X, [Y|Low], High) :- Y =< X, part(Ys, X, Low, High).
part([Y|Ys], X, Low, [Y|High]) :- Y > X, part(Ys, X, Low, High).

?- qsort([2,3,1], [1,2,3]).  % true
?- not qsort([2,3,1], [2,1,3]).  % true
