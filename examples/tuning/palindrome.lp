% A list that reads the same from both ends.

palindrome([]).
palindrome([_]).
palindrome([X|Xs]) :- app(Middle, [X], Xs), palindrome(Middle).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

?- palindrome([a,b,b,a]).  % true
?- not palindrome([a,b,c,a]).  % true
?- not palindrome([a,b,a]).  % false
