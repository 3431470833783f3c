//! What goals mean, as tables of queries and their answers.

use crate::search::{Allowance, check, load, summaries};

#[test]
fn equations_and_disequations() {
    check(
        "same(X, X). twins(g(X, X)).",
        &[
            ("f(X, b) == f(a, Y)", "X = a, Y = b"),
            ("same(X, f(X))", "false"),
            ("not same(X, f(X))", "true"),
            ("dif(X, a), X \\== b, X != c", r"X \= a, X \= b, X \= c"),
            ("dif(X, f(_))", "true"),
            (r"X \= f(_)", r"X \= f(_)"),
            (r"X \= f(a), X \= f(_)", r"X \= f(_)"),
            ("dif(X, Y), X = f(Z), Y = f(Z)", "false"),
            ("not twins(T)", r"T \= g(_A,_A)"),
            ("not twins(g(A, B))", r"A \= B"),
            ("1 = 1.0", "false"),
            ("\"a\" = a", "false"),
            ("member(X, [a, a, b])", "X = a | X = b"),
        ],
    );
}

#[test]
fn heads_that_only_the_occurs_check_keeps_apart() {
    check(
        "p(X, f(X)). p(X, X) :- q(X). q(a).",
        &[
            ("not p(a, B), member(B, [a, b, f(a)])", "B = b"),
            ("not p(A, A), member(A, [a, b, f(a)])", "A = b | A = f(a)"),
        ],
    );
}

#[test]
fn an_error_counts_only_where_it_matters() {
    check(
        "nonzero(X) :- X > 0, Y is X - 1, (Y = 0 ; nonzero(Y)). big(X) :- nonzero(X), 10 / X > 1. p :- 1 / 0 > 1. p.",
        &[
            ("member(X, [0, 1]), 10 / X > 1, X \\= 0", "X = 1"),
            ("not big(X), member(X, [0, 20])", "X = 0 | X = 20"),
            ("p", "true"),
            ("member(X, [1, 0, 2]), Y is 2 // X", "X = 1, Y = 2 | error"),
        ],
    );
}

#[test]
fn scope() {
    let program = r"
        owns(ann, cat). rents(bob, van). person(ann). person(bob). person(cy).
        lacks_something(P) :- not owns(P, Thing).
        lacks_all(P) :- not owns(P, _Thing).
        prolog(P) :- \+ owns(P, Thing).
        twice(P) :- \+ owns(P, T), \+ rents(P, T).
        shared(P) :- \+ owns(P, T), T = van.
        branches(P) :- ( rents(P, T) ; \+ owns(P, T) ).
        nested :- \+ (person(P), \+ owns(P, _)).
    ";
    check(
        program,
        &[
            ("lacks_something(ann)", "true"),
            ("lacks_all(P)", r"P \= ann"),
            ("prolog(P)", r"P \= ann"),
            ("twice(P)", r"P \= ann, P \= bob"),
            ("shared(ann)", "true"),
            ("branches(ann)", "false"),
            ("nested", "false"),
            (r"\+ owns(ann, T)", r"T \= cat"),
            (r"\+ owns(ann, _T)", "false"),
            ("not not owns(P, T)", "P = ann, T = cat"),
            ("not owns(P, _), person(P)", "P = bob | P = cy"),
        ],
    );
}

#[test]
fn quantifiers() {
    check(
        "likes(ann, tea). likes(bob, tea). likes(bob, jam). person(ann). person(bob).",
        &[
            ("some([P], likes(P, F))", "F = jam | F = tea"),
            ("all([P], (not person(P) ; likes(P, F)))", "F = tea"),
            ("all([P], person(P))", "false"),
            ("all([P], some([Q], dif(P, Q)))", "true"),
            ("some([Q], all([P], dif(P, Q)))", "false"),
            ("X = jam, some([X], person(X))", "X = jam"),
            ("forall(person(P), likes(P, F))", "true"),
            ("forall(person(P), likes(P, jam))", "false"),
            ("likes(bob, F), forall(person(P), likes(P, F))", "F = tea"),
            ("forall(fail, fail)", "true"),
        ],
    );
}

