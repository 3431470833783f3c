% A queue as a difference list with a count, driven by a list of operations.

serves(Operations) :- serve(Operations, queue(0, Q, Q)).

serve([], _).
serve([Operation|Operations], Q) :- step(Operation, Q, Q1), serve(Operations, Q1).

step(put(X), queue(N, Front, [X|Back]), queue(s(N), Front, Back)).
step(get(X), queue(s(N), [X|Front], Back), queue(N, Front, Back)).

?- serves([put(a),put(b),get(a),get(b)]).  % true
?- not serves([put(a),put(b),get(b)]).  % true
