//! Warnings about text that would be read otherwise, and their absence from ordinary code.

use std::collections::BTreeSet;

use crate::command::{Folder, feed, files_under, has_peer};
use crate::snapshot::assert_command;

const SEVERAL: &str = "can have several answers";
const TERM: &str = "is a term here";
const DATE: &str = "not a date";
const CLINGO: &str = "in clingo";
const READ: &str = "is no block comment";
const LOST: &str = "does not end a comment";

/// The first lines of the warnings of these kinds.
fn warnings(folder: &Folder, arguments: &str) -> Vec<String> {
    let stderr = folder.obvert(arguments).stderr;
    let is_lint = |line: &&str| [SEVERAL, TERM, DATE, CLINGO, READ, LOST].iter().any(|kind| line.contains(kind));
    stderr.lines().filter(|line| line.starts_with("warning: ")).filter(is_lint).map(str::to_owned).collect()
}

/// Asserts that each program gets one warning, with these words, or else that it is read and gets none.
#[track_caller]
fn assert_each(command: &str, expected: Option<&str>, programs: &[&str]) {
    let failure = |program: &&str| {
        let folder = Folder::with_program(program);
        let found = warnings(&folder, &format!("{command} test.lp"));
        let is_right = match expected {
            Some(words) => matches!(&found[..], [only] if only.contains(words)),
            None => found.is_empty() && folder.obvert("compile test.lp --emit parsed").code == Some(0),
        };
        (!is_right).then(|| format!("{program}\n    {found:?}"))
    };
    let failures: Vec<String> = programs.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn conditions_with_several_answers() {
    let programs = [
        "get(K, L, V) :- ( member(K-X, L) -> V = X ; V = none ).",
        "get(K, L, V) :- ( member(K-V, L) -> true ; V = none ).",
        "first(L, X) :- ( member(X, L) -> true ).",
        "big(L, Y) :- ( member(X, L), X > 3 -> Y = X ).",
        "big(L, Y) :- ( member(X, L), Z is X * 2 -> true ; Z = 0 ), Y is Z + 1.",
        "f(L, R) :- ( L = [] -> R = a ; select(X, L, _) -> R = X ; R = b ).",
        "f(L, R) :- ( append(A, [x|_], L) -> R = A ; R = L ).",
        "f(L, X, R) :- ( nth0(I, L, X) -> R = I ; R = none ).",
        "f(N, R) :- ( between(2, N, D), N mod D =:= 0 -> R = D ; R = N ).",
        "f(R) :- ( ( X = a ; X = b ) -> R = X ; R = c ).",
        "f(L, R) :- ( P = f(X), member(X, L) -> R = P ; R = c ).",
        "f(L) :- \\+ ( member(X, L) -> X > 1 ; fail ).",
        "f(L, R) :- ( call(member, X, L) -> R = X ; R = c ).",
        "f(L, R) :- ( lists:member(X, L) -> R = X ; R = c ).",
        "h(G) :- call(G). f(L, R) :- h(( member(X, L) -> R = X ; R = c )).",
        "kid(a, b). kid(a, c). f(P, R) :- ( kid(P, K) -> R = K ; R = none ).",
        "kid(a, b). kid(a, c). f(P, K) :- ( kid(P, K) -> true ; kid(K, P) ). g(K) :- f(a, C), K = C.",
        "in(X, [X|_]). in(X, [_|L]) :- in(X, L). f(L, R) :- ( in(X, L) -> R = X ; R = none ).",
        "big(X) :- X > 3. f(L, R) :- ( member(X, L), big(X) -> R = X ; R = none ).",
        "s(X, low) :- X =< 5. s(X, high) :- X >= 5. f(X, R) :- ( s(X, S) -> R = S ; R = none ).",
        "e(a, b). e(b, c). r(X, Y) :- e(X, Y). r(X, Z) :- e(X, Y), r(Y, Z). f(X, R) :- ( r(X, Y) -> R = Y ; R = X ).",
        "as --> []. as --> [a], as. s --> ( as -> [b] ; [c] ).",
        "as --> []. as --> [a], as. s --> ( as -> [b] | [c] ).",
        "s(R) --> ( [L], { member(X, L) } -> { R = X } ; { R = none } ).",
        "?- ( member(X, [a,b]) -> true ; fail ).",
        "p(1). p(2). :- ( p(X) -> X > 1 ; fail ).",
    ];
    assert_each("check", Some(SEVERAL), &programs);
}

#[test]
fn conditions_with_one_answer() {
    let programs = [
        "sign(X, S) :- ( X < 0 -> S = minus ; X =:= 0 -> S = zero ; S = plus ).",
        "has(X, L, R) :- ( member(X, L) -> R = yes ; R = no ).",
        "has(X, L) :- ( member(X, L) -> true ; fail ).",
        "has(K, L, R) :- ( member(K-V, L), V > 0 -> R = yes ; R = no ).",
        "f(L, R) :- ( L = [H|_], M is H + 1 -> R = M ; R = 0 ).",
        "f(L, R) :- ( length(L, N), nth1(N, L, X) -> R = X ; R = none ).",
        "f(L, R) :- ( append(_, [X], L) -> R = X ; R = none ).",
        "f(L, R) :- ( append([a], T, L) -> R = T ; R = L ).",
        "f(K, R) :- ( member(K-V, [a-1, b-2]) -> R = V ; R = 0 ).",
        "f(L, M, R) :- member(X, L), ( member(X, M) -> R = X ; R = none ).",
        "f(L, R) :- ( member(X, L), X > 0 -> R = yes ; X = 1, R = X ).",
        "f(X, R) :- ( ( X < 0, S = minus ; X > 0, S = plus ) -> R = S ; R = zero ).",
        "f(G, R) :- ( call(G, X) -> R = X ; R = none ).",
        "age(a, 1). age(b, 1). f(P, A) :- ( age(P, A) -> true ; A = 0 ).",
        "age(a, 1). age(b, 2). f(P, L, R) :- ( member(A, L), age(P, A) -> R = A ; R = 0 ).",
        "job(a, x, 1). job(a, x, 2). f(P, R) :- ( job(P, D, _) -> R = D ; R = none ).",
        "kid(a, b). kid(a, c). kid(b, d). f(R) :- ( kid(b, K) -> R = K ; R = none ).",
        "len([], 0). len([_|L], N) :- len(L, M), N is M + 1. f(L, R) :- ( len(L, N) -> R = N ; R = 0 ).",
        "s(X, low) :- X < 5. s(X, high) :- 7 =< X. f(X, R) :- ( s(X, S) -> R = S ; R = none ).",
        "at(K, [K-V|_], V). at(K, [J-_|L], V) :- K \\= J, at(K, L, V). f(K, L, V) :- ( at(K, L, X) -> V = X ; V = 0 ).",
        ":- dynamic p/2. s(X, a) :- p(X, _). s(X, b) :- \\+ p(X, _). f(X, R) :- ( s(X, S) -> R = S ; R = c ).",
        "s(X, a) :- Y is X mod 2, Y = 0. s(X, b) :- Y is X mod 2, Y > 0. f(X, R) :- ( s(X, S) -> R = S ; R = c ).",
        "c(a). d(b). k(X, c) :- c(X). k(X, d) :- d(X). f(X, R) :- ( k(X, K) -> R = K ; R = none ).",
        "s(X, a) :- atom(X). s(X, n) :- number(X). f(X, R) :- ( s(X, S) -> R = S ; R = c ).",
        "e(a, b). e(b, c). last(X, R) :- ( e(X, Y) -> last(Y, R) ; R = X ).",
        "sign(1) --> \"+\". sign(-1) --> \"-\". s(N) --> ( sign(S) -> { N = S } ; { N = 1 } ).",
        "s --> ( ( [a] ; [b] ; [c] ; [d] ; [e] ; [f] ; [g] ) -> s ; [] ).",
        "n(a, 1). n(b, 2). f(K, R) :- ( n(K, N) -> true ; N = K ), R = N.",
        "kind(X, K) :- ( member(X, [a,e]) -> K = vowel ; K = other ). ?- kind(X, other).",
    ];
    assert_each("check", None, &programs);
}

#[test]
fn arithmetic_that_is_matched() {
    let programs = [
        "step(m, 3). kept(M, N) :- step(M, N), not step(M, N-1).",
        "n(1). gap(A, B) :- n(A-B).",
        "n(1). m(X) :- n(X). f(X) :- m(X*2).",
        "f(0, 1). f(N, F) :- N > 0, f(N-1, G), F is N * G.",
        "len([], 0). len([_|L], N+1) :- len(L, N).",
        "len([], 0). len([_|L], N) :- len(L, M), N = M+1.",
        "len([], N, N). len([_|L], A, N) :- len(L, A+1, N). ?- len([a], 0, _).",
        "sum([], 0). sum([X|L], X+S) :- sum(L, S).",
        "down(N, []) :- N =< 0. down(N, [N|L]) :- N > 0, down(N-1, L).",
        "abs(X, X) :- X >= 0. abs(X, -X) :- X < 0.",
        "size(leaf, 1). size(t(L, R), A+B) :- size(L, A), size(R, B).",
        "next(N, N+1).",
        "next(N, M) :- M = N+1.",
        "n(1). far(X, Y) :- n(X), n(Y), Y \\= X+1.",
        "n(1). near(X, Y) :- n(X), n(Y), Y == X-1.",
        "n(1). f(X) :- Y = X-1, n(Y).",
        "even(N) :- N mod 2 = 0.",
        "f(L, N) :- length(L, N+1).",
        "f(L, N, X) :- nth0(N-1, L, X).",
        "f(N, X) :- between(N+1, 9, X).",
        "f(N) :- member(N-1, [1, 2]).",
        "at(pos(1, 2)). f(X, Y) :- at(pos(X-1, Y)).",
        ":- pred n(int). :- dynamic n/1. f(X) :- n(X+1).",
        "n(1). ?- n(0+1).",
    ];
    assert_each("check", Some(TERM), &programs);
}

#[test]
fn terms_that_only_look_like_arithmetic() {
    let programs = [
        "has(a-1). lacks(K, V) :- not has(K-V).",
        "has(3). has(1-2). f(A) :- has(A-1).",
        "start(K, K-0). start(K, K-1).",
        "pair(K, V, P) :- V > 0, P = K-V.",
        "size(0). size(Low-High) :- Low < High.",
        "d(X, X, 1). d(C, _, 0) :- number(C). d(U+V, X, A+B) :- d(U, X, A), d(V, X, B). d(X^2, X, 2*X).",
        "v(N, N) :- number(N). v(A+B, V) :- v(A, X), v(B, Y), V is X + Y. f(N, V) :- v(N+1, V). ?- v(1+2, _).",
        "v(E, E) :- integer(E). v(E, V) :- E = A*B, v(A, X), v(B, Y), V is X * Y.",
        "s(0, 0). s(X+0, X). s(X*1, X). s(_*0, 0).",
        "double(X, Y) :- Y is X * 2. f(N, Y) :- double(N+1, Y).",
        "f(N, X) :- between(1, N-1, X).",
        "f(N, V) :- E = N+1, V is E.",
        "neg(-A, A). neg(A, -A) :- atom(A).",
        "?- X = 1+2.",
    ];
    assert_each("check", None, &programs);
}

#[test]
fn dates() {
    let programs = [
        "late(D) :- D > 2021-04-05.",
        "late(D) :- D > 2021-11-25.",
        "late(D) :- not D =< 05/04/2021.",
        "late(D) :- D > 12/25/2021.",
        "late(D) :- D > 25-12-2021.",
        "late(D) :- D > 2021/04/05.",
        "late(D) :- D > 05/04/21.",
        "days(D, N) :- N is D - 2021-04-05.",
        "late(D) :- Due = 2021-04-05, D > Due.",
        "in(a, 2021-02-05). in(b, 2021-03-05). first(P, Q) :- in(P, D), in(Q, E), D < E.",
        "due(2021-02-05). day(D) :- due(D). before(A, B) :- A < B. late(X) :- day(D), before(D, X).",
        "before(A, B) :- A < B. late(D) :- before(2021-04-05, D).",
    ];
    assert_each("check", Some(DATE), &programs);
    let programs = [
        "f(X) :- X is 10-4-5.",
        "f(X) :- X is 1000-10-5.",
        "f(X) :- X is 2021-14-45.",
        "f(X) :- X is 2021 - 4 - 5.",
        "f(X) :- X is 2048/2/2.",
        "born(a, 2021-04-05). twin(P) :- born(P, 2021-04-05).",
        "born(a, 2021-04-05). old(P) :- born(P, Y-_-_), Y < 2000.",
    ];
    assert_each("check", None, &programs);
}

#[test]
fn tables_count_as_facts_do() {
    let rows: String = (0..3000).map(|number| format!("k{number},{},2021-04-05\n", number / 2)).collect();
    for (rule, expected) in [
        ("f(K, R) :- ( row(K, N, _) -> R = N ; R = 0 ).", None),
        ("f(R) :- ( row(k7, N, _) -> R = N ; R = 0 ).", None),
        ("f(N, R) :- ( row(_, N, D) -> R = D ; R = 0 ).", None),
        ("f(N, R) :- ( row(K, N, _) -> R = K ; R = 0 ).", Some(SEVERAL)),
        ("f(R) :- ( row(K, 7, _) -> R = K ; R = 0 ).", Some(SEVERAL)),
        ("f(K, N) :- row(K, N+1, _).", Some(TERM)),
        ("f(K) :- row(K, _, 2021-04-05).", Some("the dates that it meets are atoms")),
    ] {
        let folder = Folder::with_program(&format!(":- input(row/3, 'rows.csv').\n{rule}\n"));
        folder.write("rows.csv", &rows);
        let found = warnings(&folder, "check test.lp");
        assert_eq!(found.len(), expected.iter().count(), "{rule}: {found:?}");
        assert!(expected.is_none_or(|words| found[0].contains(words)), "{rule}: {found:?}");
    }
    let facts: String = (0..300).map(|number| format!("in({number}, 2021-04-05).\n")).collect();
    assert_each("check", Some(DATE), &[&format!("{facts}late(P, X) :- in(P, D), D > X.")]);
}

const OTHERWISE_IN_CLINGO: [&str; 23] = [
    "p(a;b).",
    "p(a,b;c,d).",
    "-p(f(a;b)).",
    "p(X) :- X = (a;b).",
    "a. b :- b. c :- a; b.",
    "a. b :- b. :- a; b.",
    "a :- not not a.",
    "a. b :- b. p :- b : a.",
    "n(1). n(2). far(X,Y) :- n(X), n(Y), Y != X+1.",
    "n(1). m(Y) :- n(X), Y = X*2.",
    "n(1). m(X+1) :- n(X).",
    "n(1). n(2). last(X) :- n(X), not n(X+1).",
    "n(1). m(-X) :- n(X).",
    "p :- 3 == 1+2.",
    "has(a-1).",
    "n(7). p :- n(X), X/2 > 3.",
    "p :- 2^3 > 2.",
    "p :- 2**(-1) > 0.",
    "n(2). p :- n(X), -X**2 > 0.",
    "p :- pi > 4.",
    "n(a). n(b). p(X,Y) :- n(X), n(Y), X < Y.",
    "p((a,b,c)). q(T) :- p(T). r(X) :- q((a,X)).",
    "p(a). q :- p(_a).",
];

const ALIKE_IN_CLINGO: [&str; 7] = [
    "a :- not b. b :- not a. :- not not a.",
    "n(1). n(2). far(X,Y) :- n(X), n(Y), X+1 < Y*2, X != Y.",
    "n(2). p :- n(X), X**2 > 6/2, -(X**2) < 0.",
    "p(-1). -q(1) :- p(-1).",
    "p((a,b)). q(X) :- p((X,_)). r((1,2,3)).",
    "%*** Title ***%\na. %* why *% % and more\n",
    "a. % not %* a comment\nb. % *% c.\n",
];

#[test]
fn clingo_reads_otherwise() {
    assert_each("models", Some(CLINGO), &OTHERWISE_IN_CLINGO);
    assert_each("models", Some(CLINGO), &["a. b. c :- a; b. d :- \\+ a.", "a. b. c :- a ; b."]);
    assert_each("abduce -q p", Some(CLINGO), &[":- abducible a/1. p :- a(x;y)."]);
    assert_each("check", None, &["p(a;b).", "a. b. c :- a; b.", "a :- not not a.", "p :- 7/2 > 3."]);
}

#[test]
fn clingo_reads_alike_or_not_at_all() {
    assert_each("models", None, &ALIKE_IN_CLINGO);
    let prolog = [
        "a. b. c :- (a ; b).",
        "a. b. c :- a, (a ; b).",
        "a. b. c :- a | b.",
        "a. b. c :- \\+ a ; b.",
        "n(7). h(H) :- n(X), H is X/2.",
        "p([a-1]).",
        "a. b. c :- a ; b. has(a-1). d :- \\+ a.",
    ];
    assert_each("models", None, &prolog);
}

#[test]
fn the_warnings_agree_with_clingo() {
    if !has_peer("clingo") {
        return;
    }
    let is_alike = |program: &str| {
        let folder = Folder::with_program(program);
        let mut clingo = folder.program("clingo");
        clingo.args(["test.lp", "0", "-V0"]);
        let (theirs, ours) = (feed(clingo, "").stdout, folder.obvert("models test.lp").stdout);
        assert!(theirs.ends_with("SATISFIABLE\n"), "clingo refuses {program}");
        let atoms = |line: &str| line.split_whitespace().map(str::to_owned).collect::<BTreeSet<_>>();
        let theirs: BTreeSet<_> = theirs.lines().filter(|line| !line.ends_with("SATISFIABLE")).map(atoms).collect();
        theirs == ours.lines().map(|line| atoms(&line.trim_matches(['{', '}']).replace(", ", " "))).collect()
    };
    OTHERWISE_IN_CLINGO.iter().for_each(|program| assert!(!is_alike(program), "{program}"));
    ALIKE_IN_CLINGO.iter().for_each(|program| assert!(is_alike(program), "{program}"));
}

#[test]
fn block_comments() {
    assert_each("check", Some(READ), &["%*\na.\n*%\nb.\n", "%* old\na. *%\n", "%* %* x *%\na.\n%* y *% *%\n"]);
    assert_each(
        "check",
        Some(LOST),
        &["%* x *% a.\nb.\n", "a :- b, %* x *% %* y *% c,\n b.\nb.\n", "%* é *% a(é).\r\n"],
    );
    let programs = [
        "%*********\n% Title\n%*********\na.\n%********%\n",
        "%*** Title ***% more title\na.\n",
        "a('%* x *% b.'). c(0'%). d(\"%* x *% b.\").\n",
        "/* %* x *% b. */ a.\n",
    ];
    assert_each("check", None, &programs);
}

#[test]
fn the_examples_get_none() {
    let folder = Folder::with_examples();
    for path in files_under("examples").iter().filter(|path| path.extension().is_some_and(|end| end == "lp")) {
        let command =
            if path.starts_with("examples/extensions") { "compile --emit stable" } else { "compile --emit parsed" };
        assert_eq!(warnings(&folder, &format!("{command} {}", path.display())), [""; 0], "{}", path.display());
    }
}

#[test]
fn wording() {
    let prolog = [
        "kid(a, b). kid(a, c). n(1). due(2021-04-05). on('2021-04-05').",
        "heir(P, K) :- ( kid(P, K) -> true ; kid(K, P) ).",
        "gap(N) :- n(N), not n(N-1), n(M), M \\= N+1.",
        "late(X) :- due(D), X > D, X < 05/04/2022, on(2021-04-05).",
        "%* why *% lost.",
        "?- heir(a, Heir), Heir = z.",
    ];
    let clingo = [
        "n(1;2). t((a,b,c)). z :- z.",
        "a :- not not a; t((a,_)), t(_b).",
        "b(X/2+1) :- z, n(X), X/2 < X^2, -X**2 < 2**(-1), X < e.",
        "c :- z : a.",
    ];
    let comment = ["%* old", "a.", "*%", "b."];
    for (name, lines, command) in
        [("prolog", &prolog[..], "run"), ("clingo", &clingo, "models"), ("comment", &comment, "run")]
    {
        let source = lines.join("\n") + "\n";
        assert_command("lint", name, &source, &Folder::with_program(&source), &format!("{command} test.lp"));
    }
}

#[test]
fn a_goal_in_an_unknown_module_is_taken_to_have_one_answer() {
    let programs = [
        "f(M, G, R) :- ( call(M:G, X) -> R = X ; R = none ).",
        "f(M, G, R) :- ( call(lists:(M:G), X) -> R = X ; R = none ).",
        "f(M, G, R) :- ( phrase(M:G, X) -> R = X ; R = none ).",
    ];
    assert_each("check", None, &programs);
}
