//! Goals that are passed as terms.

use crate::case::Case;

#[test]
fn a_passed_goal_finds_its_module() {
    let case = Case::new(
        ":- use_module(old, []).\n:- use_module(new, []).\nholds(G) :- call(G).\n\
         rule(lost(P), (old:ok(P), \\+ new:ok(P))).\nrule(kept(P), old:(ok(P), new:ok(P))).\n\
         is(Name) :- rule(Name, G), holds(G).",
    );
    case.write("old.lp", ":- module(old, [ok/1]).\nok(a). ok(b).");
    case.write("new.lp", ":- module(new, [ok/1]).\nok(b).");
    let goals = ["findall(N, is(N), Ns), sort(Ns, [kept(b), lost(a)])", r"holds(old:ok(a)), \+ holds(new:ok(a))"];
    case.proves(&[], &goals);
}

#[test]
fn goals_as_data_keep_their_meaning() {
    let source = "holds(G) :- call(G).\nevery(G, L) :- maplist(G, L).\nwrite(a).\nsay(G) :- G = nl, holds(G).\n\
                  greeting --> [hi].\nparses(B, L) :- phrase(B, L).";
    let goals = [
        r"\+ holds(X = f(X))",
        r"holds(X \= a), \+ X = a, X = b",
        r"holds(not(X = a)), \+ X = a, X = b",
        r"holds((X < 3, X = 1)), holds(\+ (Y < 3 ; Y > 5)), \+ Y = 6, Y = 4",
        r"every(<(1), [2,X]), \+ X = 0, X = 3",
        r"every(write, [X]), X == a, every(emitted:write, [a]), \+ every(write, [b])",
        r"assertz(elsewhere:fine(1)), every(elsewhere:fine, [1]), \+ every(elsewhere:fine, [2])",
        r"assertz(mine(1)), every(mine, [1])",
        r"\+ holds(nothing), \+ holds(3)",
        r"findall(X, holds((1 < 2 -> X = yes ; X = no)), [yes]), findall(X, holds((2 < 1 *-> X = yes | X = no)), [no])",
        r"\+ not_holds((1 < 2 -> true ; fail)), not_holds((1 < 2 -> fail ; true))",
        r"holds(call(=, X, a)), X == a, holds(M:write(Y)), M = emitted, Y == a",
        r"holds(G), \+ G = fail, G = true",
        r"not_every(=(a), [a,b]), \+ not_every(=(a), [a])",
        r"parses((greeting, [you]), [hi,you]), \+ parses((greeting, [you]), [hi])",
        r"catch((say(_), fail), error(permission_error(call, _, nl/0), _), true)",
    ];
    Case::new(source).proves(&[], &goals);
}
