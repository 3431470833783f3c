% Red, white and blue items put in that order with difference lists.

flag(Xs, Reds) :- distribute(Xs, Reds-Whites, Whites-Blues, Blues-[]).

distribute([], R-R, W-W, B-B).
distribute([red(X)|Xs], [red(X)|R]-R1, W, B) :- distribute(Xs, R-R1, W, B).
distribute([white(X)|Xs], R, [white(X)|W]-W1, B) :- distribute(Xs, R, W-W1, B).
distribute([blue(X)|Xs], R, W, [blue(X)|B]-B1) :- distribute(Xs, R, W, B-B1).

?- flag([blue(1),red(2),white(3)], [red(2),white(3),blue(1)]).  % true
?- not flag([blue(1),red(2)], [blue(1),red(2)]).  % true