#[test]
fn if_then_else() {
    let program = "
        kind(X, K) :- ( member(X, [a, e]) -> K = vowel ; K = other ).
        sign(X, S) :- ( X < 0 -> S = minus ; X > 0 -> S = plus ; S = zero ).
        first(L, Y) :- ( member(X, L) -> Y = X ; Y = none ).
    ";
    check(
        program,
        &[
            ("kind(X, vowel)", "X = a | X = e"),
            ("kind(X, other)", r"X \= a, X \= e"),
            ("not kind(e, K), member(K, [vowel, other, odd])", "K = odd | K = other"),
            ("sign(-2, A), sign(0, B), sign(5, C)", "A = minus, B = zero, C = plus"),
            ("first([a, b], Y)", "Y = a | Y = b"),
            ("first([], Y)", "Y = none"),
            ("(fail -> true)", "false"),
        ],
    );
}

#[test]
fn integers() {
    check(
        "",
        &[
            ("X is 2 + 3 * 4 - 1", "X = 13"),
            ("A is -7 // 2, B is -7 div 2, C is -7 mod 2, D is -7 rem 2", "A = -3, B = -4, C = 1, D = -1"),
            ("A is abs(-3), B is min(2, 5), C is gcd(12, 18), D is sign(-9)", "A = 3, B = 2, C = 6, D = -1"),
            (r"A is 6 /\ 3, B is 6 \/ 3, C is 6 xor 3, D is -8 >> 1", "A = 2, B = 7, C = 5, D = -4"),
            ("X is 0'a + 0xff + 0b11", "X = 355"),
            ("X is 2 ^ 100", "X = 1267650600228229401496703205376"),
            ("X is 9223372036854775807 + 1", "X = 9223372036854775808"),
            ("X is -9223372036854775808 // -1", "X = 9223372036854775808"),
            ("X is 1 << 64", "X = 18446744073709551616"),
            ("X is 2 ^ 70 - 2 ^ 70 + 1, X = 1", "X = 1"),
            ("X is 2 ^ 62, not X = 4611686018427387904", "false"),
            ("E = 1 + 2, X is E * 2", "E = 1+2, X = 6"),
            ("X is 1 mod 0", "error"),
            ("not a < 1", "error"),
        ],
    );
}

#[test]
fn floats() {
    check(
        "",
        &[
            ("A is 7 / 2, B is 6 / 2, C is 1.5 * 2", "A = 3.5, B = 3, C = 3.0"),
            ("X is 0.1 + 0.2", "X = 0.30000000000000004"),
            ("A is floor(-2.5), B is round(2.5), C is sqrt(16)", "A = -3, B = 3, C = 4.0"),
            ("1 =:= 1.0", "true"),
            ("1 is 1.0", "false"),
            ("not 1 is 1.0", "true"),
            ("X is 1.0e308 * 10", "error"),
        ],
    );
}

#[test]
fn arithmetic_waits() {
    check(
        "adult(Age) :- Age >= 18. next(X, Y) :- Y is X + 1.",
        &[
            ("Y is X + 1, X = 2", "Y = 3, X = 2"),
            ("X > 1, member(X, [1, 2, 3])", "X = 2 | X = 3"),
            ("not adult(A)", "A < 18"),
            ("not X <= 3", "X > 3"),
            ("X < 3, X > 5", "false"),
            ("X < 3, X < 5", "X < 3"),
            ("X >= 3, X =< 3, X =\\= 3", "false"),
            ("not next(1, Y)", r"Y \= 2"),
            ("not next(X, 3), member(X, [1, 2])", "X = 1"),
            ("X < Y", "X < Y"),
            ("adult(_)", "true"),
            ("_X * _X =:= 2", "unknown"),
        ],
    );
}

