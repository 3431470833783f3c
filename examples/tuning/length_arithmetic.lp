% The length of a list, as an integer.

len([], 0).
len([_|Xs], N) :- len(Xs, M), N is M + 1.

?- len([a,b,c], 3).  % true
?- not len([a,b,c], 2).  % true
?- not len([], 0).  % false
