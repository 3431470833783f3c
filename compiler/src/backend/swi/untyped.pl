% Support: no variable has a type, so any disequations can be met together.

obvert_satisfiable(_).
obvert_explode(_, _).
obvert_unsettled(_, _, _) :- fail.
obvert_is_integer_type(_) :- fail.
