% A type checker for a small expression language. Negated, it generates ill-typed terms,
% such as a test suite for a compiler's error messages needs.

has_type(zero, nat).
has_type(yes, bool).
has_type(succ(E), nat) :- has_type(E, nat).
has_type(is_zero(E), bool) :- has_type(E, nat).
has_type(if(Test, Then, Else), Type) :-
    has_type(Test, bool),
    has_type(Then, Type),
    has_type(Else, Type).

well_typed(E) :- has_type(E, _).

% The expressions up to a depth, well typed or not.
expression(zero, _).
expression(yes, _).
expression(succ(E), s(Depth)) :- expression(E, Depth).
expression(is_zero(E), s(Depth)) :- expression(E, Depth).
expression(if(Test, Then, Else), s(Depth)) :-
    expression(Test, Depth),
    expression(Then, Depth),
    expression(Else, Depth).

?- has_type(if(is_zero(zero), succ(zero), zero), Type).

% Generate the ill-typed terms of depth 1.
?- expression(E, s(0)), not well_typed(E).

% Which types does a term not have?
?- not has_type(succ(zero), Type).

% Which small terms spoil this one when they fill its hole?
?- expression(Hole, 0), not well_typed(if(yes, Hole, zero)).
