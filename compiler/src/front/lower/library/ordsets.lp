% Sets as lists in the standard order, without duplicates.

is_ordset([]).
is_ordset([X|Set]) :- ascends_from(Set, X).

ascends_from([], _).
ascends_from([Y|Set], X) :- X @< Y, ascends_from(Set, Y).

list_to_ord_set(L, Set) :- sort(L, Set).

ord_empty([]).

ord_seteq(Set, Set).

ord_memberchk(X, [X|_]).
ord_memberchk(X, [Y|Set]) :- X @> Y, ord_memberchk(X, Set).

ord_add_element(Set, X, Larger) :- ord_union(Set, [X], Larger).

ord_del_element(Set, X, Smaller) :- ord_subtract(Set, [X], Smaller).

ord_selectchk(X, [X|Set], Set) :- is_before(Set, X).
ord_selectchk(X, [Y|Set], [Y|Rest]) :- X @> Y, ord_selectchk(X, Set, Rest).

is_before([], _).
is_before([Y|_], X) :- X @< Y.

ord_subset([], _).
ord_subset([X|A], [X|B]) :- ord_subset(A, B).
ord_subset([X|A], [Y|B]) :- X @> Y, ord_subset([X|A], B).

ord_intersect([X|_], [X|_]).
ord_intersect([X|A], [Y|B]) :- X @< Y, ord_intersect(A, [Y|B]).
ord_intersect([X|A], [Y|B]) :- X @> Y, ord_intersect([X|A], B).

ord_disjoint([], _).
ord_disjoint([_|_], []).
ord_disjoint([X|A], [Y|B]) :- X @< Y, ord_disjoint(A, [Y|B]).
ord_disjoint([X|A], [Y|B]) :- X @> Y, ord_disjoint([X|A], B).

ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).

ord_union([], B, B).
ord_union([X|A], [], [X|A]).
ord_union([X|A], [Y|B], [X|C]) :- X @< Y, ord_union(A, [Y|B], C).
ord_union([X|A], [X|B], [X|C]) :- ord_union(A, B, C).
ord_union([X|A], [Y|B], [Y|C]) :- X @> Y, ord_union([X|A], B, C).

ord_union(A, B, Union, New) :- ord_union(A, B, Union), ord_subtract(B, A, New).

ord_intersection([Set|Sets], Common) :- common_to(Sets, Set, Common).

common_to([], Common, Common).
common_to([Set|Sets], Before, Common) :- ord_intersection(Before, Set, After), common_to(Sets, After, Common).

ord_intersection([], _, []).
ord_intersection([_|_], [], []).
ord_intersection([X|A], [Y|B], C) :- X @< Y, ord_intersection(A, [Y|B], C).
ord_intersection([X|A], [X|B], [X|C]) :- ord_intersection(A, B, C).
ord_intersection([X|A], [Y|B], C) :- X @> Y, ord_intersection([X|A], B, C).

ord_intersection(A, B, Common, Others) :- ord_intersection(A, B, Common), ord_subtract(B, A, Others).

ord_intersect(A, B, Common) :- ord_intersection(A, B, Common).

ord_subtract([], _, []).
ord_subtract([X|A], [], [X|A]).
ord_subtract([X|A], [Y|B], [X|C]) :- X @< Y, ord_subtract(A, [Y|B], C).
ord_subtract([X|A], [X|B], C) :- ord_subtract(A, B, C).
ord_subtract([X|A], [Y|B], C) :- X @> Y, ord_subtract([X|A], B, C).

ord_symdiff([], B, B).
ord_symdiff([X|A], [], [X|A]).
ord_symdiff([X|A], [Y|B], [X|C]) :- X @< Y, ord_symdiff(A, [Y|B], C).
ord_symdiff([X|A], [X|B], C) :- ord_symdiff(A, B, C).
ord_symdiff([X|A], [Y|B], [Y|C]) :- X @> Y, ord_symdiff([X|A], B, C).
