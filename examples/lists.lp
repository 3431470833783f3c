% Lists, and what it means to negate a predicate on them.
%
%   obvert run examples/lists.lp        answers the queries at the end
%   obvert compile examples/lists.lp    shows each predicate with its dual

% X is an element of the list.
member(X, [X|_]).
member(X, [_|Xs]) :- member(X, Xs).

% The third list is the first followed by the second.
append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

% No element occurs twice.
distinct([]).
distinct([X|Xs]) :- not member(X, Xs), distinct(Xs).

% X is not in the head, so the negation must hold for every X. The compiler unfolds it away.
overlap(Xs, Ys) :- member(X, Xs), member(X, Ys).

% Prolog fails here. The answer is a constraint on X.
?- not member(X, [a,b,c]).

% A negation may come before the goal that binds its variable.
?- not member(X, [a,b]), member(X, [a,b,c,d]).

% What makes a list of unknowns distinct, and what spoils it?
?- distinct([X,Y,Z]).
?- not distinct([a,X,Y]).

% When does a list not end in c? A `_` under `not` means "for no value".
?- not append(_, [c], [a,X]).

?- not overlap([X,Y], [a,b]).
