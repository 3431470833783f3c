% Roles that inherit from each other, with a cycle: editors and reviewers stand in for one another.

inherits(owner, editor).
inherits(editor, reviewer).
inherits(reviewer, editor).
inherits(reviewer, reader).

grant(reader, read).
grant(reviewer, comment).
grant(editor, write).
grant(owner, _).

% A revocation holds for a role even if it inherits the right.
revoked(reviewer, write).

may(Role, Action) :- grant(Role, Action), not revoked(Role, Action).
may(Role, Action) :- inherits(Role, Other), may(Other, Action), not revoked(Role, Action).

?- may(reviewer, Action).

% An answer can hold a variable: the owner may do anything.
?- may(owner, Action).

% What may an editor not do?
?- not may(editor, Action).

% Who may not write?
?- not may(Role, write).
