//! `explain`, `tree`, `diagnose` and `repl`, as their users see them.

use itertools::Itertools;

use crate::command::{Folder, Outcome, feed};
use crate::snapshot::{assert_command, assert_dialogue};

const STACK: &str = r"
weight(crate, 4). weight(drum, 7). weight(safe, 9).
fragile(safe).
stack(A, B) :- weight(A, X), weight(B, Y), X + 2 < Y, A \= B, not fragile(B).";
const GRAPH: &str = "
edge(a, b). edge(b, a). edge(b, c).
reach(X, Y) :- edge(X, Y).
reach(X, Y) :- edge(X, Z), reach(Z, Y).
win(X) :- edge(X, Y), edge(Y, X), not win(Y).";
const LISTS: &str = r"
within(Xs, Ys) :- forall(member(Z, Xs), member(Z, Ys)).
small(X) :- X < 5.
fine(L) :- maplist(small, L), ( L = [] ; L = [_|_], \+ member(0, L) ).";
const LOOPS: &str = "
r(h(Y)) :- r(Y).
s(g(_)).
q(a).";
const BUGGY: &str = "
subset(Xs, Ys) :- forall(in(Z, Xs), in(Z, Ys)).
in(X, [X|_]).
in(_, [Y|T]) :- in(Y, T).";
const CORRECT: &str = "
subset(Xs, Ys) :- forall(in(Z, Xs), in(Z, Ys)).
in(X, [X|_]).
in(X, [_|T]) :- in(X, T).";
const TYPED: &str = "
:- type nat ---> s(nat) ; 0.
:- pred even(nat).
:- pred any(nat).
even(0).
even(s(s(X))) :- even(X).
any(0).
any(s(_)).
gap :- some([X], not any(X)).";
const MARKUP: &str = r#"note('<script>"&amp;\\N</script>')."#;

fn folder(source: &str) -> Folder {
    let folder = Folder::with_program(source.trim_start());
    folder.write("right.lp", CORRECT);
    folder
}

fn run(source: &str, arguments: &str) -> Outcome {
    folder(source).obvert(arguments)
}

#[test]
fn explanations() {
    let doubling = "twice(0).\ntwice(N) :- N > 0, M is N - 1, twice(M), twice(M).\n:- table twice/1.";
    for (name, source, arguments) in [
        ("true", STACK, "'stack(A, B)'"),
        ("false", STACK, "'stack(drum, B)'"),
        ("json", STACK, "'stack(A, drum)' --format json"),
        ("html", GRAPH, "'win(a)' --format html"),
        ("loop", GRAPH, "'not reach(a, d)'"),
        ("undefined", GRAPH, "'win(a)'"),
        ("completion", GRAPH, "'reach(a, d)' --semantics completion"),
        ("forall", LISTS, "'within([1,2], [2,1])'"),
        ("counterexample", LISTS, "'within([1,4], [1])'"),
        ("disjunction", LISTS, "'fine([0])'"),
        ("higher_order", LISTS, "'fine([1])'"),
        ("constrained", LISTS, "'not member(X, [a]), small(N)'"),
        ("shared", doubling, "'twice(2)'"),
        ("cut", doubling, "'twice(100)' --steps 6"),
        ("typed", TYPED, "'any(N), dif(N, 0)'"),
        ("exhausted", TYPED, "gap"),
        ("fault", LISTS, "'small(a)'"),
    ] {
        let arguments = format!("explain test.lp -q {arguments}");
        assert_command("inspect", &format!("explain_{name}"), source, &folder(source), &arguments);
    }
}

#[test]
fn a_very_deep_proof_is_cut_with_a_count() {
    let source = "count(0).\ncount(N) :- N > 0, M is N - 1, count(M).";
    let printed = run(source, "explain test.lp -q 'count(1000000)'").stdout;
    assert!(printed.lines().count() < 250 && printed.contains("… at least "), "{printed}");
}

#[test]
fn a_row_of_a_table_is_cited_by_its_line() {
    let source = (1..=300).map(|number| format!("n({number}).\n")).join("") + "n(X) :- e(X, _).\n";
    let folder = folder(&source);
    folder.write("e.csv", "a,1\n\"b c\",2\n");
    let explain = |goal: &str| folder.obvert(&format!("explain test.lp --facts e=e.csv -q \"{goal}\""));
    explain("n(250)").gives(0, "true.\n✓ n(250)  % fact, test.lp:250\n");
    explain("n('b c')").gives(0, "true.\n✓ n('b c')  % test.lp:301\n└─ ✓ e('b c',2)  % fact, e.csv:2\n");
}

#[test]
fn a_row_is_cited_in_the_file_that_holds_it() {
    let folder = folder("e(own, 0).\n:- input(f/2, 'two.csv').");
    folder.write("one.csv", "\"a,b\",c\na,\"b,c\"\n");
    folder.write("two.csv", "x,1\ry,2.50\r");
    for (goal, place) in
        [("e(a,'b,c')", "one.csv:2"), ("e(y,2.5)", "two.csv:2"), ("e(own,0)", "test.lp:1"), ("f(y,2.5)", "two.csv:2")]
    {
        let (input, proof) =
            ("test.lp --facts e=one.csv --facts e=two.csv", format!("true.\n✓ {goal}  % fact, {place}\n"));
        folder.obvert(&format!("explain {input} -q \"{goal}\"")).gives(0, &proof);
        feed(folder.command(&format!("repl {input}")), &format!(":why {goal}")).gives(0, &proof);
    }
}

