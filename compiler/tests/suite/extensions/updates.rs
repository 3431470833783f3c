//! `update` against checking everything, and against the stage rules that it shows.

use fastrand::Rng;
use itertools::Itertools;

use super::{Set, pick};
use crate::command::Folder;

const CONSTANTS: [&str; 3] = ["a", "b", "c"];
const VIEWS: &str = ":- dynamic n/1, e/2.
d(a). d(b). d(c).
path(X, Y) :- e(X, Y).
path(X, Y) :- path(X, Z), e(Z, Y).
sink(X) :- d(X), \\+ e(X, _).
covered(X) :- d(X), forall(e(X, Y), n(Y)).
odd(f(X)) :- n(X), not covered(X).
";
const GOALS: [&str; 10] =
    ["n(X)", "n(Y)", "e(X, Y)", "e(Y, a)", "e(X, _)", "path(X, Y)", "path(X, X)", "sink(Y)", "covered(X)", "odd(f(Y))"];

fn fact(random: &mut Rng) -> String {
    let [one, other] = [(); 2].map(|()| pick(random, &CONSTANTS));
    if random.u8(..3) == 0 { format!("n({one})") } else { format!("e({one},{other})") }
}

fn condition(random: &mut Rng, count: usize) -> String {
    let literal = |_| format!("{}{}", pick(random, &["", "", "not "]), pick(random, &GOALS));
    format!("d(X), d(Y), {}", (0..count).map(literal).join(", "))
}

fn database(facts: &Set, rest: &str) -> String {
    format!("{VIEWS}{}{rest}", facts.iter().map(|fact| format!("{fact}.\n")).join(""))
}

#[test]
fn checking_what_a_change_reaches_is_checking_everything() {
    let (folder, mut outcomes) = (Folder::new(), [0; 2]);
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let constraints = (0..2).map(|_| format!(":- {}.\n", condition(random, 3))).join("");
        let before: Set = (0..4).map(|_| fact(random)).collect();
        let removed: Set = before.iter().filter(|_| random.u8(..3) == 0).cloned().collect();
        let added: Set = (0..random.usize(1..3)).map(|_| fact(random)).collect();
        let text = database(&before, &constraints);
        folder.write("before.lp", &text);
        if folder.obvert("check before.lp").code != Some(0) {
            continue;
        }
        folder.write("after.lp", &database(&(&(&before - &removed) | &added), &constraints));
        let call =
            removed.iter().map(|fact| format!("-{fact}")).chain(added.iter().map(|fact| format!("+{fact}"))).join(", ");
        let expected = folder.obvert("check after.lp").code;
        assert_eq!(
            folder.obvert(&format!("update before.lp -q '{call}'")).code,
            expected,
            "seed {seed}: {call} in\n{text}"
        );
        outcomes[usize::from(expected == Some(1))] += 1;
    }
    assert!(outcomes.iter().all(|count| *count > 10), "{outcomes:?} commit and abort");
}

#[test]
fn the_stage_rules_give_the_state_that_update_writes() {
    let (folder, mut outcomes) = (Folder::new(), [0; 2]);
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let updates = ["+e(X, Y)", "-e(X, Y)", "+e(Y, X)", "-e(Y, X)", "+e(X, a)"];
        let [first, second, third] = [(); 3].map(|()| pick(random, &updates));
        let (pre, post) = (condition(random, 2), pick(random, &["true", "true", "path(X, _)", "not sink(Y)"]));
        let rules =
            format!(":- transaction t/0, u/2.\nt :- {pre}, {first}, {second}, u(X, Y).\nu(X, Y) :- {third}, {post}.\n");
        let text = database(&(0..4).map(|_| fact(random)).collect(), &rules);
        let flags = pick(random, &["", "", "--sequential", "--strong"]);
        folder.write("test.lp", &text);
        folder.obvert(&format!("compile test.lp --emit stages {flags} -q t -o stages.lp")).gives(0, "");
        let code = folder.obvert(&format!("update test.lp {flags} -q t -o test.lp")).code;
        assert_eq!(folder.obvert("run stages.lp -q t_commits").code, code, "seed {seed} {flags}:\n{text}");
        if code == Some(0) {
            let answers = |command: &str| folder.obvert(command).stdout.lines().map(str::to_owned).collect::<Set>();
            let staged = answers("run stages.lp -q 'e_stage(s(s(s(nil))), X, Y)'");
            assert_eq!(answers("run test.lp -q 'e(X, Y)'"), staged, "seed {seed} {flags}:\n{text}");
        } else {
            assert_eq!(folder.read("test.lp"), Some(text));
        }
        outcomes[usize::from(code == Some(1))] += 1;
    }
    assert!(outcomes.iter().all(|count| *count > 5), "{outcomes:?} commit and abort");
}

#[test]
fn an_old_violation_blocks_nothing_and_excuses_nothing() {
    let folder = Folder::with_program("p(a, 1).\nok(0).\n:- p(_, N), \\+ ok(N).\n:- p(_, _), \\+ (ok(M), M > 5).\n");
    folder.obvert("update test.lp -q '-ok(0)'").gives(0, "-ok(0).\n");
    folder.obvert("update test.lp -q '+p(b, 1)'").gives(1, "").says("would be true for N = 1");
}

