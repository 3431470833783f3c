% Maps as AVL trees (Adelson-Velsky and Landis, 1962), in the terms that SWI-Prolog has for them.
%
% A tree is `t`, or t(Key, Value, Lean, Left, Right). Lean is `<` if the left side is taller, `>` if the right side
% is, and otherwise `-`.

empty_assoc(t).

is_assoc(Tree) :- height(Tree, _), assoc_to_keys(Tree, Keys), is_ordset(Keys).

height(t, 0).
height(t(_,_,Lean,L,R), H) :- height(L, HL), height(R, HR), lean(HL, HR, Lean, H).

lean(HL, HL, -, H) :- H is HL + 1.
lean(HL, HR, <, H) :- HL =:= HR + 1, H is HL + 1.
lean(HL, HR, >, H) :- HR =:= HL + 1, H is HR + 1.

get_assoc(K, t(K,V,_,_,_), V).
get_assoc(K, t(J,_,_,L,_), V) :- K @< J, get_assoc(K, L, V).
get_assoc(K, t(J,_,_,_,R), V) :- K @> J, get_assoc(K, R, V).

get_assoc(K, t(K,V,Lean,L,R), V, t(K,New,Lean,L,R), New).
get_assoc(K, t(J,W,Lean,L,R), V, t(J,W,Lean,L1,R), New) :- K @< J, get_assoc(K, L, V, L1, New).
get_assoc(K, t(J,W,Lean,L,R), V, t(J,W,Lean,L,R1), New) :- K @> J, get_assoc(K, R, V, R1, New).

gen_assoc(K, t(_,_,_,L,_), V) :- gen_assoc(K, L, V).
gen_assoc(K, t(K,V,_,_,_), V).
gen_assoc(K, t(_,_,_,_,R), V) :- gen_assoc(K, R, V).

min_assoc(t(K,V,_,t,_), K, V).
min_assoc(t(_,_,_,L,_), K, V) :- min_assoc(L, K, V).

max_assoc(t(K,V,_,_,t), K, V).
max_assoc(t(_,_,_,_,R), K, V) :- max_assoc(R, K, V).

assoc_to_list(Tree, Pairs) :- pairs_onto(Tree, [], Pairs).
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).

pairs_onto(t, Pairs, Pairs).
pairs_onto(t(K,V,_,L,R), Rest, Pairs) :- pairs_onto(R, Rest, Later), pairs_onto(L, [K-V|Later], Pairs).

map_assoc(_, t).
map_assoc(G, t(_,V,_,L,R)) :- map_assoc(G, L), call(G, V), map_assoc(G, R).

map_assoc(_, t, t).
map_assoc(G, t(K,V,Lean,L,R), t(K,W,Lean,L1,R1)) :- map_assoc(G, L, L1), call(G, V, W), map_assoc(G, R, R1).

list_to_assoc(Pairs, Tree) :- keysort(Pairs, Sorted), ord_list_to_assoc(Sorted, Tree).

ord_list_to_assoc(Pairs, Tree) :-
    pairs_keys(Pairs, Keys), is_ordset(Keys), length(Pairs, N), tree_of(N, Pairs, [], Tree, _).

% The tree of the first N pairs, and its height. The left side gets the odd one.
tree_of(0, Pairs, Pairs, t, 0).
tree_of(N, Pairs, Rest, t(K,V,Lean,L,R), H) :-
    N > 0, NL is N // 2, NR is N - 1 - NL,
    tree_of(NL, Pairs, [K-V|Later], L, HL), tree_of(NR, Later, Rest, R, HR), lean(HL, HR, Lean, H).

put_assoc(K, Tree, V, New) :- inserted(Tree, K, V, New, _).

% The last argument, here and below, says whether the height changed.
inserted(t, K, V, t(K,V,-,t,t), true).
inserted(t(K,_,Lean,L,R), K, V, t(K,V,Lean,L,R), false).
inserted(t(J,W,Lean,L,R), K, V, New, Grew) :-
    K @< J, inserted(L, K, V, L1, Below), left_grew(Below, t(J,W,Lean,L1,R), New, Grew).
inserted(t(J,W,Lean,L,R), K, V, New, Grew) :-
    K @> J, inserted(R, K, V, R1, Below), right_grew(Below, t(J,W,Lean,L,R1), New, Grew).

