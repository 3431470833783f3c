% The transpose of a matrix, one column at a time.

transpose(Rows, []) :- empty_rows(Rows).
transpose(Rows, [Column|Columns]) :- column(Rows, Column, Rest), transpose(Rest, Columns).

column([], [], []).
column([[X|Xs]|Rows], [X|Column], [Xs|Rest]) :- column(Rows, Column, Rest).

empty_rows([]).
empty_rows([[]|Rows]) :- empty_rows(Rows).

?- transpose([[a,b],[c,d]], [[a,c],[b,d]]).  % true
?- not transpose([[a,b],[c,d]], [[a,b],[c,d]]).  % true
