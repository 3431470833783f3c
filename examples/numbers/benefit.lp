% A benefit with thresholds. Who is not eligible, and who loses by the reform?

eligible(Age, Children, Pay) :-
    Age >= 18, Age < 66, Children >= 1,
    Pay =< 18000 + 4000 * min(Children, 3).

eligible_after_reform(Age, Children, Pay) :-
    Age >= 18, Age < 66, Children >= 1,
    Pay =< 20000 + 4500 * min(Children, 2).

loses(Age, Children, Pay) :- eligible(Age, Children, Pay), not eligible_after_reform(Age, Children, Pay).

?- not eligible(Age, 2, Pay).
?- loses(40, 3, Pay).
?- loses(_, _, Pay), Pay =< 29000.
