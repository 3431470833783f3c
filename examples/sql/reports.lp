% Who works under whom, and what a manager should look at. The facts are two tables.
:- input(employee(id: int, name: atom, boss: optional(int), salary: int)).
:- input(trained(id: int, course: atom)).

mandatory(safety).
mandatory(privacy).

:- table under/2.
under(Person, Boss) :- employee(Person, _, Boss, _), Boss \= null.
under(Person, Boss) :- under(Person, Middle), employee(Middle, _, Boss, _), Boss \= null.

lacks(Name, Course) :- employee(Id, Name, _, _), mandatory(Course), not trained(Id, Course).

payroll(Name, Total) :-
    employee(Id, Name, _, _),
    aggregate_all(sum(Pay), (under(Person, Id), employee(Person, _, _, Pay)), Total).
