use super::{dialect_after, goal, read_all, term};
use crate::front::syntax::error::ErrorKind;
use crate::front::syntax::{Dialect, Layout, read_goal};
use crate::ir::Term;

/// Each text on the left reads as the plainer one on the right.
#[track_caller]
fn assert_same(cases: &[(&str, &str)]) {
    for (text, plain) in cases {
        assert_eq!(term(text), term(plain), "{text}");
    }
}

/// The sentences of a text in canonical notation, with `error` for each that fails.
fn outcomes(text: &str) -> Vec<String> {
    let sentences = read_all(text, &mut Dialect::default()).into_iter();
    sentences.map(|read| read.map_or("error".to_owned(), |sentence| format!("{:?}", sentence.term))).collect()
}

#[test]
fn operators_group_by_priority() {
    assert_same(&[
        ("a :- b, c ; d -> e", ":-(a, ;(','(b,c), ->(d,e)))"),
        ("1 - 2 - 3 * 4", "-(-(1,2), *(3,4))"),
        ("a ^ b ^ c", "^(a, ^(b,c))"),
        ("- a ^ b + c", "+(-(^(a,b)), c)"),
        ("not a = b, c", "','(not(=(a,b)), c)"),
        ("(a | b)", "'|'(a,b)"),
        ("{a, b}", "'{}'(','(a,b))"),
        ("a:-(b,c;d)", ":-(a, ;(','(b,c),d))"),
        ("1 mod(2)", "mod(1,2)"),
        (":- type t ---> a ; b", ":-(type(--->(t, ;(a,b))))"),
        ("X!=Y", "'!='(X,Y)"),
        ("a :- !, b", ":-(a, ','(!,b))"),
    ]);
}

#[test]
fn priorities_are_lenient_where_there_is_one_reading() {
    assert_same(&[
        ("f(a :- b, c)", "f(:-(a,b), c)"),
        (r"X = \+ a, b", r"','(=(X, \+(a)), b)"),
        ("[dynamic a, b]", "[dynamic(a), b]"),
    ]);
    assert_eq!(term(r"\+ (a,b)").args().len(), 1);
    assert_eq!(term(r"\+(a,b)").args().len(), 2);
}

#[test]
fn operators_can_be_atoms() {
    assert_same(&[
        ("on(a,table)", "on(a,'table')"),
        ("X = type, a", "','(=(X,type), a)"),
        ("[-|+]", "'[|]'('-','+')"),
        ("- = x", "=(-,x)"),
        ("- - = x", "=(-(-),x)"),
        ("* = *", "=(*,*)"),
        ("pred :- a", ":-(pred,a)"),
        ("[type-a, mode - b, not-1, pred/2, type=(a)]", "[-(type,a), -(mode,b), -(not,1), /(pred,2), =(type,a)]"),
        ("not -p", "not(-(p))"),
        ("abducible -p/1", "abducible(/(-(p),1))"),
        ("dynamic mod/2, table/1", "dynamic(','(/(mod,2), /(table,1)))"),
        ("dynamic type/2", "dynamic(/(type,2))"),
    ]);
}

#[test]
fn numbers() {
    for (text, value) in [
        ("0'a", 97),
        ("0'''", 39),
        ("0' ", 32),
        (r"0'\n", 10),
        ("0xff", 255),
        ("0o17", 15),
        ("0b101", 5),
        ("16'fF", 255),
        ("1_000", 1000),
        ("1 000 000", 1_000_000),
        ("-1", -1),
        ("-9223372036854775808", i64::MIN),
    ] {
        assert_eq!(term(text), Term::Int(value), "{text}");
    }
    assert_eq!(format!("{:?}", term("100_000_000_000_000_000_000")), "100000000000000000000");
    assert_eq!(term("-1.5e3"), Term::float(-1500.0));
    assert_eq!(term("1e-2"), Term::float(0.01));
    assert_same(&[("- 1", "-(1)"), ("a-1", "-(a,1)"), ("a - -1", "-(a,-1)"), ("-1^2", "^(-1,2)")]);
}

