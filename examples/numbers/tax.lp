% Income tax in three bands.

tax(Income, 0) :- Income =< 12000.
tax(Income, Tax) :- Income > 12000, Income =< 50000, Tax is (Income - 12000) * 0.2.
tax(Income, Tax) :- Income > 50000, Tax is 7600 + (Income - 50000) * 0.4.

keeps_at_least(Income, Net) :- tax(Income, Tax), Income - Tax >= Net.

?- tax(60000, Tax).
?- keeps_at_least(Income, 48400).
?- not keeps_at_least(Income, 20000).
