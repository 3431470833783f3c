//! `obvert compile --target swi`, with its output run in the real `swipl`.
#![cfg(test)]

use std::fs;
use std::process::{Command, Output, Stdio};

use itertools::Itertools;
use tempfile::TempDir;

const LISTS: &str = "
member(X, [X|_]).
member(X, [_|L]) :- member(X, L).
append([], L, L).
append([H|T], L, [H|R]) :- append(T, L, R).
overlap(A, B) :- member(X, A), member(X, B).
prefix(P, L) :- append(P, _, L).
";

/// A directory that holds `case.lp`.
struct Case(TempDir);

impl Case {
    fn new(source: &str) -> Case {
        let case = Case(TempDir::new().unwrap());
        fs::write(case.0.path().join("case.lp"), source).unwrap();
        case
    }

    fn obvert(&self, arguments: &[&str]) -> Output {
        Command::new(env!("CARGO_BIN_EXE_obvert")).args(arguments).current_dir(&self.0).output().unwrap()
    }

    /// The module's text, and the diagnostics.
    fn compile(&self, flags: &[&str]) -> (String, String) {
        let done = self.obvert(&[&["compile", "case.lp", "--target", "swi"], flags].concat());
        let [text, diagnostics] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(done.status.success(), "{diagnostics}");
        (text, diagnostics)
    }

    /// Imports the module, which must be quiet, and checks that each goal succeeds.
    fn proves(&self, flags: &[&str], goals: &[&str]) {
        if !has_swipl() {
            return;
        }
        self.compile(&[&["-o", "emitted.pl"], flags].concat());
        let checks =
            goals.iter().enumerate().map(|(index, goal)| format!(":- ( {goal} ) -> true ; write({index}), nl.\n"));
        let script =
            format!(":- encoding(utf8).\n:- style_check(-singleton).\n:- use_module(emitted).\n{}", checks.format(""));
        fs::write(self.0.path().join("checks.pl"), script).unwrap();
        let done = swipl().args(["-g", "halt", "checks.pl"]).current_dir(&self.0).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&done.stderr), "");
        let failed = String::from_utf8(done.stdout).unwrap();
        let failed: Vec<&str> = failed.lines().map(|index| goals[index.parse::<usize>().unwrap()]).collect();
        assert!(failed.is_empty() && done.status.success(), "these failed: {failed:#?}");
    }

    /// Checks that each ground goal, and its dual, has the verdict that `obvert run` gives.
    fn agrees(&self, goals: &[&str]) {
        let check = |goal: &&str| match self.obvert(&["run", "case.lp", "-q", goal]).status.code() {
            Some(0) => format!("{goal}, \\+ not_{goal}"),
            Some(1) => format!("\\+ {goal}, findall(x, not_{goal}, [x])"),
            status => panic!("{goal} has no verdict: {status:?}"),
        };
        let checks: Vec<String> = goals.iter().map(check).collect();
        self.proves(&[], &checks.iter().map(String::as_str).collect_vec());
    }
}

fn swipl() -> Command {
    let mut command = Command::new("swipl");
    command.args(["-q", "-f", "none", "--no-packs"]).stdin(Stdio::null());
    command
}

fn has_swipl() -> bool {
    let is_there = swipl().args(["-g", "halt"]).output().is_ok();
    if !is_there {
        assert!(std::env::var_os("CI").is_none(), "CI must have swipl");
        eprintln!("skipped: swipl is not installed");
    }
    is_there
}

#[test]
fn small_module() {
    let source = "same(X, X).\nlength([], 0).\nsmall(f(N)) :- N < 3.\n";
    let (text, _) = Case::new(source).compile(&[]);
    let (program, _support) = text.split_once("\n% Support").unwrap();
    insta::with_settings!({
        snapshot_path => "../../snapshots/swi",
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!(format!("{source}\n---- up to the support code ----\n\n{program}"));
    });
}

#[test]
fn ground_verdicts_on_lists_agree_with_run() {
    let lists = ["[]", "[a]", "[b,a]", "[a|b]", "c"];
    let goals =
        itertools::iproduct!(["overlap", "prefix"], lists, lists).map(|(name, a, b)| format!("{name}({a},{b})"));
    Case::new(LISTS).agrees(&goals.collect_vec().iter().map(String::as_str).collect_vec());
}

