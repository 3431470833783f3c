//! Arithmetic and type tests.

use itertools::Itertools;

use crate::case::Case;

#[test]
fn arithmetic_and_type_tests_agree_with_run() {
    let source = "value(X, E) :- X is E.\nless(X, Y) :- X < Y.\nname(X) :- atom(X).\nsize(L, N) :- length(L, N).\n\
                  upto(N, X) :- between(1, N, X).";
    let goals = "value(3,1+2) value(3.0,1+2) value(a,1) value(2,4/2) value(0.5,2^(-1)) value(0.0,0.0*(-1)) \
                 value(1,max(1,1.0)) value(1.0,min(1.0,1)) value(3.0,log2(8)) value(3.0,log(2,8)) value(1.0,2.0**0) \
                 value(2,succ(1)) value(1,trunc(1.5)) value(3,plus(1,2)) value(-2.0,copysign(2,-1)) value(-3,-7//2) \
                 less(9007199254740992.0,9007199254740993) less(1,inf) less(inf,1) less(1.0,1) name([]) name(1) \
                 name(\"s\") size([a,b],2) size([a],2) size(a,0) upto(3,3) upto(3,4)";
    Case::new(source).agrees(&goals.split(' ').collect_vec());
}

#[test]
fn arithmetic_and_type_tests_wait() {
    let source = "next(X, Y) :- Y is X + 1.\nwhole(X) :- integer(X).\nlate(Y) :- Y < X, two(X).\ntwo(2).";
    let goals = [
        r"next(X, Y), next(Y, Z), X = 1, Z == 3",
        r"next(X, Y), \+ Y = a, Y = 2, X == 1",
        r"not_next(X, 2), \+ X = 1, X = 2",
        r"not_whole(X), \+ X = 1, X = f(_)",
        r"late(Y), \+ Y = 2, Y = 1",
        r"next(X, Y), copy_term(X-Y, A-B, [G]), G == emitted:obvert_wait(B is A + 1), G, A = 4, B == 5",
        r"catch((next([1], _), fail), error(type_error(evaluable, _), _), true)",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn functions_agree_with_run_at_their_edges() {
    let goals = "value(29.0,log2(536870912)) value(29,ceiling(log2(536870912))) value(-3.0,log2(0.125)) \
                 value(0.0,log2(1)) value(3.321928094887362,log2(10)) value(0.0,1/inf) value(0,1/inf) \
                 value(0.5,10**400/(2*10**400)) value(0,1>>4294967296) value(1,1>>4294967296) \
                 value(-1,-7<<(-9223372036854775808)) value(0,0<<10**30) value(12,3>>(-2)) value(1.0,tanh(inf))";
    Case::new("value(X, E) :- X is E.").agrees(&goals.split(' ').collect_vec());
}
