//! Tabled predicates.

use crate::case::proves_with_tables;

#[test]
fn a_table_takes_and_gives_constraints() {
    let source = r"
        :- table strip/2, big/2, apart/3, twin/3.
        strip(X, X).
        strip(f(X), Y) :- strip(X, Y).
        big(N, 0) :- N > 3.
        big(N, s(M)) :- big(N, M).
        apart(X, Y, 0) :- X \= Y, X \= g(_).
        apart(X, Y, s(N)) :- apart(Y, X, N).
        twin(X, X, 0).
        twin(X, Y, s(N)) :- twin(X, Y, N).
    ";
    let goals = [
        r"dif(X, f(b)), findall(X, strip(f(f(b)), X), Xs), msort(Xs, [b,f(f(b))])",
        r"big(N, s(0)), \+ N = 3, N = 5",
        r"big(N, s(0)), big(N, 0), apart(N, 4, s(0)), \+ N = 4, N = 6",
        r"apart(X, Y, s(0)), \+ X = Y, \+ Y = g(1), X = g(1)",
        r"freeze(X, throw(woken)), apart(X, a, 0)",
        r"\+ twin(X, f(X), s(0)), twin(Y, f(Z), s(0)), Y == f(Z)",
    ];
    proves_with_tables(source, &goals);
}

#[test]
fn a_table_ends_on_answers_that_repeat_or_are_covered() {
    let source = r"
        :- table path/3, wide/2, above/2, far/2, sure/1.
        link(X, Y) :- X \= Y, Y \= g(_).
        path(X, Y, 0) :- link(X, Y).
        path(X, Z, 0) :- X \= b, path(X, Y, 0), path(Y, Z, 0).
        path(X, Y, s(N)) :- path(X, Y, N).
        wide(X, 0) :- X \= a.
        wide(f(X), N) :- wide(X, N).
        wide(a, s(N)) :- wide(a, N).
        wide(a, s(0)).
        above(X, 0) :- X > 0.
        above(X, N) :- Y * Y > X, above(X, N), Y < 9.
        above(X, s(N)) :- above(X, N).
        far(X, 0) :- not wide(X, 0).
        far(X, N) :- far(Y, N), not path(X, Y, N).
        sure(a).
        sure(s(X)) :- sure(X).
        sure(X) :- count(Y), sure(f(X, Y)).
        count(0).
        count(s(N)) :- count(N).
    ";
    let goals = [
        r"findall(x, path(_, _, 0), [_|_]), path(a, a, 0), \+ path(b, b, 0), \+ path(a, g(1), 0)",
        r"path(X, Y, 0), X = Y, \+ X = b",
        r"findall(X, wide(X, 0), [Y]), \+ Y = a",
        r"findall(X, above(X, 0), [Y]), \+ Y = 0, Y = 1",
        r"findall(X, far(X, 0), [_|_])",
        r"sure(a)",
    ];
    proves_with_tables(source, &goals);
}

#[test]
fn doubts_pass_through_tables() {
    let source = r"
        :- table q/2, loop/2.
        q(yes, 0).
        q(odd, 0) :- undefined.
        q(far, 0) :- X * X < 0.
        q(both, 0) :- q(far, 0).
        q(both, 0) :- q(yes, 0).
        q(X, s(N)) :- q(X, N).
        loop(a, 0).
        loop(b, 0) :- X * X < 0, loop(a, 0), loop(_, 0).
        loop(c, 0) :- undefined, loop(Y, 0), Y = a.
        loop(d, 0) :- loop(Y, 0), Y \= b, Y \= c.
        loop(X, s(N)) :- loop(X, N).
    ";
    let goals = [
        r"\+ not_q(yes, s(0)), \+ not_q(both, s(0)), call_delays(not_q(no, s(0)), true)",
        r"call_delays(q(odd, s(0)), Delays), Delays \== true",
        r"call_delays(not_q(odd, s(0)), Delays), Delays \== true",
        r"catch((not_q(far, s(0)), fail), error(instantiation_error, _), true)",
        r"catch((not_loop(b, s(0)), fail), error(instantiation_error, _), true)",
        r"call_delays(not_loop(c, s(0)), Delays), Delays \== true",
        r"\+ not_loop(d, s(0)), not_loop(X, 0), \+ X = a, X = e",
    ];
    proves_with_tables(source, &goals);
}

#[test]
fn a_table_may_negate_itself() {
    let source = r"
        :- table wins/2, even/1.
        move(a, b). move(b, a). move(b, c). move(c, d).
        move(p, q). move(q, p). move(p, r).
        move(s, t). move(t, u). move(u, s). move(s, v). move(top, s). move(top, u).
        wins(X, 0) :- move(X, Y), not wins(Y, 0).
        wins(X, s(N)) :- wins(X, N).
        even(0).
        even(N) :- N > 0, M is N - 1, not even(M).
    ";
    let goals = [
        r"findall(X, call_delays(wins(X, s(0)), true), Xs), sort(Xs, [c,p,s,t,top])",
        r"findall(X, (call_delays(wins(X, 0), Delays), Delays \== true), Xs), sort(Xs, [a,b])",
        r"call_delays(not_wins(q, 0), true), call_delays(not_wins(a, 0), Delays), Delays \== true",
        r"even(40), not_even(41), even(N), \+ N = 3, N = 4",
    ];
    proves_with_tables(source, &goals);
}
