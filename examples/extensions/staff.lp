% A staff database. Try:
%   obvert update staff.lp -q 'transfer(ann, shoes)'
%   obvert update staff.lp -q 'close(toys, books)'

department(toys).
department(shoes).
department(books).

works(ann, toys).
works(bob, toys).     % part time
works(cy, shoes).
works(dee, books).

barred(bob, shoes).

staffed(D) :- works(_, D).

% Everybody works in a department that exists, and in none that bars them.
:- works(_Who, D), not department(D).
:- works(Who, D), barred(Who, D).

:- transaction transfer/2, poach/2, close/2.

transfer(Who, To) :- works(Who, From), -works(Who, From), +works(Who, To).

% The old department must keep somebody.
poach(Who, To) :- works(Who, From), transfer(Who, To), staffed(From).

close(D, To) :- works(Who, D), transfer(Who, To), -department(D).
