% A typed language of numbers and truth values. Is its type system sound?

:- type exp ---> true ; false ; zero ; succ(exp) ; prev(exp) ; is_zero(exp) ; if(exp, exp, exp).
:- type ty ---> bool ; nat.
:- pred has_type(exp, ty).
:- pred step(exp, exp).

has_type(true, bool).
has_type(false, bool).
has_type(zero, nat).
has_type(succ(E), nat) :- has_type(E, nat).
has_type(prev(E), nat) :- has_type(E, nat).
has_type(is_zero(E), bool) :- has_type(E, nat).
has_type(if(C, A, B), T) :- has_type(C, bool), has_type(A, T), has_type(B, T).

% The same with a bug: the two branches need not have one type.
lax_type(true, bool).
lax_type(false, bool).
lax_type(zero, nat).
lax_type(succ(E), nat) :- lax_type(E, nat).
lax_type(prev(E), nat) :- lax_type(E, nat).
lax_type(is_zero(E), bool) :- lax_type(E, nat).
lax_type(if(C, A, B), T) :- lax_type(C, bool), lax_type(A, T), lax_type(B, _).

numeral(zero).
numeral(succ(E)) :- numeral(E).

value(true).
value(false).
value(E) :- numeral(E).

step(succ(E), succ(F)) :- step(E, F).
step(prev(zero), zero).
step(prev(succ(E)), E) :- numeral(E).
step(prev(E), prev(F)) :- step(E, F).
step(is_zero(zero), true).
step(is_zero(succ(E)), false) :- numeral(E).
step(is_zero(E), is_zero(F)) :- step(E, F).
step(if(true, A, _), A).
step(if(false, _, B), B).
step(if(C, A, B), if(D, A, B)) :- step(C, D).

% A step keeps the type, and what has a type is a value or can take a step.
:- has_type(E, T), step(E, F), not has_type(F, T).
:- has_type(E, _), not value(E), not step(E, _).
