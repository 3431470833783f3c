% Package dependencies, from a CSV file. `orm` and `driver` need each other, so Prolog would loop.
% Here recursion over data is tabled by itself.

:- input(depends/2, 'data/depends.csv', [header(true)]).

installed_on_purpose(webapp).
installed_on_purpose(cli).

package(P) :- depends(P, _).
package(P) :- depends(_, P).

needs(P, Q) :- depends(P, Q).
needs(P, Q) :- needs(P, Between), depends(Between, Q).

wanted(P) :- installed_on_purpose(P).
wanted(P) :- installed_on_purpose(Top), needs(Top, P).

% What can be removed?
?- package(P), not wanted(P).

% Who is safe from a flaw in tls?
?- package(P), not needs(P, tls).

% What does the command-line tool not need? That is more than the packages that we know of.
?- not needs(cli, P).

% Which packages lie on a cycle?
?- needs(P, P).
