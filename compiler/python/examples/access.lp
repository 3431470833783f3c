% Who may read which path.

:- dynamic suspended/1.

role(ann, developer).
role(bo, operator).

grant(developer, '/src').
grant(operator, '/src/prod').
withheld(developer, '/src/prod').

under(Path, Path).
under(Path, Folder) :- atom_concat(Folder, '/', Prefix), atom_concat(Prefix, _, Path).

barred(Role, Path) :- withheld(Role, Prefix), under(Path, Prefix).

allowed(User, Path) :-
    role(User, Role),
    not suspended(User),
    grant(Role, Prefix),
    under(Path, Prefix),
    not barred(Role, Path).
