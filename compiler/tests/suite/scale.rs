//! Large inputs and long runs. They go through the binary, so that its own stack is what is tested.

use itertools::Itertools;

use crate::command::Folder;

#[track_caller]
fn assert_answer(program: &str, goal: &str, answer: &str) {
    Folder::with_program(program).obvert(&format!("run test.lp -q '{goal}'")).gives(0, &format!("{answer}.\n"));
}

fn numeral(value: usize) -> String {
    format!("{}0{}", "s(".repeat(value), ")".repeat(value))
}

#[test]
fn a_long_list() {
    let program = format!("long([{}]).", (1..=100_000).join(","));
    assert_answer(&program, "long(_L), length(_L, N), sum_list(_L, S)", "N = 100000, S = 5000050000");
    assert_answer(&program, "long(_L), reverse(_L, R)", &format!("R = [{}]", (1..=100_000).rev().join(",")));
    assert_answer(&program, "long(_L), not member(0, _L)", "true");
    assert_answer(&program, "long(_L), not last(_L, X)", r"X \= 100000");
}

#[test]
fn a_deep_term() {
    let program = format!("deep({}).", numeral(10_000));
    assert_answer(&program, "deep(s(X))", &format!("X = {}", numeral(9_999)));
    assert_answer(&program, "not deep(X)", &format!(r"X \= {}", numeral(10_000)));

    let folder = Folder::with_program(&program);
    folder.obvert("compile test.lp --strict -o out.lp").gives(0, "");
    folder.obvert("run out.lp -q 'deep(_X), not_deep(s(_X)), not not_deep(_X)'").gives(0, "true.\n");
}

#[test]
fn deep_recursion_through_negation() {
    let program = "
        even(0).
        even(N) :- N > 0, M is N - 1, not even(M).
        numeral(0, 0).
        numeral(N, s(X)) :- N > 0, M is N - 1, numeral(M, X).
        odd(s(X)) :- not odd(X).
    ";
    assert_answer(program, "even(100000), not even(100001)", "true");
    assert_answer(program, "numeral(100000, _X), not odd(_X), odd(s(_X))", "true");
}

#[test]
fn many_facts() {
    let program = (0..20_000).map(|n| format!("next({n}, {}).", n + 1)).join("\n");
    assert_answer(&program, "next(X, _), not next(_, X)", "X = 0");
    assert_answer(&program, "not next(777, Y)", r"Y \= 778");
}

/// The garbage is many times the memory limit, so the run ends only if it is collected.
#[test]
fn collection_keeps_choice_points_constraints_and_big_integers() {
    let program = "
        churn(0, Sum, Sum).
        churn(N, Before, Sum) :-
            N > 0, numlist(1, 20, L), reverse(L, [Top|_]),
            After is Before + Top, M is N - 1, churn(M, After, Sum).
        survivor(Choice, X, Y, Sum) :-
            Big is 2 ^ 80, dif(X, f(Big)), Y > Big,
            member(Choice, [1, 2, 3]), Start is Big * Choice,
            churn(30000, Start, Sum), Sum > 3 * Big,
            member(X, [f(Big), g]), Above is Big + 1, member(Y, [Big, Above]).
    ";
    let big = 1_u128 << 80;
    Folder::with_program(program)
        .obvert("run test.lp -q 'survivor(C, X, Y, S)' --max-memory 16MiB")
        .gives(0, &format!("C = 3, X = g, Y = {}, S = {}.\n", big + 1, 3 * big + 20 * 30_000));
}

#[test]
fn a_long_list_with_variables() {
    let (numbers, holes) = ((1..=70_000).join(","), vec!["_"; 70_000].join(","));
    let program =
        format!("open(T, [{numbers}|T]). holes([X,{holes},X]). made(X, Y, L) :- q([X,Y,{numbers},Y|X], L). q(L, L).");
    assert_answer(&program, "open([a], _L), length(_L, N), last(_L, X)", "N = 70001, X = a");
    assert_answer(&program, "holes(_L), _L = [a|_], last(_L, X)", "X = a");
    assert_answer(&program, "made([z], b, _L), nth1(70003, _L, X), last(_L, Y)", "X = b, Y = z");
    assert_answer(&program, "not open(a, X)", &format!(r"X \= [{numbers}|a]"));
    assert_answer(&program, "holes(_L), _L = [a|_], not holes([b|_L])", "true");
    let twins = format!("twins(A, B) :- f(_T, A) \\= f(B, [{numbers}|_T]). tail(T, [{numbers}|T]).");
    assert_answer(&twins, "tail(a, _L), member(X, [a, b]), twins(_L, X)", "X = b");
}

