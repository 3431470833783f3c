use super::{dialect_after, goal, numbered, term};
use crate::front::syntax::{Operators, Printer, push_full_stop};
use crate::ir::Var;

/// Each text prints as itself.
#[track_caller]
fn assert_unchanged(operators: &Operators, arithmetic: bool, texts: &[&str]) {
    for text in texts {
        let sentence = goal(text);
        let names = |var: Var| sentence.variables[var.index()].name;
        let printer = Printer::new(operators, &names);
        assert_eq!(&if arithmetic { printer.arithmetic() } else { printer }.term(&sentence.term, 1200), text);
    }
}

#[test]
fn spacing() {
    let operators = Operators::default();
    assert_unchanged(&operators, false, &["f(a,[_A|_B],(X,Y),{a,b})", "[a/1,a:b,a^b,K-V,X+Y,1- -1]", r"X \= f(_)"]);
    assert_unchanged(&operators, false, &["not p(X)", r"\+ (a,b)", "a :- b,c ; d", "f((a :- b))", "A mod B // 2"]);
    assert_unchanged(&operators, true, &["N is M + 1", "(N - 1) * 2 / K", "1 - -1", "1 - (2 - 3)"]);
}

#[test]
fn signs_and_operator_atoms() {
    let texts = ["-1", "-(1)", "-(-1)", "-(-(1))", "- a", "-(a+b)", r"X \= (table)", "f(-,table)", "(-)-(-)"];
    assert_unchanged(&Operators::default(), false, &texts);
}

#[test]
fn constants() {
    let texts =
        [r"['A b','it\'s','\n\x0\',[],{},!,;,',','|','.','','/*','!=',été]", r#""a\"b""#, "[1.0,1.0e21,1.5e-7]"];
    assert_unchanged(&Operators::default(), false, &texts);
}

#[test]
fn smaller_tables_fall_back_on_canonical_form() {
    assert_unchanged(&Operators::swi(), false, &["not(p)", "'!='(a,b)", "<=(a,b)", "X = (type)", "a:b"]);
    assert_unchanged(
        &Operators::portable(),
        false,
        &[":(a,b)", "@<(a,b)", "X = (xor)", r"\+ ('|')", r"\+ (=(a))", "a =< b"],
    );
}

#[test]
fn text_suits_the_table_that_will_read_it() {
    let reader = dialect_after(":- op(700, xfx, likes), op(200, xfy, +).").operators;
    let operators = Operators::portable();
    let printer = Printer::new(&operators, &numbered).read_by(&reader);
    assert_eq!(printer.term(&term("likes = likes(a+b, c)"), 1200), "(likes) = likes(+(a,b),c)");
}

#[test]
fn a_full_stop_never_joins_a_name() {
    for (text, expected) in [("a", "a."), ("X = @@", "X = @@ .")] {
        let mut out = text.to_owned();
        push_full_stop(&mut out);
        assert_eq!(out, expected);
    }
}