#[test]
fn arithmetic_and_type_tests_agree_with_run() {
    let source = "value(X, E) :- X is E.\nless(X, Y) :- X < Y.\nname(X) :- atom(X).\nsize(L, N) :- length(L, N).\n\
                  upto(N, X) :- between(1, N, X).";
    let goals = "value(3,1+2) value(3.0,1+2) value(a,1) value(2,4/2) value(0.5,2^(-1)) value(0.0,0.0*(-1)) \
                 value(1,max(1,1.0)) value(1.0,min(1.0,1)) value(3.0,log2(8)) value(3.0,log(2,8)) value(1.0,2.0**0) \
                 value(2,succ(1)) value(1,trunc(1.5)) value(3,plus(1,2)) value(-2.0,copysign(2,-1)) value(-3,-7//2) \
                 less(9007199254740992.0,9007199254740993) less(1,inf) less(inf,1) less(1.0,1) name([]) name(1) \
                 name(\"s\") size([a,b],2) size([a],2) size(a,0) upto(3,3) upto(3,4)";
    Case::new(source).agrees(&goals.split(' ').collect_vec());
}

#[test]
fn disequations_wake_and_print() {
    let source = "other(X) :- X \\= f(_).\napart(X, Y) :- (X,Y) \\= (g(_A),_A).\ntwo(X, Y) :- dif(X, Y).\n\
                  uneven(X) :- X \\= g(_A,_A).";
    let goals = [
        r"other(X), \+ X = f(_), X = f(_,_)",
        r"other(X), other(Y), X = Y, \+ Y = f(a)",
        r"apart(X, Y), X = g(Z), \+ Y = Z, Y = h(A), Z = h(B), \+ A = B, A = 1, B = 2",
        r"apart(X, Y), Y = a, \+ X = g(a), X = g(b)",
        r"apart(X, Y), X = Y, copy_term(X, _, [])",
        r"uneven(X), X = g(A,B), \+ A = B, \+ A-B = c-c, A = f(B), copy_term(B, _, [])",
        r"two(X, f(X)), \+ attvar(X)",
        r"two(f(A,B), f(B,C)), A = B, \+ B = C",
        r"freeze(X, throw(woken)), two(X, a), uneven(g(X,b))",
        r"two(X, Y), copy_term(X-Y, A-B, [dif(C,D)]), ( A-B == C-D ; A-B == D-C ), \+ X = Y",
        r"other(X), copy_term(X, Y, [G]), G =@= emitted:obvert_all([A], _ \= f(A)), G, \+ Y = f(1), Y = g",
        r"apart(X, Y), copy_term(X-Y, A-B, [G]), G, \+ A-B = g(1)-1, A-B = g(1)-2",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn the_occurs_check_is_kept() {
    let goals = [
        r"\+ member(X, [f(X)])",
        r"\+ append([], X, f(X))",
        r"not_member(X, [a]), \+ member(X, [f(X)])",
        r"not_member(X, [f(X)])",
        r"current_prolog_flag(occurs_check, false)",
    ];
    Case::new(LISTS).proves(&[], &goals);
}

#[test]
fn arithmetic_and_type_tests_wait() {
    let source = "next(X, Y) :- Y is X + 1.\nwhole(X) :- integer(X).\nlate(Y) :- Y < X, two(X).\ntwo(2).";
    let goals = [
        r"next(X, Y), next(Y, Z), X = 1, Z == 3",
        r"next(X, Y), \+ Y = a, Y = 2, \+ X = 2, X = 1",
        r"not_next(X, 2), \+ X = 1, X = 2",
        r"not_whole(X), \+ X = 1, X = f(_)",
        r"late(Y), \+ Y = 2, Y = 1",
        r"next(X, Y), copy_term(X-Y, A-B, [G]), G == emitted:obvert_wait(B is A + 1), G, A = 4, B == 5",
        r"catch((next([1], _), fail), error(type_error(evaluable, _), _), true)",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn a_negation_that_stayed_waits_and_never_guesses() {
    let source = "lacks(G, X) :- not call(G, X).\nq(a).\nq(u) :- undefined.\nq(w) :- big(Y), Y < 9.\nbig(Y) :- Y > 3.";
    let goals = [
        r"lacks(q, X), \+ X = a, X = b",
        r"lacks(G, a), \+ G = q, G = =(b)",
        r"call_delays(lacks(q, u), Delays), Delays \== true",
        r"call_delays(lacks(q, b), true)",
        r"catch((lacks(q, w), fail), error(instantiation_error, _), true)",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn a_passed_goal_finds_its_module() {
    let case = Case::new(
        ":- use_module(old, []).\n:- use_module(new, []).\nholds(G) :- call(G).\n\
         rule(lost(P), (old:ok(P), \\+ new:ok(P))).\nrule(kept(P), old:(ok(P), new:ok(P))).\n\
         is(Name) :- rule(Name, G), holds(G).",
    );
    fs::write(case.0.path().join("old.lp"), ":- module(old, [ok/1]).\nok(a). ok(b).").unwrap();
    fs::write(case.0.path().join("new.lp"), ":- module(new, [ok/1]).\nok(b).").unwrap();
    let goals = ["findall(N, is(N), Ns), sort(Ns, [kept(b), lost(a)])", r"holds(old:ok(a)), \+ holds(new:ok(a))"];
    case.proves(&[], &goals);
}

#[test]
fn goals_as_data_keep_their_meaning() {
    let source = "holds(G) :- call(G).\nevery(G, L) :- maplist(G, L).\nwrite(a).\nsay(G) :- G = nl, holds(G).\n\
                  greeting --> [hi].\nparses(B, L) :- phrase(B, L).";
    let goals = [
        r"\+ holds(X = f(X))",
        r"holds(X \= a), \+ X = a, X = b",
        r"holds(not(X = a)), \+ X = a, X = b",
        r"holds((X < 3, X = 1)), holds(\+ (Y < 3 ; Y > 5)), \+ Y = 6, Y = 4",
        r"every(<(1), [2,X]), \+ X = 0, X = 3",
        r"every(write, [X]), X == a, every(emitted:write, [a]), \+ every(write, [b])",
        r"assertz(elsewhere:fine(1)), every(elsewhere:fine, [1]), \+ every(elsewhere:fine, [2])",
        r"assertz(mine(1)), every(mine, [1])",
        r"\+ holds(nothing), \+ holds(3)",
        r"findall(X, holds((1 < 2 -> X = yes ; X = no)), [yes]), findall(X, holds((2 < 1 *-> X = yes | X = no)), [no])",
        r"\+ not_holds((1 < 2 -> true ; fail)), not_holds((1 < 2 -> fail ; true))",
        r"holds(call(=, X, a)), X == a, holds(M:write(Y)), M = emitted, Y == a",
        r"holds(G), \+ G = fail, G = true",
        r"not_every(=(a), [a,b]), \+ not_every(=(a), [a])",
        r"parses((greeting, [you]), [hi,you]), \+ parses((greeting, [you]), [hi])",
        r"catch((say(_), fail), error(permission_error(call, _, nl/0), _), true)",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn a_ground_dual_is_proved_once() {
    let source = "bad(t(L,_)) :- bad(L).\nbad(t(_,R)) :- bad(R).\nbad(p(X,Y)) :- a(X), a(Y).\na(a).";
    let tree = (0..40).fold("p(b,b)".to_owned(), |tree, _| format!("t(p(b,b),{tree})"));
    let goals = [format!("findall(x, limit(2, not_bad({tree})), [x])"), format!("\\+ not_bad(t({tree},p(a,a)))")];
    let bounded =
        goals.map(|goal| format!("call_with_inference_limit(({goal}), 100000, R), R \\== inference_limit_exceeded"));
    Case::new(source).proves(&[], &bounded.each_ref().map(String::as_str));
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
    assert!(fs::read_to_string(case.0.path().join("lists.pl")).unwrap().contains(":- module(lists_lp, ["));
    assert_eq!(case.obvert(&["compile", "case.lp", "--target", "swi", "--emit", "code"]).status.code(), Some(2));
}

/// Checks goals on a program that keeps its tables. Each must end well within a number of inferences.
fn proves_with_tables(source: &str, goals: &[&str]) {
    let case = Case::new(source);
    assert!(case.compile(&[]).0.contains(":- table "));
    let bound = |goal| format!("call_with_inference_limit(({goal}), 1000000, End), End \\== inference_limit_exceeded");
    case.proves(&[], &goals.iter().map(bound).collect_vec().iter().map(String::as_str).collect_vec());
}

#[test]
fn a_table_takes_and_gives_constraints() {
    let source = r"
        :- table strip/2, big/2, apart/3, twin/3.
        strip(X, X).
        strip(f(X), Y) :- strip(X, Y).
        big(N, 0) :- N > 3.
        big(N, s(M)) :- big(N, M).
        apart(X, Y, 0) :- X \= Y, X \= g(_).
        apart(X, Y, s(N)) :- apart(Y, X, N).
        twin(X, X, 0).
        twin(X, Y, s(N)) :- twin(X, Y, N).
    ";
    let goals = [
        r"dif(X, f(b)), findall(X, strip(f(f(b)), X), Xs), msort(Xs, [b,f(f(b))])",
        r"big(N, s(0)), \+ N = 3, N = 5",
        r"big(N, s(0)), big(N, 0), apart(N, 4, s(0)), \+ N = 4, N = 6",
        r"apart(X, Y, s(0)), \+ X = Y, \+ Y = g(1), X = g(1)",
        r"freeze(X, throw(woken)), apart(X, a, 0)",
        r"\+ twin(X, f(X), s(0)), twin(Y, f(Z), s(0)), Y == f(Z)",
    ];
    proves_with_tables(source, &goals);
}

#[test]
fn a_table_ends_on_answers_that_repeat_or_are_covered() {
    let source = r"
        :- table path/3, wide/2, above/2, far/2, sure/1.
        link(X, Y) :- X \= Y, Y \= g(_).
        path(X, Y, 0) :- link(X, Y).
        path(X, Z, 0) :- X \= b, path(X, Y, 0), path(Y, Z, 0).
        path(X, Y, s(N)) :- path(X, Y, N).
        wide(X, 0) :- X \= a.
        wide(f(X), N) :- wide(X, N).
        wide(a, s(N)) :- wide(a, N).
        wide(a, s(0)).
        above(X, 0) :- X > 0.
        above(X, N) :- Y * Y > X, above(X, N), Y < 9.
        above(X, s(N)) :- above(X, N).
        far(X, 0) :- not wide(X, 0).
        far(X, N) :- far(Y, N), not path(X, Y, N).
        sure(a).
        sure(s(X)) :- sure(X).
        sure(X) :- count(Y), sure(f(X, Y)).
        count(0).
        count(s(N)) :- count(N).
    ";
    let goals = [
        r"findall(x, path(_, _, 0), [_|_]), path(a, a, 0), \+ path(b, b, 0), \+ path(a, g(1), 0)",
        r"path(X, Y, 0), X = Y, \+ X = b",
        r"findall(X, wide(X, 0), [Y]), \+ Y = a",
        r"findall(X, above(X, 0), [Y]), \+ Y = 0, Y = 1",
        r"findall(X, far(X, 0), [_|_])",
        r"sure(a)",
    ];
    proves_with_tables(source, &goals);
}

#[test]
fn doubts_pass_through_tables() {
    let source = r"
        :- table q/2, loop/2.
        q(yes, 0).
        q(odd, 0) :- undefined.
        q(far, 0) :- X * X < 0.
        q(both, 0) :- q(far, 0).
        q(both, 0) :- q(yes, 0).
        q(X, s(N)) :- q(X, N).
        loop(a, 0).
        loop(b, 0) :- X * X < 0, loop(a, 0), loop(_, 0).
        loop(c, 0) :- undefined, loop(Y, 0), Y = a.
        loop(d, 0) :- loop(Y, 0), Y \= b, Y \= c.
        loop(X, s(N)) :- loop(X, N).
    ";
    let goals = [
        r"\+ not_q(yes, s(0)), \+ not_q(both, s(0)), call_delays(not_q(no, s(0)), true)",
        r"call_delays(q(odd, s(0)), Delays), Delays \== true",
        r"call_delays(not_q(odd, s(0)), Delays), Delays \== true",
        r"catch((not_q(far, s(0)), fail), error(instantiation_error, _), true)",
        r"catch((not_loop(b, s(0)), fail), error(instantiation_error, _), true)",
        r"call_delays(not_loop(c, s(0)), Delays), Delays \== true",
        r"\+ not_loop(d, s(0)), not_loop(X, 0), \+ X = a, X = e",
    ];
    proves_with_tables(source, &goals);
}

#[test]
fn a_table_may_negate_itself() {
    let source = r"
        :- table wins/2, even/1.
        move(a, b). move(b, a). move(b, c). move(c, d).
        move(p, q). move(q, p). move(p, r).
        move(s, t). move(t, u). move(u, s). move(s, v). move(top, s). move(top, u).
        wins(X, 0) :- move(X, Y), not wins(Y, 0).
        wins(X, s(N)) :- wins(X, N).
        even(0).
        even(N) :- N > 0, M is N - 1, not even(M).
    ";
    let goals = [
        r"findall(X, call_delays(wins(X, s(0)), true), Xs), sort(Xs, [c,p,s,t,top])",
        r"findall(X, (call_delays(wins(X, 0), Delays), Delays \== true), Xs), sort(Xs, [a,b])",
        r"call_delays(not_wins(q, 0), true), call_delays(not_wins(a, 0), Delays), Delays \== true",
        r"even(40), not_even(41), even(N), \+ N = 3, N = 4",
    ];
    proves_with_tables(source, &goals);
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

#[test]
fn functions_agree_with_run_at_their_edges() {
    let goals = "value(29.0,log2(536870912)) value(29,ceiling(log2(536870912))) value(-3.0,log2(0.125)) \
                 value(0.0,log2(1)) value(3.321928094887362,log2(10)) value(0.0,1/inf) value(0,1/inf) \
                 value(0.5,10**400/(2*10**400)) value(0,1>>4294967296) value(1,1>>4294967296) \
                 value(-1,-7<<(-9223372036854775808)) value(0,0<<10**30) value(12,3>>(-2)) value(1.0,tanh(inf))";
    Case::new("value(X, E) :- X is E.").agrees(&goals.split(' ').collect_vec());
}

const SHIFTS: &str = r"
    :- type shift ---> early ; late.
    :- type nat ---> 0 ; s(nat).
    :- type digit ---> 0 ; 1 ; 2.
    :- type list(T) ---> [] ; [T|list(T)].
    :- pred shift(shift).
    :- pred nat(nat).
    :- pred digit(digit).
    :- pred shifts(list(shift)).
    :- pred nats(list(nat)).
    :- pred half(int, int).
    :- pred same(any, any).
    shift(_). nat(_). digit(_). shifts(_). nats(_).
    same(X, X).
    half(X, Y) :- Y is X / 2.
";

#[test]
fn local_variables_keep_to_their_types() {
    let source = format!(
        r"{SHIFTS}
        free(Taken) :- shift(S), not member(S, Taken).
        trio(A) :- shift(X), shift(Y), shift(Z), is_set([X,Y|A]), not member(Z, [X,Y]).
        even(X) :- half(X, _).
        over(N) :- digit(D), D > N.
        clash(K) :- shift(X), nat(Y), same(K-X, k-Y).
        zero(Not) :- digit(X), nat(Y), same(X, Y), not member(X, Not).
        empty(Not) :- shifts(X), nats(Y), same(X, Y), not member(X, Not).
        "
    );
    let case = Case::new(&source);
    let goals = "free([]) free([early]) free([late,early]) trio([]) even(3) even(4) clash(k) zero([]) zero([0])";
    let verdicts = [true, true, false, false, false, true, false, true, false];
    let mut goals = goals
        .split(' ')
        .zip(verdicts)
        .map(|(goal, holds)| format!("{}{goal}", if holds { "" } else { r"\+ " }))
        .collect_vec();
    goals.extend(
        [
            r"free([A,B]), A = early, \+ B = late, B = early",
            r"over(1), \+ over(2), over(N), \+ N = 2",
            r"empty([a]), \+ empty([[]])",
            r"not_even(3), \+ not_even(4), not_free([early,late]), \+ not_free([early])",
        ]
        .map(String::from),
    );
    case.proves(&[], &goals.iter().map(String::as_str).collect_vec());
}

#[test]
fn types_wait_print_and_can_be_denied() {
    let source = format!("{SHIFTS}\nsome(A, B) :- shifts(X), nat(Y), same(X-Y, A-B).");
    let goals = [
        r"some(L, N), \+ L = [noon|_], \+ N = s(s([])), L = [S|_], copy_term(S, T, [G]), G == emitted:obvert_type(T, shift)",
        r"some(_, N), emitted:obvert_unlike(N, s(_)), \+ emitted:obvert_dif(N, 0)",
        r"emitted:obvert_wait(not_type([early,noon|_], list(shift)))",
        r"\+ emitted:obvert_wait(not_type([early], list(shift)))",
        r"emitted:obvert_wait(not_type([X,Y], list(shift))), X = late, \+ Y = late, Y = 1",
        r"some(L, N), \+ emitted:obvert_wait(not_type(s(N), nat)), emitted:obvert_wait(not_type(L, nat))",
        r"emitted:obvert_wait(not_type(N, nat)), \+ some(_, N)",
    ];
    Case::new(&source).proves(&[], &goals);
}

#[test]
fn types_pass_through_tables() {
    let source = format!(
        r"{SHIFTS}
        :- table other/3.
        other(A, B, 0) :- shift(S), not member(S, [A,B]).
        other(A, B, s(N)) :- other(A, B, N).
        "
    );
    let goals = [
        r"other(A, B, s(0)), A-B = early-early",
        r"\+ ( other(A, B, s(0)), A-B = early-late )",
        r"not_other(late, early, s(0)), \+ not_other(late, late, s(0))",
    ];
    proves_with_tables(&source, &goals);
}

#[test]
fn a_type_that_changes_no_answer_is_left_out() {
    let source = ":- type nat ---> 0 ; s(nat).\n:- pred le(nat, nat).\n:- pred small(nat).\n:- pred some_small.\n\
                  le(0, _).\nle(s(X), s(Y)) :- le(X, Y).\nsmall(X) :- le(X, Y), le(Y, s(0)).\nsome_small :- small(_).";
    let case = Case::new(source);
    assert!(!case.compile(&[]).0.contains("obvert_type"));
    case.proves(&[], &["some_small, small(s(0)), \\+ small(s(s(0)))"]);
}

#[test]
fn a_dynamic_predicate_can_be_changed_and_duals_follow() {
    let source = ":- dynamic barred/1, pair/2, none/1.\nbarred(al).\nguest(X) :- \\+ barred(X).\npair(X, X).\n\
                  linked(X, Y) :- pair(X, Y).";
    let goals = [
        r"not_barred(X), copy_term(X, Y, Goals), Goals == [dif(Y, al)]",
        r"guest(bo), assertz(barred(bo)), \+ guest(bo), not_guest(bo), guest(X), \+ X = bo, X = cy",
        r"retract(barred(al)), guest(al), \+ not_guest(al)",
        r"assertz(barred(f(_))), guest(X), \+ X = f(1), X = g(1)",
        r"assertz((barred(n(N)) :- N > 3)), guest(n(X)), \+ X = 4, X = 3",
        r"not_pair(X, Y), \+ X = Y, not_pair(Z, f(Z))",
        r"assertz(pair(g(A), A)), \+ linked(X, f(X)), not_linked(g(Y), Z), \+ Y = Z",
        r"\+ clause(none(_), _), not_none(X), \+ attvar(X), assertz(none(1)), \+ not_none(1)",
    ];
    Case::new(source).proves(&[], &goals);
}

#[test]
fn tables_follow_a_dynamic_predicate() {
    let source = r"
        :- dynamic edge/2, shut/1, box/1.
        edge(a, b). edge(b, a). box(f(f(a))).
        reach(X, Y) :- edge(X, Y), not shut(Y).
        reach(X, Z) :- reach(X, Y), reach(Y, Z).
        free(X) :- not shut(X).
        free(X) :- free(Y), edge(Y, X).
        wins(X) :- edge(X, Y), not wins(Y).
        inside(X) :- box(X).
        inside(X) :- inside(f(X)).
    ";
    let goals = [
        r"reach(a, a), not_reach(a, c), assertz(edge(b, c)), reach(a, c), \+ not_reach(a, c)",
        r"free(X), X = d, assertz(shut(d)), \+ ( free(Y), Y = d ), assertz(edge(c, d)), free(Z), Z = d",
        r"\+ reach(a, d), retract(shut(d)), reach(a, d), retract(edge(b, c)), not_reach(a, d)",
        r"call_delays(wins(a), Delays), Delays \== true, assertz(edge(b, e)), call_delays(wins(b), true), \+ wins(a)",
        r"forall(reach(a, X), ( assertz(edge(X, z)), reach(X, z) )), retractall(edge(_, z)), \+ reach(a, z)",
        r"inside(a), \+ inside(b), assertz(box(f(b))), inside(b)",
    ];
    proves_with_tables(source, &goals);
}