#[test]
fn a_clause_past_the_registers_is_an_error() {
    let variables = (0..64_990).map(|n| format!("X{n}")).join(",");
    Folder::with_program(&format!("p(R) :- q([{variables},A,B,C], [{variables}], A, B, C, R). q(_, _, 1, 2, 3, ok)."))
        .obvert("run test.lp -q 'p(R)'")
        .gives(2, "")
        .says("65,000 variables");
}

#[test]
fn a_long_grammar_rule() {
    let program = format!("p --> {}. a --> [x].", vec!["a"; 3000].join(", "));
    assert_answer(&program, "phrase(p, _L), length(_L, N)", "N = 3000");
}

#[test]
fn a_long_integer() {
    assert_answer(&format!("n(1{}7).", "0".repeat(20_000)), "n(_N), D is _N - 10 ^ 20001", "D = 7");
    Folder::with_program(&format!("n({}).", "1".repeat(10_000_001)))
        .obvert("check test.lp")
        .gives(2, "")
        .says("too long");
}

#[test]
fn a_large_component_is_evaluated_once() {
    let ring = (0..3000).map(|n| format!("p{n} :- not p{}.", (n + 1) % 3000)).join("\n");
    let folder = Folder::with_program(&format!("{ring}\np2000."));
    folder.obvert("compile test.lp --strict -o out.lp").gives(0, "");
    for file in ["test.lp", "out.lp"] {
        let goals = "-q 'p0, not p1, p1998' -q 'not p2999, p2002'";
        folder.obvert(&format!("run {file} {goals} --format count")).gives(0, "1\n1\n");
    }
}

#[test]
fn the_complement_of_many_facts() {
    let folder = Folder::with_program(&(0..20_000).map(|n| format!("e({n}, a{n}).")).join("\n"));
    folder.obvert("run test.lp -q 'not e(X, Y)' --format count").gives(0, "20001\n");
}

#[test]
fn a_table_without_end_is_left_to_the_runtime() {
    let interpreter = ":- table g/1.\nall([]). all([G|Gs]) :- g(G), all(Gs).
        g(n(G)) :- \\+ g(G). g(G) :- rule(G, B), all(B).
        rule(p, [n(q), p]). rule(q, [n(q), p]). rule(q, [n(p)]).";
    for program in [":- table p/1.\np(X) :- p(f(X)).", interpreter] {
        Folder::with_program(program).obvert("compile test.lp -o out.lp").gives(0, "").says("a negation stays");
    }
}

#[test]
fn an_answer_that_is_too_large_as_a_tree() {
    Folder::with_program("double(0, a).\ndouble(N, f(T, T)) :- N > 0, M is N - 1, double(M, T).")
        .obvert("run test.lp -q 'double(40, T)'")
        .gives(3, "unknown.\n")
        .says("repeats its subterms");
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_memory_is_no_crash() {
    let folder = Folder::with_program("grow(X) :- grow([X,X,X,X,X,X,X,X|X]), stop(X).\nstop(_).");
    let capped = |arguments: &str| {
        let mut shell = folder.program("sh");
        shell.args(["-c", &format!("ulimit -v 600000; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_obvert")]);
        crate::command::feed(shell, "")
    };
    // Under the well-founded semantics it is soon proved that there is no answer.
    capped("run test.lp -q 'grow(a)' --semantics completion").gives(3, "unknown.\n").says("ulimit");
    capped("check /dev/zero").gives(2, "").says("cannot read");
}

#[test]
fn arithmetic_that_can_only_fault_ends() {
    let folder = Folder::with_program(":- table len/2.\nlen([], 0).\nlen([_|L], N) :- len(L, M), N is M + f(_, _).");
    folder.obvert("compile test.lp -o out.lp").gives(0, "");
    folder.write("test.lp", "f(0, 1).\nf(N, F) :- is > 0, M is [] - 1, f(M, G), F is N * G.");
    folder.obvert("run test.lp -q 'f(5, 120)'").gives(2, "").says("not a number");
}

#[test]
fn subsumption_among_many_sorts_ends() {
    let text = "fib(0, 0). fib(s(0), s(0)).
        fib(s(s(_)), F) :- fib(s(N), A), fib(N, B), add(A, B, F).
        add(0, Y, Y). add(s(X), Y, s(Z)) :- add(X, Y, Z).
        ?- fib(fib(0), 0).";
    Folder::with_program(text).obvert("compile test.lp --closed -o out.lp").gives(0, "");
}
