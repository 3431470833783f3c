//! Programs that were written for s(CASP).

use itertools::Itertools;

use crate::command::{Folder, feed, has_peer};

/// The lines that a command prints, in order of their text. It must succeed, and warn of nothing.
#[track_caller]
fn lines(program: &str, command: &str) -> Vec<String> {
    let outcome = Folder::with_program(program).obvert(&format!("{command} test.lp"));
    assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""), "{program}");
    outcome.stdout.lines().map(String::from).sorted().collect()
}

fn explained(program: &str, goal: &str) -> String {
    Folder::with_program(program).obvert(&format!("explain test.lp -q '{goal}'")).stdout
}

/// The text of the first step of an explanation, with its sign.
fn first_step(program: &str, goal: &str) -> String {
    let text = explained(program, goal);
    text.lines().nth(1).and_then(|line| line.split("  % ").next()).unwrap_or(&text).to_owned()
}

#[test]
fn files_are_included() {
    for text in ["#include 'roles.pl'.", "#include('roles.pl').", "#include \"roles.pl\".", "# include roles."] {
        let folder = Folder::with_program(text);
        folder.write("roles.pl", "officer(una).");
        folder.obvert("run test.lp -q 'officer(X)'").gives(0, "X = una.\n");
    }
    Folder::with_program("#include 'none.pl'.").obvert("check test.lp").gives(2, "").says("test.lp:1");
}

#[test]
fn only_the_declared_instances_are_assumed() {
    for (declared, expected) in [
        ("#abducible p(X, Y).", &["{p(a,a)}", "{p(a,b)}", "{p(b,b)}"][..]),
        ("#abducible p/2.", &["{p(a,a)}", "{p(a,b)}", "{p(b,b)}"]),
        (":- abducible p(_, _).", &["{p(a,a)}", "{p(a,b)}", "{p(b,b)}"]),
        ("#abducible p(a, b).", &["{p(a,b)}"]),
        ("#abducible p(a, X).", &["{p(a,a)}", "{p(a,b)}"]),
        ("#abducible p(X, X).", &["{p(a,a)}", "{p(b,b)}"]),
        ("#abducible p(a, a), p(b, b).", &["{p(a,a)}", "{p(b,b)}"]),
        ("#abducible p(a, a).\n#abducible p(_, _).", &["{p(a,a)}", "{p(a,b)}", "{p(b,b)}"]),
        ("#abducible p(_, _).\nfalse :- p(X, X).", &["{p(a,b)}"]),
    ] {
        let program = format!("{declared}\ng :- p(a, a).\ng :- p(a, b).\ng :- p(b, b).");
        assert_eq!(lines(&program, "abduce -q g"), expected, "{declared}");
    }
}

#[test]
fn an_abducible_may_have_rules_or_be_negative() {
    let program = "#abducible wet(X).\n#abducible rain.\nwet(lawn) :- rain.\nwet(pond).";
    assert_eq!(lines(program, "abduce -q 'wet(lawn)'"), ["{rain}", "{wet(lawn)}"]);
    assert_eq!(lines(program, "abduce -q 'wet(pond)'"), ["{}"]);
    assert_eq!(lines("#abducible -p(a).\ng :- -p(a).", "abduce -q g"), ["{-p(a)}"]);
    assert_eq!(lines("#abducible p(a).\nq(b).", "models"), ["{p(a), q(b)}", "{q(b)}"]);
    assert_eq!(lines(":- module(m, [g/0]).\n#abducible p(a).\ng :- p(a).", "abduce -q g"), ["{p(a)}"]);
}

