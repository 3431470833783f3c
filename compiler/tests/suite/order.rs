//! The standard order of terms.

use crate::command::Folder;
use crate::numbers::assert_answers;

#[test]
fn the_kinds_of_term_are_in_the_order_of_swi_prolog() {
    let ascending = r#"[-1, 0.5, 1r2, 1.0, 1, 9007199254740992.0, 9007199254740993, "s", [], '', 'Z', a, ab, é, z(z), [a], g(a,b), g(b,a)]"#;
    let program = format!(
        "terms({ascending}).\nwrong(X, Y) :- terms(L), nth1(I, L, X), nth1(J, L, Y), ( I < J, X @>= Y ; I >= J, X @< Y )."
    );
    assert_answers(&program, &[("wrong(X, Y)", "false.")]);
}

#[test]
fn a_comparison_waits_only_until_it_is_decided() {
    let program = "born(al, date(1990,5,17)).\nborn(bo, date(2008,1,2)).\nminor(P) :- D @> date(2007,4,6), born(P, D).
        early(D) :- D @< date(2020,1,1).";
    assert_answers(
        program,
        &[
            ("minor(P)", "P = bo."),
            ("not minor(P)", r"P \= bo."),
            ("early(date(2019,_,_)), not early(date(2021,_M,1))", "true."),
            ("not early(D)", "D @>= date(2020,1,1)."),
            ("X @< Y, Y @=< X", "false."),
            ("X @< b, X @> c", "false."),
            ("X @> a, X @< b", "X @> a, X @< b."),
            ("f(a, X) @< f(Y, b), Y = b", "Y = b."),
            ("_G = (a @< b), call(_G), not call(@<, b, a)", "true."),
        ],
    );
}

#[test]
fn a_program_keeps_its_own_order() {
    assert_answers("b @< a.", &[("b @< a, not a @< b", "true.")]);
}

#[test]
fn every_engine_and_command_takes_it() {
    let program =
        ":- table up/2.\ne(a, b).\ne(b, c).\ne(c, a).\nup(X, Y) :- e(X, Y), X @< Y.\nup(X, Z) :- up(X, Y), up(Y, Z).";
    let folder = Folder::with_program(program);
    folder.write("positive.lp", &folder.obvert("compile test.lp").stdout);
    for arguments in ["test.lp", "test.lp --engine bcn", "positive.lp"] {
        folder.obvert(&format!("run {arguments} -q 'up(a, c), not e(a, c)'")).gives(0, "true.\n");
    }
    assert!(folder.obvert("explain test.lp -q 'up(c, a)'").stdout.contains("c @< a"));
}

#[test]
fn its_dual_is_the_opposite_test() {
    let positive = Folder::with_program("before(X, Y) :- X @< Y.").obvert("compile test.lp").stdout;
    assert!(positive.contains("not_before(X, Y) :- X @>= Y."), "{positive}");
}