#[test]
fn type_tests() {
    check(
        "thing(1). thing(2.5). thing(a). thing(f(a)).",
        &[
            ("integer(X), thing(X)", "X = 1"),
            ("number(X), thing(X)", "X = 1 | X = 2.5"),
            ("atom(X), thing(X)", "X = a"),
            ("atomic(X), thing(X)", "X = 1 | X = 2.5 | X = a"),
            ("not integer(X), thing(X)", "X = 2.5 | X = a | X = f(a)"),
            ("not number(X), thing(X)", "X = a | X = f(a)"),
            ("not atom(X), thing(X)", "X = 1 | X = 2.5 | X = f(a)"),
            ("not atomic(X), thing(X)", "X = f(a)"),
            ("integer(100000000000000000000)", "true"),
            ("integer(X)", "integer(X)"),
            ("integer(X), atom(X)", "false"),
            ("integer(X), not number(X)", "false"),
        ],
    );
}

#[test]
fn calls() {
    let program = "
        edge(a, b). edge(b, c). seven(1, 2, 3, 4, 5, 6, 7).
        twice(G, X, Z) :- call(G, X, Y), call(G, Y, Z).
        holds(G) :- G.
    ";
    check(
        program,
        &[
            ("call(edge(a), Y)", "Y = b"),
            ("twice(edge, X, Z)", "X = a, Z = c"),
            ("not twice(edge, a, Z)", r"Z \= c"),
            ("call(seven, 1, 2, 3, 4, 5, 6, X)", "X = 7"),
            ("call(G, a, Y), G = edge", "G = edge, Y = b"),
            ("holds((edge(X, _), not edge(X, c)))", "X = a"),
            ("not holds((X = a ; X = b))", r"X \= a, X \= b"),
            ("call(<, 1, 2)", "true"),
            ("call(call, edge, b, Y)", "Y = c"),
        ],
    );
}

#[test]
fn grammar_rules() {
    let program = r"
        greeting --> [hello], ( [world] ; [there] ).
        as(0) --> [].
        as(N) --> [a], as(M), { N is M + 1 }.
        other --> \+ [a], [_].
        peek(X), [X] --> [X].
    ";
    check(
        program,
        &[
            ("phrase(greeting, [hello, W])", "W = there | W = world"),
            ("not phrase(greeting, [hello, W])", r"W \= there, W \= world"),
            ("phrase(as(N), [a, a, a])", "N = 3"),
            ("phrase(as(1), [a, b], Rest)", "Rest = [b]"),
            ("not phrase(as(N), [a, a]), between(0, 3, N)", "N = 0 | N = 1 | N = 3"),
            ("phrase(other, [X])", r"X \= a"),
            ("phrase(peek(X), [a], Rest)", "X = a, Rest = [a]"),
            ("member(_G, [([a], greeting)]), phrase(_G, [A, hello, world])", "A = a"),
        ],
    );
}

