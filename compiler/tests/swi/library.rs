//! The library against SWI-Prolog's own, on random calls with ground inputs.

use crate::case::{Case, has_swipl, swipl};

const SEED: u64 = 1;
/// The calls of each predicate.
const CALLS: usize = 100;

/// Checks a part as it is run, as `compile` prints it, and as it is exported.
fn agrees(part: &str) {
    if !has_swipl() {
        return;
    }
    let generator = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/swi/library.pl");
    let done =
        swipl().args(["-g", &format!("main({part}, {SEED}, {CALLS})"), "-t", "halt", generator]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&done.stderr), "");
    let case = Case::new(&(String::from_utf8(done.stdout).unwrap() + "?- wrong(Predicate, Inputs).\n"));
    assert!(case.obvert(&["compile", "case.lp", "-o", "compiled.lp"]).status.success());
    for file in ["case.lp", "compiled.lp"] {
        let done = case.obvert(&["run", file, "-n", "3"]);
        let (answers, diagnostics) = (String::from_utf8_lossy(&done.stdout), String::from_utf8_lossy(&done.stderr));
        assert_eq!(answers.lines().skip(1).collect::<Vec<_>>(), ["false."], "{diagnostics}");
    }
    case.proves(&[], &[r"\+ wrong(_, _)"]);
}

#[test]
fn sorting() {
    agrees("sort");
}

#[test]
fn lists_and_pairs() {
    agrees("lists");
}

#[test]
fn higher_order() {
    agrees("apply");
}

#[test]
fn ordered_sets() {
    agrees("ordsets");
}

#[test]
fn trees() {
    agrees("assoc");
}

#[test]
fn dates() {
    agrees("date");
}

#[test]
fn text_and_structure() {
    agrees("text");
}

#[test]
fn aggregates_and_lambdas() {
    agrees("totals");
}

#[test]
fn reified_conditions_are_exported() {
    let source = ":- use_module(library(reif)).\nkept(G, L, K) :- tfilter(G, L, K).\n\
        test(=(b)). test(dif(b)). both(L, K) :- test(G), kept(G, L, K).\n\
        holds(G) :- G.\npick(X, R) :- member(G, [if_((X = a ; X = b), R = 1, R = 2)]), holds(G).\n";
    Case::new(source).proves(&[], &["findall(K, both([a,b], K), [[b],[a]])", "pick(b, 1), pick(c, 2), \\+ pick(a, 2)"]);
}
