//! The module's text, its name and its exports.

use crate::case::{Case, has_swipl, proves_with_tables, swipl};

#[test]
fn small_module() {
    let source = "same(X, X).\nlength([], 0).\nsmall(f(N)) :- N < 3.\n";
    let (text, _) = Case::new(source).compile(&[]);
    let (program, _support) = text.split_once("\n% Support").unwrap();
    insta::with_settings!({
        snapshot_path => "../../../snapshots/swi",
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!(format!("{source}\n---- up to the support code ----\n\n{program}"));
    });
}

#[test]
fn odd_names_and_terms_load_quietly() {
    let source = r#"
        :- op(700, xfx, likes).
        length(a, b). succ(a, b). atom(1). length_(c, d). a likes b. 'odd name'('[]', "text", 'é\n', - 1, -(1), (:-)).
        (table). (a : b). end_of_file :- true. obvert_wait(1). größe(Ü, Ü).
        dot('.'(X,Y), X, Y). plain(X) :- X \= '.'(_A,_A).
        split(1). empty(X) :- missing(X). split(2).
    "#;
    let goals = [
        r"length_(c, d), length__(a, b), not_length(a, a), length([x], 1)",
        r"succ(a, b), atom_(1), likes(a, b), not_likes(b, a), (table), ':_'(a, b), obvert_wait_(1), größe(1, 1)",
        r#"'odd name'([], "text", 'é\n', _, -(1), (:-))"#,
        r"dot(D, 1, 1), D =.. ['.',1,1], \+ plain(D), dot(E, 1, 2), plain(E), \+ dot(X, X, 1)",
        r"\+ empty(_), not_empty(_), split(2)",
    ];
    let case = Case::new(source);
    assert!(case.compile(&[]).1.contains("`length/2` is exported as `length__/2`"));
    case.proves(&[], &goals);
}

#[test]
fn a_program_may_define_any_name_that_swi_prolog_does() {
    if !has_swipl() {
        return;
    }
    let list = r"forall((member(M, [system,user]), predicate_property(M:H, defined), functor(H, N, A), A > 0,
                         atom_codes(N, [C|_]), code_type(C, lower), H =.. [_|As],
                         maplist(=(zz), As)), format('~k.~n', [H]))";
    let facts = String::from_utf8(swipl().args(["-g", list, "-g", "halt"]).output().unwrap().stdout).unwrap();
    let is_ours = |fact: &&str| ["call(", "is(", "not(", "dif(", "forall("].iter().any(|name| fact.starts_with(name));
    let facts: Vec<&str> = facts.lines().filter(|fact| !is_ours(fact)).collect();
    assert!(facts.len() > 500);
    let rules = r"
        holds(G) :- call(G).
        uneven(X) :- X \= g(_A,_A).
        :- type side ---> left ; right.
        :- pred side(side).
        side(_).
        :- table third/3.
        third(A, B, 0) :- side(S), S \= A, S \= B.
        third(A, B, s(N)) :- third(A, B, N).
    ";
    let source = facts.join("\n") + rules;
    let goals = [
        r"third(A, B, s(0)), A = left, \+ B = right",
        r"uneven(X), system:copy_term(X, _, [_]), X = g(A,B), \+ A = B",
        r"holds((X is max(Y, 1) + abs(2.5), not(holds(X < 1)))), Y = 2, X == 4.5",
        r"holds(string(zz)), holds(is_list(zz)), \+ not_is_list(zz)",
    ];
    Case::new(&source).proves(&[], &goals);
}

#[test]
fn queries_choose_the_exports() {
    let goals =
        [r"not_member(X, [a]), \+ X = a", r"module_property(emitted, exports(Es)), msort(Es, [member/2,not_member/2])"];
    Case::new("unused(a).").proves(&["-q", "not member(X, L)"], &goals);
}

#[test]
fn the_module_is_named_after_its_file() {
    let case = Case::new("p.");
    assert!(case.compile(&[]).0.contains(":- module(case, ["));
    case.compile(&["-o", "lists.pl"]);
    assert!(case.read("lists.pl").contains(":- module(lists_lp, ["));
    assert_eq!(case.obvert(&["compile", "case.lp", "--target", "swi", "--emit", "code"]).status.code(), Some(2));
}

#[test]
fn every_predicate_is_exported_with_its_dual() {
    let source = ":- table up/1, pair/2.\nup(0).\nup(s(X)) :- up(X).\npair(X, f(X)) :- up(X).\n\
                  far(X) :- up(Y), not pair(Y, X).";
    let goals = [
        r"module_property(emitted, exports(Es)), msort(Es, [far/1,not_far/1,not_pair/2,not_up/1,pair/2,up/1])",
        r"not_up(s(a)), \+ not_up(s(0)), not_pair(0, X), \+ X = f(0), X = f(1)",
    ];
    proves_with_tables(source, &goals);
}