#[test]
fn models_show_what_is_listed() {
    let program = "p(1) :- not q(1, 2).\nq(1, 2) :- not p(1).\n-r(a) :- p(1).\ns.";
    for (shown, expected) in [
        ("#show p/1.", ["{p(1)}", "{}"]),
        (":- show p/1.", ["{p(1)}", "{}"]),
        ("#show p/1.\n#show s/0.", ["{p(1), s}", "{s}"]),
        ("#show not q/2, -r/1.", ["{-r(a)}", "{q(1,2)}"]),
        ("#show s/0.", ["{s}", "{s}"]),
        ("#show absent/3.", ["{}", "{}"]),
        ("#show.\n#show X : p(X).\n#show t : X = 1..2.", ["{-r(a), p(1), s}", "{q(1,2), s}"]),
    ] {
        assert_eq!(lines(&format!("{shown}\n{program}"), "models"), expected, "{shown}");
    }
}

#[test]
fn what_is_not_shown_still_rules_models_out() {
    let choice = "#show a/0.\na :- not b.\nb :- not a.\n";
    assert_eq!(lines(&format!("{choice}odd :- b, not odd."), "models"), ["{a}"]);
    assert_eq!(lines(&format!("{choice}false :- type(b).\ntype(b) :- b."), "models"), ["{a}"]);
    assert_eq!(lines(&format!("{choice}c.\n-c :- b."), "models"), ["{a}"]);
}

#[test]
fn mistakes_are_not_blamed_on_clingo() {
    for (text, cause) in [
        ("#compiled p/1.", "s(CASP)"),
        ("#compute 1 {p}.", "?- Goal."),
        ("#pred p(X).", "#pred p(X) ::"),
        ("#pred X :: 'x'.", "#pred p(X) ::"),
        ("#pred p(X) :: 3.", "#pred p(X) ::"),
        ("#pred.", "test.lp:1"),
        ("#abducible X.", "#abducible p(X)."),
        ("#abducible not p.", "#abducible p(X)."),
        ("#include 3.", "include"),
        ("p :- q, #pred r.", "test.lp:1"),
    ] {
        let outcome = Folder::with_program(text).obvert("run test.lp -q true").gives(2, "").says(cause);
        assert!(!outcome.stderr.contains("clingo"), "{}", outcome.stderr);
    }
    Folder::with_program("#pred p(X) :: '@(Y)'.\np(a).")
        .obvert("run test.lp -q 'p(a)'")
        .gives(0, "true.\n")
        .says("@(Y)");
}

#[test]
fn no_operator_is_added() {
    assert_eq!(lines("#pred p(X) :: '@(X)'.\np(::(show, #)).", "run -q 'p(X)'"), ["X = ::(show,#)."]);
    assert_eq!(lines(":- op(200, fy, #).\n#pred.", "run -q '#X'"), ["X = (pred)."]);
}

const TEMPLATES: &str = r#"
    #pred owns(ann, T) :: 'the boss owns @(T)'.
    #pred owns(P, P) :: '@(P) is free'.
    :- pred owns(P, T) :: "@(P) owns @(T:book)".
    #pred not poor(P) :: '@(P) is well off'.
    #pred poor(P)
    :: '@(P) is
        poor'.
    #pred -poor(P) :: '@(P) is known to be rich'.
    #pred wins(P) :: '@(P) wins'.
    owns(ann, emma). owns(bo, bo). owns('Cy Lee', "Kim").
    poor(bo). -poor(ann). -owns(bo, emma).
    wins(bo) :- not wins(bo).
    plain(a).
"#;

