//! Proofs by induction: in `run`, `prove` and `diff`.

use obvert::{Limits, Program, Semantics};

use crate::command::{Folder, read};
use crate::snapshot::assert_command;

const NUMERALS: &str =
    "nat(0).\nnat(s(N)) :- nat(N).\neven(0).\neven(s(s(N))) :- even(N).\nodd(s(0)).\nodd(s(s(N))) :- odd(N).\n";
const LIST: &str = ":- type list(T) ---> [] ; [T|list(T)].\n";

/// The answers within a number of steps, and `?` if there may be more.
fn answers(program: &Program, goal: &str) -> String {
    let all = program.query(goal, Limits::default().with_steps(5_000_000)).unwrap();
    all.map(|answer| answer.map_or("?".to_owned(), |answer| answer.to_string())).collect::<Vec<_>>().join("; ")
}

#[test]
fn a_query_ends_once_the_rest_is_proved_empty() {
    let text = format!("{NUMERALS}strange(X) :- even(X), odd(X).\nstrange(junk).");
    let program = Program::parse(&text).unwrap();
    for (goal, expected) in [
        ("even(X), odd(X)", ""),
        ("nat(X), not even(X), not odd(X)", ""),
        ("strange(X)", "X = junk"),
        ("forall(even(X), not odd(X))", "true"),
    ] {
        assert_eq!(answers(&program, goal), expected, "{goal}");
    }
    let completed =
        Program::builder().text("rules", &text).semantics(Semantics::Completion).build(&obvert::NoFiles).unwrap();
    assert_eq!(answers(&completed, "even(X), odd(X)"), "?");
}

#[test]
fn the_examples_are_proved() {
    for name in ["sort", "tickets", "soundness"] {
        Folder::with_examples().obvert(&format!("prove examples/proofs/{name}.lp --timeout 100")).gives(0, "proved.\n");
    }
}

#[test]
fn a_derivation_can_be_followed() {
    let (path, formula) = ("examples/proofs/soundness.lp", "forall((has_type(E, T), step(E, F)), has_type(F, T))");
    let command = format!("prove {path} -q '{formula}' --trace --timeout 100");
    assert_command("examples/proofs/soundness", "derivation", &read(path.as_ref()), &Folder::with_examples(), &command);
}

#[test]
fn the_library_needs_no_types() {
    for formula in [
        "forall((append(A, B, C), length(A, I), length(B, J), length(C, K)), K =:= I + J)",
        "forall((reverse(A, B), reverse(B, C)), A = C)",
        "forall((select(_, L, R), member(Y, R)), member(Y, L))",
    ] {
        Folder::new().obvert(&format!("prove -q '{formula}' --timeout 100")).gives(0, "proved.\n");
    }
}

