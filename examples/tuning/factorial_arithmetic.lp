% The factorial of an integer.

factorial(0, 1).
factorial(N, F) :- N > 0, M is N - 1, factorial(M, G), F is N * G.

?- factorial(5, 120).  % true
?- not factorial(4, 25).  % true
?- not factorial(3, 6).  % false
