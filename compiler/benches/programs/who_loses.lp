% Two rule sets of 30 thresholds each, over 8 variables.

old(Age, Kids, Pay, Savings, Rent, Hours, Years, Care) :-
    Age >= 18, Age < 66, Kids >= 1, Hours >= 16, Pay =< 18000 + 4000 * min(Kids, 3), Savings =< 16000, Years >= 2,
    Rent >= 0, Care >= 0.
old(Age, Kids, Pay, Savings, Rent, Hours, Years, _) :-
    Age >= 25, Age < 66, Kids < 1, Hours >= 30, Pay =< 14000, Savings =< 10000, Years >= 5, Pay - 12 * Rent =< 9000.
old(Age, _, Pay, Savings, Rent, _, Years, _) :-
    Age >= 66, Pay + Savings / 20 =< 12000, Savings =< 25000, Years >= 10, Rent >= 200, Rent =< 1500.
old(Age, _, Pay, Savings, _, Hours, Years, Care) :-
    Age >= 16, Age < 66, Care >= 35, Hours + Care =< 70, Pay =< 7200, Savings =< 16000, Years >= 2.

new(Age, Kids, Pay, Savings, Rent, Hours, Years, Care) :-
    Age >= 18, Age < 67, Kids >= 1, Hours >= 20, Pay =< 20000 + 4500 * min(Kids, 2), Savings =< 12000, Years >= 3,
    Rent >= 0, Care >= 0.
new(Age, Kids, Pay, Savings, Rent, Hours, Years, _) :-
    Age >= 21, Age < 67, Kids < 1, Hours >= 30, Pay =< 15000, Savings =< 8000, Years >= 5, Pay - 10 * Rent =< 9500.
new(Age, _, Pay, Savings, Rent, _, Years, _) :-
    Age >= 67, Pay + Savings / 15 =< 13000, Savings =< 25000, Years >= 10, Rent >= 250, Rent =< 1400.
new(Age, _, Pay, Savings, _, Hours, Years, Care) :-
    Age >= 18, Age < 67, Care >= 30, Hours + Care =< 60, Pay =< 8000, Savings =< 12000, Years >= 3.

loses(Age, Kids, Pay, Savings, Rent, Hours, Years, Care) :-
    old(Age, Kids, Pay, Savings, Rent, Hours, Years, Care),
    not new(Age, Kids, Pay, Savings, Rent, Hours, Years, Care).