#[test]
fn the_output_keeps_all_but_the_changed_facts() {
    for (before, call, after) in [
        ("p(1).\n  p(2).\nq(1).\n", "-p(2), +p(3)", "p(1).\np(3).\nq(1).\n"),
        ("p(1). p(2). % two\np(2).\n", "-p(2)", "p(1). % two\n"),
        ("p(1).\r\nq(1).\r\n", "+p(2)", "p(1).\r\np(2).\r\nq(1).\r\n"),
        ("p(1). q(X) :-\n  p(X).\n", "+p(2)", "p(1). p(2). q(X) :-\n  p(X).\n"),
        ("p(1). q(X) :-\n  p(X).\n", "-p(1), +p(2)", "p(2). q(X) :-\n  p(X).\n"),
        ("p(1) /* a.b */ .\nq.\n", "-p(1)", "/* a.b */\nq.\n"),
        ("p(a) % c\r.\rq(b). % é", "-p(a)", "% c\rq(b). % é"),
        ("p(1). % one\rq(1).\r", "+p(2), +r", "p(1). % one\rp(2).\rq(1).\rr.\r"),
        ("p(1).\rp(2).\rq(1).", "-p(1), +q(2)", "p(2).\rq(1). q(2).\r"),
        ("p(a).\np(c) :- true.\n", "-p(c)", "p(a).\n"),
        ("-p(c) :- true.\nq.\n", "+(-p(d))", "-p(c) :- true.\n-p(d).\nq.\n"),
        ("member(x, y).\nq.\n", "-member(x, y), -q", ":- dynamic member/2.\n"),
        (":- dynamic last/2.\nlast(x, y).\n", "-last(x, y)", ":- dynamic last/2.\n"),
        ("on. % end", "-on, +(-on), +p(\"a b\")", "% end\n-on.\np(\"a b\").\n"),
    ] {
        let folder = Folder::with_program(before);
        assert_eq!(folder.obvert(&format!("update test.lp -q '{call}' -o test.lp")).code, Some(0));
        assert_eq!(folder.read("test.lp").as_deref(), Some(after), "{call} in {before:?}");
    }
}

#[test]
fn a_table_of_facts_is_edited_in_place() {
    let facts = |numbers: std::ops::Range<u32>| numbers.map(|number| format!("p({number}).\n")).join("");
    let folder = Folder::with_program(&facts(0..300));
    folder.obvert("update test.lp -q '-p(0), +p(300)' -o test.lp").gives(0, "-p(0).\n+p(300).\n");
    assert_eq!(folder.read("test.lp"), Some(facts(1..301)));
}

#[test]
fn other_files_are_never_changed_or_ignored() {
    let folder = Folder::with_program(":- input(p/1, 'p.csv').\n:- include('more.lp').\n");
    folder.write("p.csv", "a\n");
    folder.write("more.lp", "q(a).\n");
    folder.obvert("update test.lp -q '-p(a)'").gives(0, "-p(a).\n");
    folder.obvert("update test.lp -q '-p(a)' -o out.lp").gives(2, "").says("p.csv:1");
    folder.obvert("update test.lp -q '-q(a)' -o out.lp").gives(2, "").says("more.lp:1");
    folder.obvert("update test.lp -q '+p(b)' -o p.csv").gives(2, "").says("would be overwritten");
    assert_eq!(folder.read("out.lp"), None);
    folder.obvert("update test.lp -q '-q(a), +q(b)' -o more.lp").gives(0, "-q(a).\n+q(b).\n");
    assert_eq!(folder.read("more.lp").as_deref(), Some("q(b).\n"));
}

#[test]
fn a_deletion_that_cannot_be_written_is_refused() {
    for text in ["p(c) :- true, true.", "p(c). p(c) :- true, true."] {
        Folder::with_program(text).obvert("update test.lp -q '-p(c)' -o -").gives(2, "").says("written as a rule");
    }
}

#[test]
fn a_string_is_written_only_where_it_stays_one() {
    let folder = Folder::with_program("s(\"x\").\nt(a).\n:- set_prolog_flag(double_quotes, codes).\nq(a).\n");
    for target in ["q", "new"] {
        folder.obvert(&format!("update test.lp -q 's(X), +{target}(f(X))' -o -")).gives(2, "").says("double_quotes");
    }
    folder.obvert("update test.lp -q 's(X), +t(X)' -o test.lp").gives(0, "+t(\"x\").\n");
    folder.obvert("run test.lp -q 's(_X), t(_X)'").gives(0, "true.\n");
}

#[test]
fn a_library_predicate_is_updated_only_where_the_program_has_its_own() {
    let folder = Folder::with_program("l([a]).\n:- l(L), not member(a, L).\n:- dynamic last/2.\n");
    for call in ["+member(x, y)", "+integer(x)"] {
        folder.obvert(&format!("update test.lp -q '{call}'")).gives(2, "").says("belongs to the library");
    }
    folder.obvert("update test.lp -q '+last(x, y)'").gives(0, "+last(x,y).\n");
}

#[test]
fn a_symbol_that_widens_the_signature_meets_every_constraint() {
    let folder = Folder::with_program("p(r). q(r).\n:- some([X], not p(X)).\n");
    folder.obvert("update test.lp --closed -q '+q(z)'").gives(1, "").says("would be violated");
    folder.obvert("update test.lp --closed -q '+q(z), +p(z)'").gives(0, "+q(z).\n+p(z).\n");
    let damaged = Folder::with_program("p(r). q(z).\n:- some([X], not p(X)).\n");
    damaged.obvert("update test.lp --closed -q '+q(r)'").gives(0, "+q(r).\n");
}
