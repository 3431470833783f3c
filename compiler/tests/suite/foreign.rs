//! Programs that were written for Prolog, or for an ASP system.

use crate::command::Folder;

#[test]
fn constructs_of_asp_are_named() {
    for (text, name) in [
        ("{p(X) : q(X)} = 1.", "choice rules"),
        ("1 <= {p(X) : q(X)} :- r.", "choice rules"),
        ("a :- {q(X) : q(X)} != 1.", "aggregate"),
        ("a :- {q(X)} > 1.", "aggregate"),
        ("a :- {q(1)}.", "aggregate"),
        ("a :- r(X) : q(X).", "conditional literals"),
        ("#external a.", "`#external`"),
    ] {
        Folder::with_program(text).obvert("run test.lp -q a").gives(2, "").says("test.lp:1").says(name);
    }
}

#[test]
fn what_is_not_logic_is_left_out() {
    for goal in ["[foo]", "{X = 1 + 2}", "gensym(a, X)", "setup_call_cleanup(true, X, true)"] {
        let folder = Folder::with_program(&format!("p(X) :- {goal}, q(X).\nq(a)."));
        folder.obvert("compile test.lp -o out.lp").gives(0, "").says("`p/1`");
        folder.obvert("run out.lp -q 'not q(X)'").gives(0, "X \\= a.\n");
    }
}

#[test]
fn prologs_ways_of_loading_are_followed() {
    for text in [
        ":- include(common).",
        ":- ensure_loaded(common).",
        "p(a).\nend_of_file.",
        ":- module(m, []).\na : letter.\np(X) :- X : letter.",
        "op(a, 1, 2).\n?- op(X, _, _).\np(X) :- op(X, _, _).",
        "user:p(a).",
        ":- import member/2 from basics.\n:- export p/1.\np(X) :- member(X, [a]).",
        ":- module(m, [p/1]).\nother:p(X) :- lists:member(X, [a]).",
        "?- op(700, xfx, likes).\na likes b.\np(X) :- X likes b.",
        "a : letter.\nuser : role.\np(X) :- X : letter, user : role.",
    ] {
        let folder = Folder::with_program(text);
        folder.write("common.pl", "p(a).");
        assert_eq!(folder.obvert("run test.lp -q 'p(X)'").gives(0, "X = a.\n").stderr, "", "{text}");
    }
}

#[test]
fn those_that_are_not_get_a_message() {
    for (text, code, cause) in [
        (":- if(false).\n:- endif.", 0, "conditional compilation"),
        ("end_of_file.\nnot Prolog at all", 0, "rest of the file"),
        (":- assert(p(a)).", 0, "cannot change the program"),
        ("user:term_expansion(a, b).", 0, "term expansion"),
        (":- table p(_, lattice(join/3)) as incremental.", 2, "min"),
        ("p(point{x: 1}).", 2, "dicts"),
        ("p(X, Y) :- q(X.name, Y).", 2, "dicts"),
        ("p('\0').", 2, "NUL"),
    ] {
        let folder = Folder::with_program(text);
        folder.write("common.pl", "p(a).");
        folder.obvert("compile test.lp -o out.lp").gives(code, "").says("test.lp:1").says(cause);
    }
}

#[test]
fn a_rare_name_among_the_data_is_no_goal() {
    let folder = Folder::with_program("p([a]). q(p([a])). name(gensym(a, b)).\nr(G) :- call(G), q(G).");
    folder.obvert("run test.lp -q 'r(G)'").gives(0, "G = p([a]).\n");
    folder.write("test.lp", "kind(union). f(X, X, X). h(f).\nok(X) :- h(G), call(G, X, X, X).");
    folder.obvert("run test.lp --closed -q 'not kind(X), not h(X)'").gives(1, "false.\n");
}
