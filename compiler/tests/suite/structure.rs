//! `check`, `graph` and `transform`.

use crate::command::Folder;
use crate::snapshot::assert_command;

#[test]
fn classes() {
    let programs = [
        ("definite", "e(a,b).\nr(X,Y) :- e(X,Y).\nr(X,Y) :- r(X,Z), e(Z,Y).\n"),
        ("hierarchical", "q(a).\ns(b).\np(X) :- not q(X), s(X).\nt(X) :- not p(X).\n"),
        ("stratified", "e(a,b).\nr(a).\nr(Y) :- r(X), e(X,Y).\nlost(X) :- e(X,_), \\+ r(X).\n"),
        ("not_stratified", "e(a,b).\nsafe(X) :- e(X,_), forall(e(X,Y), ok(Y)).\nok(Y) :- safe(Y).\n"),
    ];
    for (name, source) in programs {
        assert_command("check", name, source, &Folder::with_program(source), "check test.lp");
    }
}

#[test]
fn graph() {
    let source = "'a \"<b>\"'(x).\np(X) :- member(X, [x]), not 'a \"<b>\"'(X), p(X).\n";
    let folder = Folder::with_program(source);
    assert_command("check", "graph", source, &folder, "graph test.lp");
    let svg = folder.obvert("graph test.lp --format svg").stdout;
    assert!(svg.contains("<svg") && svg.contains("&lt;b&gt;") && !svg.contains("<b>"), "{svg}");
}

const SETS: &str = "in(X, [X|_]).\nin(X, [_|L]) :- in(X, L).\nmeet(A, B) :- in(X, A), in(X, B).\nfirst(X, A) :- in(X, A), in(X, A), r.\nr :- r.\n";
const DEFINE: &str = "define((both(A, B) :- in(X, A), in(X, B))).\n";

fn transform(steps: &str) -> (Folder, crate::command::Outcome) {
    let folder = Folder::with_program(SETS);
    folder.write("steps", steps);
    let outcome = folder.obvert("transform test.lp --script steps -o out.lp");
    (folder, outcome)
}

#[test]
fn a_derivation_by_hand_gives_a_program_that_runs() {
    let steps = "fold(meet/2, 1, both/2). unfold(both/2, 1, 1). fold(both/2, 2, both/2). simplify. negate(in/2). negate(both/2). negate(meet/2).";
    let (folder, outcome) = transform(&format!("{DEFINE}{steps}"));
    outcome.gives(0, "");
    folder
        .obvert("run out.lp -q 'not_meet([a], [X])' -q 'not r'")
        .gives(0, "?- not_meet([a], [X]).\nX \\= a.\n\n?- not r.\ntrue.\n");
}

#[test]
fn an_unsound_step_is_refused() {
    for (steps, reason) in [
        (format!("{DEFINE}fold(both/2, 1, both/2)."), "could make a loop"),
        ("define((some(A) :- in(X, A))).\nfold(first/2, 1, some/1).".to_owned(), "would not stay local"),
        (format!("{DEFINE}fold(in/2, 1, both/2)."), "no instance"),
        ("fold(meet/2, 1, in/2).".to_owned(), "not introduced by `define`"),
        (format!("unfold(both/2, 1, 1).\n{DEFINE}"), "no predicate `both/2`"),
        ("define((d(X) :- d(X))).".to_owned(), "without recursion"),
        ("define((in(X, Y) :- X = Y)).".to_owned(), "new name"),
        ("unfold(in/2, 3, 1).".to_owned(), "has 2 clauses"),
        ("negate(meet/2).".to_owned(), "local variable `X`"),
        ("negate(in/2). negate(in/2).".to_owned(), "has a dual already"),
        ("negate(r/0).".to_owned(), "undefined, where they are false"),
        ("unfold(in/2).".to_owned(), "not a step"),
    ] {
        let (folder, outcome) = transform(&steps);
        outcome.gives(2, "").says("steps:").says(reason);
        assert_eq!(folder.read("out.lp"), None);
    }
}
