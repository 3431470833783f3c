% An access policy. Asking who is allowed is easy in any Prolog; here we also ask who is denied.

role(ada, admin).
role(ben, engineer).
role(cleo, engineer).
role(dev, auditor).

grants(admin, _, _).
grants(engineer, read, source).
grants(engineer, write, source).
grants(auditor, read, _).

suspended(cleo).

allowed(User, Action, Resource) :-
    role(User, Role),
    grants(Role, Action, Resource),
    not suspended(User).

% Who is denied? Everybody but two, and that includes people whom the policy never names.
?- not allowed(User, write, source).

% Which of the staff may not read the payroll?
?- role(User, _), not allowed(User, read, payroll).

% What is the auditor denied?
?- not allowed(dev, Action, Resource).

% Who has a role, and yet may do nothing at all?
?- role(User, _), not allowed(User, _, _).

% A property of the whole policy: whoever may write a resource may read it.
?- forall(allowed(User, write, Resource), allowed(User, read, Resource)).
