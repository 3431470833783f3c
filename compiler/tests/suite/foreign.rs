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
        ("#abducible a.", "`#abducible`"),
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
    Folder::new().obvert("run -q 'include([Y]>>(Y > 1), [1, 2], L)'").gives(2, "").says("lambda");
}