#[test]
fn quoted_text() {
    assert_eq!(term(r"'it''s \x41\\101\\u0041\e\s\\\''"), Term::atom("it's AAA\x1b \\'"));
    assert_eq!(term("'a\\\r\n  b\\c \n c\r\nd'"), Term::atom("abc\nd"));
    assert_eq!(term(r#""a""b""#), Term::Str("a\"b".into()));
    assert_same(&[("`ab`", "[97,98]"), ("[ ]", "'[]'"), ("{}(a)", "{a}")]);
}

#[test]
fn variables_are_numbered_in_order() {
    let sentence = goal("?- f(Ärger, _, été, _, Ärger).");
    assert_eq!(format!("{:?}", sentence.term), "f(_0, _1, été, _2, _0)");
    let seen: Vec<_> = sentence.variables.iter().map(|var| (var.name.as_str(), var.spans.len())).collect();
    assert_eq!(seen, [("Ärger", 2), ("_", 1), ("_", 1)]);
}

#[test]
fn layout_follows_the_term() {
    let text = "p(X) :- (a ; b), not q([X,Y])";
    let shown = |layout: &Layout| &text[layout.span.start as usize..layout.span.end as usize];
    let layout = goal(text).layout;
    assert_eq!(shown(&layout), text);
    assert_eq!(shown(layout.arg(0).arg(0)), "X");
    assert_eq!(shown(layout.arg(1).arg(0)), "(a ; b)");
    assert_eq!(shown(layout.arg(1).arg(1)), "not q([X,Y])");
    assert_eq!(shown(layout.arg(1).arg(1).arg(0).arg(0).arg(1)), "[X,Y]");
}

#[test]
fn flat_facts_read_as_any_other_term() {
    for text in
        [r#"p(1, -2,0'a,-1.5,table, 'A b',"s",0xff)"#, "table(a)", "p(a) :- q", "p(a ,b)", "p(- 1)", "p(a-1)", "p"]
    {
        let fact = read_all(&format!("{text}."), &mut Dialect::default()).remove(0).unwrap();
        assert_eq!((fact.term, fact.layout.span), (term(text), goal(text).layout.span));
    }
}

#[test]
fn layout_and_comments_are_skipped() {
    let text = "\u{feff}#!/usr/bin/env obvert\ra. % one\rb./* two. */ #show X : p(X), X = 1..2.\r\n#show.\nc.% three";
    assert_eq!(outcomes(text), ["a", "b", "c"]);
    assert!(outcomes(" % nothing\n").is_empty());
}

#[test]
fn directives_change_the_dialect() {
    let dialect = dialect_after(
        ":- module(m, [p/1, op(700, xfx, likes)]).
         :- op(200, xf, [!, squared]), op(0, fy, not), set_prolog_flag(double_quotes, chars).",
    );
    let read = read_goal(0, r#"a squared likes "b""#, &dialect).unwrap();
    assert_eq!(read.term, term("likes(squared(a), [b])"));
    let declarations = Term::list(dialect.operators.declarations(), Term::nil());
    assert_eq!(declarations, term("[op(200,xf,!), op(700,xfx,likes), op(0,fy,not), op(200,xf,squared)]"));
}

#[test]
fn good_clauses_survive_bad_ones() {
    for bad in ["p(a.", "p(a)).", "p('a).", "p('a,\n  'b').", "p(\"a. b).", "p(a)", "p :- q, .", "p(‘a’).", "p('\\q')."]
    {
        assert_eq!(outcomes(&format!("a.\n{bad}\nb('x').\nc(\"y\").\n")), ["a", "error", "b(x)", "c(\"y\")"], "{bad}");
    }
}

#[test]
fn a_goal_is_exactly_one_term() {
    let kind = |text| read_goal(0, text, &Dialect::default()).unwrap_err().kind;
    assert_eq!(kind("a. b"), ErrorKind::AfterGoal);
    assert_eq!(kind(" "), ErrorKind::MissingTerm { found: None, after: None });
}