#[test]
fn a_goal_is_worded_by_the_first_template_that_fits() {
    for (goal, expected) in [
        ("owns(ann, emma)", "✓ the boss owns emma"),
        ("owns(bo, bo)", "✓ bo is free"),
        ("owns(X, \"Kim\")", "✓ Cy Lee owns the book Kim"),
        ("owns(bo, emma)", "✗ there is no evidence that bo owns the book emma"),
        ("owns(di, B)", "✗ there is no evidence that di owns the book B, for any B"),
        ("not owns(di, _)", "✓ there is no evidence that di owns any book"),
        ("not owns(bo, _)", "✗ bo owns some book"),
        ("poor(ann)", "✗ ann is well off"),
        ("not poor(ann)", "✓ ann is well off"),
        ("not poor(bo)", "✗ bo is poor"),
        ("not poor(X)", "✓ ‹X› is well off"),
        ("-poor(ann)", "✓ ann is known to be rich"),
        ("-owns(bo, emma)", "✓ it is not the case that bo owns the book emma"),
        ("wins(bo)", "~ undecided: bo wins"),
        ("forall(poor(P), owns(P, P))", "✓ (whenever P is poor, P is free)"),
        ("poor(bo), plain(a)", "✓ bo is poor and plain(a)"),
        ("plain(a)", "✓ plain(a)"),
        ("plain(b)", "✗ plain(b)"),
    ] {
        assert_eq!(first_step(TEMPLATES, goal).trim_end_matches(" [1]"), expected, "{goal}");
    }
    let codes = ":- set_prolog_flag(double_quotes, codes).\n#pred p :: \"it is so\".\np.";
    assert_eq!(first_step(codes, "p"), "✓ it is so");
}

#[test]
fn a_template_belongs_to_its_module() {
    let folder = Folder::with_program(":- use_module(m).\n#pred p :: 'ours'.\np :- q.");
    folder.write("m.pl", ":- module(m, [q/0]).\n#pred p :: 'theirs'.\nq :- p.\np.");
    let text = folder.obvert("explain test.lp -q p").stdout;
    assert!(text.contains("✓ ours") && text.contains("─ ✓ theirs"), "{text}");
}

#[test]
fn words_stay_text_in_each_format() {
    let folder = Folder::with_program("#pred p(X) :: '<script>@(X) & \\e[0m'.\np('\"<b>').");
    let html = folder.obvert("explain test.lp -q 'p(X)' --format html").stdout;
    assert!(html.contains("&lt;script&gt;&quot;&lt;b&gt; &amp; [0m") && !html.contains("<script>"), "{html}");
    let json = folder.obvert("explain test.lp -q 'p(X)' --format json").stdout;
    assert!(json.contains(r#""goal":"p('\"<b>')""#) && json.contains(r#""wording":"<script>\"<b> & [0m""#), "{json}");
}

const OWN_FORALL: &str = "
    #pred covered(X) :: '@(X) is covered'.
    #show covered/1.
    #table covered/1.
    forall(policy, fire). forall(policy, flood).
    covered(X) :- forall(policy, X).
    passed(X) :- G = forall(policy), call(G, X).
    holds(G) :- call(G).
    false :- covered(theft).
";

#[test]
fn a_program_may_define_forall() {
    for goal in ["forall(policy, X)", "covered(X)", "passed(X)", "holds(forall(policy, X))"] {
        assert_eq!(lines(OWN_FORALL, &format!("run -q '{goal}'")), ["X = fire.", "X = flood."]);
    }
    assert_eq!(lines(OWN_FORALL, "run -q 'not forall(fail, true)'"), ["true."]);
    assert_eq!(lines(OWN_FORALL, "run -q 'holds(not(forall(X, fire)))'"), ["X \\= policy."]);
    assert_eq!(lines("forall(-a, b).\np(X) :- forall(-X, b).", "run -q 'p(X)'"), ["X = a."]);
    assert_eq!(lines(OWN_FORALL, "run -q 'system:forall(fail, true)'"), ["true."]);
}

#[test]
fn such_a_program_compiles() {
    let folder = Folder::with_program(OWN_FORALL);
    for options in ["", "--emit parsed"] {
        folder.obvert(&format!("compile test.lp {options} -o out.lp")).gives(0, "");
        folder.obvert("run out.lp -q 'covered(flood), not covered(theft)'").gives(0, "true.\n");
    }
    folder.obvert("compile test.lp --target swi -o rules.pl").gives(0, "");
    if has_peer("swipl") {
        let mut swipl = folder.program("swipl");
        swipl.args(["-q", "-g", "covered(flood), not_covered(theft), write(yes)", "-t", "halt", "rules.pl"]);
        assert_eq!(feed(swipl, "").gives(0, "yes").stderr, "");
    }
}