#[test]
fn a_counter_example_is_ground_and_smallest() {
    let folder = Folder::with_program(&format!("{NUMERALS}small(N) :- N < 100.\nat(0).\nat(N) :- at(M), N is M + 7."));
    for (formula, example) in [
        ("forall(nat(X), even(X))", "X = s(0)"),
        ("not (even(X), X = s(s(s(_))))", "X = s(s(s(s(0))))"),
        ("forall(at(N), small(N))", "N = 105"),
        ("small(N)", "N = 100"),
        ("forall((member(X, L), member(Y, L)), X = Y)", "X = a, L = [a,b|a], Y = b"),
    ] {
        folder.obvert(&format!("prove test.lp -q '{formula}'")).gives(1, &format!("refuted.\n{example}.\n"));
    }
    let json = folder.obvert("prove test.lp -q 'even(X)' --format json").stdout;
    assert!(json.starts_with(r#"{"verdict":"refuted","claim":"even(X)","counterexample":{"bindings":{"X":"#), "{json}");
}

#[test]
fn what_is_undefined_or_ill_typed_is_not_proved_away() {
    for (program, formula) in [
        ("p(0) :- not p(0).\np(s(X)) :- p(X).".to_owned(), "not (p(X), not p(X))"),
        // Nothing makes `B` a list.
        (
            format!(
                "{LIST}:- pred app(list(T), list(T), list(T)).\napp([], L, L).\napp([X|A], B, [X|C]) :- app(A, B, C)."
            ),
            "forall(app(A, B, C), app(C, [], _))",
        ),
        (
            "grown(0.1).\ngrown(Y) :- grown(X), Y is X + 0.2.".to_owned(),
            "forall((grown(X), Y is X + 0.2, X =< 0.1), Y =< 0.3)",
        ),
    ] {
        let outcome = Folder::with_program(&program).obvert(&format!("prove test.lp -q '{formula}' --timeout 1"));
        assert!(matches!(outcome.code, Some(1 | 3)), "{formula}: {}{}", outcome.stdout, outcome.stderr);
    }
}

#[test]
fn the_constraint_that_is_violated_is_named() {
    let folder = Folder::with_program(&format!("{NUMERALS}:- even(X), odd(X).\n:- nat(X), odd(X)."));
    folder.obvert("prove test.lp").gives(1, "refuted.\nX = s(0).\n").says("test.lp:8");
    Folder::with_program(NUMERALS).obvert("prove test.lp").gives(2, "").says("nothing to prove");
}

fn diff(old: &str, new: &str, goal: &str) -> (Option<i32>, String) {
    let folder = Folder::with_program(old);
    folder.write("new.lp", new);
    let outcome = folder.obvert(&format!("diff test.lp new.lp -q '{goal}' --timeout 100"));
    (outcome.code, outcome.stdout)
}

#[test]
fn a_difference_is_exact() {
    let old = "eligible(Age, Pay) :- Age >= 18, Pay =< 20000.";
    let changes = "- Age >= 18, Pay =< 20000, Age < 21.\n+ Age >= 21, Pay =< 21000, Pay > 20000.\n";
    assert_eq!(
        diff(old, "eligible(Age, Pay) :- Age >= 21, Pay =< 21000.", "eligible(Age, Pay)"),
        (Some(1), changes.to_owned())
    );
    let rules = "n(P, N) :- aggregate_all(count, c(P, _), N).\nok(P) :- n(P, N), N > 1.\nc(a, 1). c(a, 2). c(b, 1).\n";
    assert_eq!(diff(rules, &format!("{rules}c(b, 2)."), "ok(P)"), (Some(1), "+ P = b.\n".to_owned()));
}

#[test]
fn a_new_constructor_is_a_difference() {
    let rules = ":- pred may(role).\nmay(R) :- R \\= guest.";
    let [old, new] =
        ["guest ; staff", "guest ; staff ; bot"].map(|roles| format!(":- type role ---> {roles}.\n{rules}"));
    assert_eq!(diff(&old, &new, "may(R)"), (Some(1), "+ R = bot.\n".to_owned()));
}

#[test]
fn a_refactoring_is_proved_to_change_nothing() {
    let old = "rev([], []).\nrev([X|Xs], R) :- rev(Xs, S), append(S, [X], R).";
    let new = "rev(L, R) :- onto(L, [], R).\nonto([], R, R).\nonto([X|Xs], A, R) :- onto(Xs, [X|A], R).";
    for new in [old, new] {
        assert_eq!(diff(old, new, "rev(L, R)"), (Some(0), "same.\n".to_owned()));
    }
}

#[test]
fn a_negation_keeps_the_types_of_its_own_variables() {
    let start = ":- type bool ---> t ; f.\n:- type colour ---> r ; g ; b.\n:- pred differ(T, T, T).
:- pred bools(bool, bool, bool).\n:- pred colours(colour, colour, colour).\ndiffer(X, Y, Z) :- X \\= Y, Y \\= Z, X \\= Z.
slow(0, _).\nslow(s(X), Y) :- slow(X, Y), slow(X, s(Y)).\n";
    let numeral = format!("{}0{}", "s(".repeat(22), ")".repeat(22));
    for body in ["differ(X, Y, Z)", "differ(X, Y, Z), differ(Z, Y, X)"] {
        let folder = Folder::with_program(&format!("{start}bools(X, Y, Z) :- {body}.\ncolours(X, Y, Z) :- {body}."));
        let claim = format!("not (slow({numeral}, 0), colours(A, B, C), not bools(_, _, _))");
        let code = folder.obvert(&format!("prove test.lp -q '{claim}' --timeout 1")).code;
        assert!(matches!(code, Some(1 | 3)), "{body}");
    }
}

#[test]
fn a_new_signature_is_a_difference() {
    let types = ":- type t ---> a ; b.\n:- type u ---> c ; d.\n";
    let version = |name: &str, other: &str| format!("{types}:- pred p({name}).\np(X) :- X \\= {other}.");
    assert_eq!(diff(&version("t", "a"), &version("u", "c"), "p(X)"), (Some(1), "- X = b.\n+ X = d.\n".to_owned()));
    let positive = |name: &str| format!(":- pred p({name}).\np(X) :- X > 0.");
    assert_ne!(diff(&positive("int"), &positive("number"), "p(X)").0, Some(0));
}

#[test]
fn an_expression_that_is_held_as_data_may_give_a_float() {
    let folder = Folder::with_program("v(1/10, 2/10, 3/10).");
    assert_eq!(folder.obvert("prove test.lp -q 'forall(v(X, Y, Z), (X + Y) + Z =:= X + (Y + Z))'").code, Some(1));
}