#[test]
fn operators_and_names() {
    let program = "
        :- op(700, xfx, likes).
        :- op(200, xfy, and).
        ann likes tea and jam.
        größe('Zoë B', \"text\").
    ";
    check(
        program,
        &[
            ("ann likes X", "X = tea and jam"),
            ("not ann likes tea and X", r"X \= jam"),
            ("X = (a likes b)", "X = (a likes b)"),
            ("größe(Who, What)", "Who = 'Zoë B', What = \"text\""),
        ],
    );
}

#[test]
fn frames() {
    let program = r"
        :- dual(on/1, off/1).
        on(lamp). off(X) :- X \= lamp.
        p(a). not_p(b).
    ";
    check(
        program,
        &[
            ("not on(X)", r"X \= lamp"),
            ("not off(X)", "X = lamp"),
            ("not on(X), not off(X)", "false"),
            ("not p(X)", r"X \= a"),
            ("not p(X), not_p(X)", "X = b"),
        ],
    );
    // Only a frame that is not a true negation shows that it is used.
    check(":- dual(on/1, off/1). on(lamp). off(fan).", &[("not on(X)", "X = fan")]);
}

#[test]
fn prologs_directives_are_accepted() {
    let program = "
        :- module(m, [p/1]).
        :- use_module(library(lists)).
        :- dynamic q/1.
        :- discontiguous p/1.
        :- initialization(main).
        :- set_prolog_flag(double_quotes, codes).
        p(a).
        #show p/1.
    ";
    check(program, &[("p(X), not q(X)", "X = a")]);
}

#[test]
fn undefined() {
    check(
        "p(a). p(b) :- undefined.",
        &[
            ("p(X)", "X = a | X = b (undefined)"),
            ("not p(b)", "true (undefined)"),
            ("p(b), fail", "false"),
            ("p(b) ; p(a)", "true"),
        ],
    );
}

const ENDLESS: &str = "
    loop(X) :- loop(f(X)).
    either(X) :- loop(X).
    either(a).
    both(X) :- loop(X), X = a.
    nat(s(X)) :- nat(X).
    nat(0).
    even(0).
    even(s(X)) :- not even(X).
    wrapped(g(_)).
";

#[test]
fn an_endless_goal_hides_no_verdict() {
    check(
        ENDLESS,
        &[
            ("either(a)", "true"),
            ("not either(a)", "false"),
            ("not both(b)", "true"),
            ("loop(a), fail", "false"),
            ("nat(X), wrapped(X)", "false"),
            ("not even(X), X = s(s(0))", "false"),
            ("nat(_X), not even(_X)", "true"),
            ("forall(nat(X), not wrapped(X))", "true"),
            ("forall(nat(X), even(X))", "false"),
        ],
    );
}

#[test]
fn an_endless_branch_starves_no_answer() {
    for (goal, answer) in [
        ("nat(X)", "X = 0"),
        ("nat(X) ; X = last", "X = last"),
        ("nat(X), nat(Y)", "X = s(s(0)), Y = s(s(0))"),
        ("not even(X)", "X = s(s(s(0)))"),
    ] {
        let (program, operators) = load(ENDLESS, &[goal.to_owned()]);
        let found = summaries(program, &operators, Allowance { steps: 5_000_000, answers: 300 }).concat();
        assert!(found.split(" | ").any(|each| each == answer), "{goal} does not give {answer}");
    }
}

#[test]
fn goals_as_data() {
    let text = r#"
        solve(call(G, X)) :- call(G, X).
        q(a).
        qualified(lists:member(a, [a])). closure(m:q). body("ab")."#;
    check(text, &[("solve(call(q, X))", "X = a"), ("solve(call(call(q), X))", "X = a"), ("call(m:q, X)", "X = a")]);
    check(text, &[("qualified(_G), call(_G)", "true"), ("closure(_G), call(_G, X)", "X = a")]);
    check(text, &[("body(_G), phrase(_G, L)", "L = [97,98]")]);
    check(":- table l/2.\nl(G, X) :- call(G, X, Y), l(G, Y).\ne(X, Y) :- Y is (X + 1) mod 3.", &[("l(e, 0)", "false")]);
}

#[test]
fn a_ratio_of_huge_integers() {
    let goal = "_X is (2 ^ 1005 + 1) / 1000, _X =:= 2.0 ** 1005 / 1000, Y is (2 ^ 2000 + 1) / 2 ^ 2001";
    check("", &[(goal, "Y = 0.5"), ("(2 ^ 1020 + 1) / 3 > 1.0e306", "true"), ("X is (2 ^ 2000 + 1) / 3", "error")]);
}

#[test]
fn an_error_in_a_table_counts_only_where_it_matters() {
    let text = "e(a, 1). e(1, 2). ok(1).
        r(X) :- e(X, _), X > 0, ok(X). r(X) :- r(Y), e(Y, X).
        s(X) :- e(X, _), X > 0. s(X) :- s(Y), e(Y, X).
        :- table t/1. t(f(Y)) :- _X is 1 / 0, ok(Y).";
    check(text, &[("r(X)", "X = 1 | X = 2"), ("s(X)", "error"), ("t(X)", "error")]);
}

#[test]
fn a_value_that_is_called_is_false() {
    check("p(X) :- X = 1, call(X, a).\np(2).", &[("not p(X)", r"X = 1 | X \= 1, X \= 2"), ("call(1)", "false")]);
}