del_min_assoc(Tree, K, V, New) :- without_min(Tree, K, V, New, _).

without_min(t(K,V,_,t,R), K, V, R, true).
without_min(t(J,W,Lean,L,R), K, V, New, Shrank) :-
    without_min(L, K, V, L1, Below), left_shrank(Below, t(J,W,Lean,L1,R), New, Shrank).

del_max_assoc(Tree, K, V, New) :- without_max(Tree, K, V, New, _).

without_max(t(K,V,_,L,t), K, V, L, true).
without_max(t(J,W,Lean,L,R), K, V, New, Shrank) :-
    without_max(R, K, V, R1, Below), right_shrank(Below, t(J,W,Lean,L,R1), New, Shrank).

del_assoc(K, Tree, V, New) :- without_key(Tree, K, V, New, _).

without_key(t(K,V,Lean,L,R), K, V, New, Shrank) :- joined(Lean, L, R, New, Shrank).
without_key(t(J,W,Lean,L,R), K, V, New, Shrank) :-
    K @< J, without_key(L, K, V, L1, Below), left_shrank(Below, t(J,W,Lean,L1,R), New, Shrank).
without_key(t(J,W,Lean,L,R), K, V, New, Shrank) :-
    K @> J, without_key(R, K, V, R1, Below), right_shrank(Below, t(J,W,Lean,L,R1), New, Shrank).

% The two sides of a root that is gone. The new root comes from the right only if that is taller.
joined(-, t, t, t, true).
joined(>, L, R, New, Shrank) :-
    without_min(R, K, V, R1, Below), right_shrank(Below, t(K,V,>,L,R1), New, Shrank).
joined(Lean, L, R, New, Shrank) :-
    Lean \= (>), without_max(L, K, V, L1, Below), left_shrank(Below, t(K,V,Lean,L1,R), New, Shrank).

left_grew(false, Tree, Tree, false).
left_grew(true, Tree, New, Grew) :- tipped_left(Tree, New), is_level(New, _, Grew).

right_grew(false, Tree, Tree, false).
right_grew(true, Tree, New, Grew) :- tipped_right(Tree, New), is_level(New, _, Grew).

left_shrank(false, Tree, Tree, false).
left_shrank(true, Tree, New, Shrank) :- tipped_right(Tree, New), is_level(New, Shrank, _).

right_shrank(false, Tree, Tree, false).
right_shrank(true, Tree, New, Shrank) :- tipped_left(Tree, New), is_level(New, Shrank, _).

% Whether it is, and whether it is not.
is_level(t(_,_,-,_,_), true, false).
is_level(t(_,_,<,_,_), false, true).
is_level(t(_,_,>,_,_), false, true).

% A tree whose left side has gained one on its right since its lean was noted, in balance again.
tipped_left(t(K,V,>,L,R), t(K,V,-,L,R)).
tipped_left(t(K,V,-,L,R), t(K,V,<,L,R)).
tipped_left(t(K,V,<,t(J,W,<,A,B),C), t(J,W,-,A,t(K,V,-,B,C))).
tipped_left(t(K,V,<,t(J,W,-,A,B),C), t(J,W,>,A,t(K,V,<,B,C))).
tipped_left(t(K,V,<,t(J,W,>,A,t(I,U,Lean,B,C)),D), t(I,U,-,t(J,W,Left,A,B),t(K,V,Right,C,D))) :-
    leans_below(Lean, Left, Right).

tipped_right(t(K,V,<,L,R), t(K,V,-,L,R)).
tipped_right(t(K,V,-,L,R), t(K,V,>,L,R)).
tipped_right(t(K,V,>,A,t(J,W,>,B,C)), t(J,W,-,t(K,V,-,A,B),C)).
tipped_right(t(K,V,>,A,t(J,W,-,B,C)), t(J,W,<,t(K,V,>,A,B),C)).
tipped_right(t(K,V,>,A,t(J,W,<,t(I,U,Lean,B,C),D)), t(I,U,-,t(K,V,Left,A,B),t(J,W,Right,C,D))) :-
    leans_below(Lean, Left, Right).

% The leans of the two sides after a double rotation, by that of the node that rose.
leans_below(<, -, >).
leans_below(-, -, -).
leans_below(>, <, -).
