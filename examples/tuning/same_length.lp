% Two lists with the same Peano length.

same_length(Xs, Ys) :- len(Xs, N), len(Ys, N).

len([], 0).
len([_|Xs], s(N)) :- len(Xs, N).

?- same_length([a,b], [c,d]).  % true
?- not same_length([a], [c,d]).  % true
