% Dates of the Gregorian calendar, also before it was in use. The year before 1 is 0.

date_days(date(Y,M,D), N) :-
    integer(N), integer(Y), integer(D),
    near_year(N, Y), between(1, 12, M),
    Next is M + 1, month_start(Y, M, First), month_start(Y, Next, End),
    D is N - First + 1, N is First + D - 1, First =< N, N < End.

% The mean length of a year gives the right one or the next. So a known day needs no equation solved.
near_year(N, Y) :- Y is 400 * (N + 719529) div 146097.
near_year(N, Y) :- Y is 400 * (N + 719529) div 146097 - 1.

% Years are counted from March here, which puts the leap day last.
month_start(Y, M, N) :-
    Year is Y + (M - 3) div 12, Month is (M - 3) mod 12,
    N is 365 * Year + Year div 4 - Year div 100 + Year div 400 + (153 * Month + 2) div 5 - 719468.
