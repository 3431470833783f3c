% A build takes 3 days, and starts on day 2 or later. Its test takes 2 days, after a pause of at most 4. The test rig
% is not free on days 8 to 10.

:- pred finishes(int).
:- pred rig_is_busy(int).

finishes(Day) :-
    integer(Build), Build >= 2, Build =< 4,
    integer(Test), Test >= Build + 3, Test =< Build + 7,
    Day =:= Test + 1,
    not rig_is_busy(Test), not rig_is_busy(Day).

rig_is_busy(Day) :- Day >= 8, Day =< 10.

?- finishes(Day).
?- Day > 5, not finishes(Day).
