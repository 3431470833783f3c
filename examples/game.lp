% A game for two. They move a token in turn, and whoever cannot move has lost.
% A position wins if some move leads to one that does not.

move(a, b).
move(b, a).
move(b, c).
move(c, d).
move(e, f).
move(f, e).
move(g, e).

wins(Position) :- move(Position, Next), not wins(Next).

% Where neither player can force a win, `wins` is undefined: the game is drawn.
?- wins(Position).

?- not wins(d).
