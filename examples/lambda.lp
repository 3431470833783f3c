% The simply typed lambda calculus, with de Bruijn indices. The types of the program itself say what
% a well-formed term is, so negating the type checker gives ill-typed terms and no junk.

:- type index ---> z ; s(index).
:- type ty ---> unit ; arrow(ty, ty).
:- type term ---> nil ; var(index) ; lam(ty, term) ; app(term, term).
:- type list(T) ---> [] ; [T|list(T)].

:- pred lookup(index, list(ty), ty).
lookup(z, [Type|_], Type).
lookup(s(Index), [_|Context], Type) :- lookup(Index, Context, Type).

:- pred has_type(list(ty), term, ty).
has_type(_, nil, unit).
has_type(Context, var(Index), Type) :- lookup(Index, Context, Type).
has_type(Context, lam(From, Body), arrow(From, To)) :- has_type([From|Context], Body, To).
has_type(Context, app(Function, Argument), To) :-
    has_type(Context, Function, arrow(From, To)),
    has_type(Context, Argument, From).

:- pred well_typed(term).
well_typed(Term) :- has_type([], Term, _).

?- has_type([], lam(unit, var(z)), Type).

% Every term that these answers stand for is well formed, and none has a type.
?- not well_typed(Term).

% Which arguments does the identity on `unit` refuse, among the simplest?
?- (Argument = nil ; Argument = var(z) ; Argument = lam(unit, nil)),
   not well_typed(app(lam(unit, var(z)), Argument)).
