//! The public API.

use obvert::{Error, Limits, Program, Stop, Term, Truth, quote};

fn texts(program: &Program, goal: &str) -> Result<Vec<String>, Error> {
    program.query(goal, Limits::default())?.map(|answer| Ok(answer?.to_string())).collect()
}

fn parse(text: &str) -> Program {
    Program::parse(text).expect("the program has no errors")
}

#[test]
fn answers_are_terms_and_text() {
    let program = parse("p(a, 1). p(X, 2) :- X \\= a. p(c, 3) :- undefined.");
    assert_eq!(texts(&program, "p(X, N)").unwrap(), ["X = a, N = 1", r"N = 2, X \= a", "X = c, N = 3, undefined"]);
    let answers: Vec<_> = program.query("p(X, N)", Limits::default()).unwrap().map(Result::unwrap).collect();
    assert_eq!(answers[0].values().collect::<Vec<_>>(), [("X", &Term::atom("a")), ("N", &Term::Int(1))]);
    assert_eq!(answers[0].value("Y"), None);
    let unbound = answers[1].value("X").unwrap().clone();
    assert_eq!(answers[1].constraints(), [Term::apply("\\=", [unbound, Term::atom("a")])]);
    assert_eq!(answers[2].truth(), Truth::Undefined);
}

#[test]
fn files_come_from_the_caller() {
    let files = [
        ("rules/main.lp", ":- include('../lib.lp').\nlost(X) :- e(X, _), \\+ e(_, X)."),
        ("lib.lp", ":- input(e/2, './e.csv')."),
        ("e.csv", "a,b\nb,c\n"),
    ];
    assert_eq!(texts(&Program::from_files(files).unwrap(), "lost(X)").unwrap(), ["X = a"]);
    let error = Program::parse(":- include('Cargo.toml').").unwrap_err();
    assert_eq!(error.messages()[0].summary(), "cannot read Cargo.toml: no such file was given");
}

#[test]
fn errors_have_places() {
    let place = |error: Error| error.messages()[0].place().map(|at| (at.file.clone(), at.line, at.column)).unwrap();
    assert_eq!(place(Program::parse("p(X).\nq(a b).").unwrap_err()), ("program.lp".to_owned(), 2, 5));
    let program = parse("p(X).\nq :- write(a).\nr(X) :- X is 1 / 0.");
    assert_eq!(program.warnings()[0].summary(), "the variable `X` occurs only once");
    assert_eq!(place(texts(&program, "p(").unwrap_err()).0, "query");
    assert_eq!(place(texts(&program, "q").unwrap_err()), ("program.lp".to_owned(), 2, 6));
    let fault = texts(&program, "r(X)").unwrap_err();
    assert!(matches!(fault.stop(), Some(Stop::Error { message, .. }) if message == "division by zero"));
    assert_eq!(place(fault), ("program.lp".to_owned(), 3, 9));
}

#[test]
fn a_limit_is_no_failure() {
    let mut answers = parse("up(X) :- up(s(X)).").query("up(0)", Limits::default().with_steps(10_000)).unwrap();
    assert_eq!(answers.next().unwrap().unwrap_err().stop(), Some(&Stop::Steps));
    assert!(answers.next().is_none());
}

#[test]
fn a_quoted_name_is_that_atom() {
    for name in ["ann", "Ann", "a), true ; (b", "it's", "not", "-", ",", "|", "", "[]", "é\n", "%", "/*", ".", "1"] {
        let answer = parse("").query(&format!("X = {}", quote(name)), Limits::default()).unwrap().next();
        assert_eq!(answer.unwrap().unwrap().value("X"), Some(&Term::atom(name)));
    }
}

#[test]
fn a_compilation_is_a_program() {
    let compiled = parse("p(a).\nq :- write(a).").compile().unwrap();
    assert!(compiled.is_positive() && compiled.notes()[0].summary().contains("`q/0`"));
    assert_eq!(texts(&parse(&compiled.to_string()), "not_p(X)").unwrap(), [r"X \= a"]);
    assert!(!parse("big(X) :- Y * Y > X, Y < X.").compile().unwrap().is_positive());
}

#[test]
fn programs_and_errors_cross_threads() {
    let program = parse("p(a).");
    let found = std::thread::scope(|scope| scope.spawn(|| texts(&program, "p(X)")).join());
    assert_eq!(found.unwrap().unwrap(), ["X = a"]);
}