#[test]
fn trees() {
    for (name, source, arguments) in [
        ("open", LOOPS, "'r(Y), s(Y)' --depth 3"),
        ("fair", LOOPS, "'r(Y), s(Y)' --rule fair"),
        ("floundered", LOOPS, "'not q(X), X = b'"),
        ("delayed", LOOPS, "'not q(X), X = b' --rule fair"),
        ("suspended", GRAPH, "'not reach(a, d), edge(c, _)' --rule fair --depth 3"),
        ("parallel", GRAPH, "'edge(X, Y), reach(Y, c)' --rule parallel --depth 2"),
        ("forall", LISTS, "'within([1], [1])'"),
        ("typed", TYPED, r"'X \= 0, X \= s(_), even(X)'"),
        ("dot", LOOPS, "'not q(b)' --format dot"),
        ("svg", LOOPS, "'not q(b)' --format svg"),
    ] {
        let arguments = format!("tree test.lp -q {arguments}");
        assert_command("inspect", &format!("tree_{name}"), source, &folder(source), &arguments);
    }
}

#[test]
fn a_tree_that_is_too_large_loses_depth() {
    let outcome = run("p :- p.\np :- p.", "tree test.lp -q p --depth 200").says("the tree stops at depth 9");
    assert_eq!(outcome.stdout.matches("open").count(), 512);
}

#[test]
fn text_stays_text() {
    for command in ["explain --format html", "tree --format svg"] {
        let printed = run(MARKUP, &format!("{command} test.lp -q 'note(X)'")).stdout;
        assert!(printed.contains("&lt;script&gt;&quot;&amp;amp;") && !printed.contains("<script"), "{printed}");
    }
    let printed = run(MARKUP, "tree --format dot test.lp -q 'note(X)'").stdout;
    assert!(printed.contains(r#"<script>\"&amp;amp;\\\\N"#), "{printed}");
}

#[test]
fn diagnoses() {
    for (name, arguments, replies) in [
        ("missing", "--missing 'subset([2], [1,2])' --oracle right.lp", ""),
        ("wrong", "--wrong 'subset([3], [1,1])' --oracle right.lp", ""),
        ("negated", "--wrong 'not in(2, [1,2])' --oracle right.lp", ""),
        ("no_symptom", "--wrong 'in(1, [1])' --oracle right.lp", ""),
        ("user", "--missing 'subset([2], [1,2])'", "in(7, [9])\nin(2, [2])\nyes\n"),
        ("user_leaves", "--wrong 'in(3, [1,1])'", ""),
    ] {
        let arguments = format!("diagnose test.lp {arguments}");
        assert_dialogue("inspect", &format!("diagnose_{name}"), BUGGY, &folder(BUGGY), &arguments, replies);
    }
}

#[test]
fn a_reply_is_never_asked_for_twice() {
    let source = "p :- q(X), q(X), q(a), r.\nq(a).\nr :- q(a), s.";
    let outcome = feed(folder(source).command("diagnose test.lp --missing p"), "yes\nyes\nq(a)\nyes\n");
    let questions = outcome.stderr.lines().filter(|line| line.contains(" hold? ")).collect_vec();
    assert!(questions.len() == 4 && questions.iter().all_unique(), "{questions:?}");
    assert!(outcome.stdout.starts_with("uncovered atom s\n"), "{}", outcome.stdout);
}

#[test]
fn prompts() {
    let parity = "even(0).\neven(s(X)) :- odd(X).\nodd(s(X)) :- even(X).";
    for (name, source, typed) in [
        ("queries", STACK, "not fragile(\n  X).\nfragile(.\n% nothing\nstack(A, B). fragile(drum).\n:why\nfragil(X)"),
        (
            "commands",
            STACK,
            ":dual fragile/1\n:tree fragile(X)\n:load right.lp\nin(X, [1]).\n:nope\n:dual\nhalt.\ntrue.\n",
        ),
        (
            "steps",
            parity,
            ":unfold even/1, 2, 1\n:listing even/1\n:negate even/1\nnot_even(s(0)).\n:undo\n:undo\n:undo\n",
        ),
        (
            "refused",
            parity,
            ":unfold(even/1, 9, 1).\n:load none.lp\n:define two(X) :- even(X), odd(X)\n:reload\n:undo\n",
        ),
        ("diagnosis", BUGGY, "in(3, [1,1]).\n:wrong\nyes\n:help\n"),
    ] {
        assert_dialogue("inspect", &format!("repl_{name}"), source, &folder(source), "repl test.lp", typed);
    }
}

#[test]
fn the_text_of_an_atom_does_not_choose_the_wording() {
    let source = "p('‹a› :- b').";
    run(source, "explain test.lp -q 'p(_)'").gives(0, "true.\n✓ p('‹a› :- b')  % fact, test.lp:1\n");
    let printed = run(source, "diagnose test.lp --wrong \"p('‹a› :- b')\"").stdout;
    assert!(printed.contains("This instance should not hold"), "{printed}");
}

#[test]
fn a_tree_tells_an_error_from_waiting() {
    run("", "tree -q 'X is 1/0'").gives(0, "X is 1 / 0\n└─ floundered: X is 1 / 0 cannot be evaluated\n");
    run("", "tree -q 'X is 1/Y'").gives(0, "X is 1 / Y\n└─ floundered: X is 1 / Y is not ground\n");
}

#[test]
fn a_piped_prompt_advises_no_option_that_it_lacks() {
    let outcome = feed(Folder::new().command("repl"), "between(1, 30, X).");
    assert_eq!(outcome.stderr, "note: stopped after 20 answers; `obvert run` can give more\n");
}
