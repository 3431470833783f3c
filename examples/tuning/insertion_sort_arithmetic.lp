% Insertion sort on numbers.

isort([], []).
isort([X|Xs], Ys) :- isort(Xs, Zs), insert(X, Zs, Ys).

insert(X, [], [X]).
insert(X, [Y|Ys], [X,Y|Ys]) :- X =< Y.
insert(X, [Y|Ys], [Y|Zs]) :- X > Y, insert(X, Ys, Zs).

?- isort([3,1,2], [1,2,3]).  % true
?- not isort([3,1,2], [1,3,2]).  % true
