use itertools::Itertools;

use super::read_all;
use crate::front::diagnostic::{Colour, Diagnostic, Sources};
use crate::front::syntax::Dialect;

/// Snapshots a source with all its errors below it.
fn assert_errors(name: &str, lines: &[&str]) {
    let text = lines.join("\n");
    let mut sources = Sources::default();
    sources.add("test.lp", text.as_str());
    let errors = read_all(&text, &mut Dialect::default()).into_iter().filter_map(Result::err);
    let rendered = errors.map(|error| Diagnostic::from(error).render(&sources, Colour::Off)).join("\n");
    insta::with_settings!({
        snapshot_path => "../../../../../snapshots/syntax",
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!(name, format!("----- source\n{text}\n\n----- errors\n{rendered}"));
    });
}

#[test]
fn brackets() {
    assert_errors("brackets", &["p(X) :-", "    q(X, f(Y),", "    r(Y).", "p([a, b).", "p(a))."]);
}

#[test]
fn full_stops() {
    let lines = ["edge(a, b)", "edge(b, c).", "p :- q,", "r :- s.", "a(1).a(2).", "p :-", "    q", "    r.", "last"];
    assert_errors("full_stops", &lines);
}

#[test]
fn commas() {
    assert_errors(
        "commas",
        &["p(a b).", "p :- q(X) r(X).", "p :- q, .", "p(a,,b).", "p([a|b,c]).", ":- input edge/2."],
    );
}

#[test]
fn arguments() {
    assert_errors("arguments", &["p (a).", "p :- G(a).", "p()."]);
}

#[test]
fn operators() {
    let lines = [
        "p :- 1 < X < 3.",
        "p :- X => 3, q => r.",
        "p ==> q.",
        "p <- q.",
        "john likes mary.",
        "p :- X=-1.",
        "p :- ¬q.",
        "p :- X = .",
        "p :- = 3.",
    ];
    assert_errors("operators", &lines);
}

#[test]
fn quotes() {
    assert_errors("quotes", &["p('abc).", "p('fine').", "p(‘a’).", r"p('C:\data').", r"p('\x110000\').", "/* open"]);
}

#[test]
fn numbers() {
    assert_errors("numbers", &["p(2nd).", "p(1.0e999)."]);
}

#[test]
fn declarations() {
    let lines = [
        ":- op(1300, xfx, a).",
        ":- op(700, xxf, a).",
        ":- op(700, xfx, f(a)).",
        ":- op(700, xfx, ',').",
        ":- set_prolog_flag(double_quotes, text).",
    ];
    assert_errors("declarations", &lines);
}

#[test]
fn answer_set_programming() {
    let lines = ["1 { a; b } 1 :- c.", "p(N) :- N = #count { X : q(X) }.", "#const n = 3.", "n(1..3).", ":~ p. [1@1]"];
    assert_errors("answer_set_programming", &lines);
}
