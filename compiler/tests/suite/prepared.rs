//! Goals that are compiled once and asked with values, and facts that are given as values.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::task::Poll;

use itertools::Itertools;
use obvert::{Cancellation, Engine, Error, Goal, Limits, NoFiles, Program, Semantics, Session, Stop, Value};
use obvert_runtime::unstable::interned;

fn parse(text: &str) -> Program {
    Program::parse(text).unwrap()
}

fn prepare(program: &Program, goal: &str, parameters: &[&str]) -> Goal {
    program.prepare(goal, parameters, Limits::default()).unwrap()
}

/// The answers, or the summary of the first error.
fn texts(answers: Result<obvert::Answers, Error>) -> String {
    let all = answers.and_then(|answers| answers.map_ok(|answer| answer.to_string()).collect::<Result<Vec<_>, _>>());
    all.map_or_else(|error| error.messages()[0].summary().to_owned(), |all| all.into_iter().sorted().join("; "))
}

fn ask(goal: &Goal, values: &[Value]) -> String {
    texts(Session::new().ask(goal, values, Limits::default().with_steps(1_000_000)))
}

fn query(program: &Program, goal: &str) -> String {
    texts(program.query(goal, Limits::default().with_steps(1_000_000)))
}

/// The value that some text stands for.
fn value(text: &str) -> Value {
    parse("").query(&format!("X = ({text})"), Limits::default()).unwrap().next().unwrap().unwrap().get("X").unwrap()
}

#[test]
fn a_value_is_never_a_variable_or_a_goal() {
    let goal = prepare(&parse("allowed(ann, read). allowed('Bob', write)."), "allowed(U, A)", &["U"]);
    assert_eq!(goal.variables().collect_vec(), ["A"]);
    for (user, expected) in [("ann", "A = read"), ("Bob", "A = write"), ("Ann", ""), ("_", ""), ("a, _) ; true(", "")] {
        assert_eq!(ask(&goal, &[user.into()]), expected);
    }
}

#[test]
fn a_parameter_gives_what_its_value_gives_in_place() {
    let rules = "
        e(a, b). e(b, c). e(c, a). e(d, d). n(1). n(2.5). n(\"s\").
        path(X, Y) :- e(X, Y).  path(X, Y) :- path(X, Z), e(Z, Y).
        win(X) :- e(X, Y), not win(Y).
        holds(G) :- call(G).
        -flies(d).  sunny.  small(1).  word --> \"s\".";
    let goals = [
        "path(P, Y)",
        "not path(P, Y)",
        "\\+ e(P, _)",
        "win(P)",
        "not win(P)",
        "forall(e(P, Y), Y = b)",
        "n(P)",
        "not member(X, [P, a])",
        "( e(P, _) -> R = yes ; R = no )",
        "X is P + 1",
        "atom(P)",
        "not string(P)",
        "holds(P)",
        "not holds(P)",
        "holds(\\+ e(P, _))",
        "holds(forall(e(P, Y), Y = b))",
        "maplist(P, [1])",
        "phrase(P, `s`)",
        "X \\= P, n(X)",
        "length(P, N)",
    ];
    let values = [
        "a",
        "d",
        "zed",
        "1",
        "2.5",
        "\"s\"",
        "\"t\"",
        "pi",
        "sunny",
        "small",
        "word",
        "e(a, b)",
        "e(b, a)",
        "-flies(d)",
        "true",
        "(sunny, \\+ e(d, a))",
        "[a, b]",
        "[]",
        "[115]",
        "1 + 2",
        "unheard(of)",
        "user:sunny",
        "nl",
    ];
    for engine in [Engine::Compiled, Engine::Direct] {
        let program = Program::builder().text("rules", rules).engine(engine).build(&NoFiles).unwrap();
        let mut session = Session::new();
        for text in goals {
            let goal = prepare(&program, text, &["P"]);
            for given in values {
                let found = texts(session.ask(&goal, &[value(given)], Limits::default()));
                let written = query(&program, &format!("_P = ({given}), {}", text.replace('P', "_P")));
                assert_eq!(found, written, "{text} with {given}");
            }
        }
    }
}

#[test]
fn the_bottom_up_engine_takes_parameters() {
    let builder = Program::builder().text("rules", "e(a, b). loop :- loop.").engine(Engine::Bcn);
    let goal = prepare(&builder.build(&NoFiles).unwrap(), "not e(X, Y), loop", &["X"]);
    assert_eq!([ask(&goal, &["a".into()]), ask(&goal, &["new".into()])], ["Y \\= b, undefined", "undefined"]);
}

#[test]
fn a_value_is_checked_against_its_type() {
    let program = parse(":- type colour ---> red ; green ; blue. :- pred mix(colour, colour). mix(red, green).");
    let goal = prepare(&program, "not mix(C, D)", &["C"]);
    assert_eq!(ask(&goal, &["red".into()]), query(&program, "not mix(red, D)"));
    assert_eq!(ask(&goal, &["blue".into()]), query(&program, "not mix(blue, D)"));
    let error = Session::new().ask(&goal, &["mauve".into()], Limits::default()).unwrap_err();
    assert_eq!(error.messages()[0].summary(), query(&program, "not mix(mauve, D)"));
}

#[test]
fn a_value_widens_a_closed_signature() {
    let program = Program::builder().text("rules", "p(a). q(b).").closed().build(&NoFiles).unwrap();
    let goal = prepare(&program, "not p(X), not q(X), not p(Y)", &["Y"]);
    assert_eq!(ask(&goal, &["b".into()]), "");
    assert_eq!(ask(&goal, &["c".into()]), query(&program, "not p(X), not q(X), not p(c)"));
    assert_ne!(ask(&goal, &["c".into()]), "");
}

#[test]
fn a_goal_on_large_tables_is_that_of_the_files_own_query() {
    let rows = (0..300).map(|n| format!("item(i{n}, {}, {}).\n", ["red", "green"][n % 2], ["x", "sunny"][n / 299]));
    let rules = rows.collect::<String>() + "sunny. ok(I) :- item(I, _, G), call(G).\n";
    let types = ":- type colour ---> red ; green ; blue. :- pred item(atom, colour, atom).";
    for (declarations, goal, expected) in
        [("", "ok(I)", "I = i299"), (types, "\\+ item(i7, C, _)", "C = blue; C = red")]
    {
        let program = parse(&format!("{declarations}\n{rules}?- {goal}."));
        let own = ask(&program.queries(Limits::default()).unwrap()[0], &[]);
        assert_eq!(query(&program, goal), own);
        assert!(own == expected || own == "C \\= green", "{own}");
    }
}

#[test]
fn bad_parameters_and_values_are_errors() {
    let program = parse("p(a, _).");
    let refusal = |names: &[&str]| program.prepare("p(X, _)", names, Limits::default()).unwrap_err().to_string();
    assert!(refusal(&["Y"]).contains("the goal has no variable `Y`") && refusal(&["_"]).contains("no variable `_`"));
    assert!(refusal(&["X", "X"]).contains("`X` is a parameter twice"));
    let goal = prepare(&program, "p(X, _)", &["X"]);
    assert_eq!(ask(&goal, &[]), "the goal takes 1 value, but is given 0");
    assert_eq!(ask(&goal, &[value("f(_)")]), "a value that is given must not hold a variable");
}

#[test]
fn facts_are_values_and_leave_the_first_program_as_it_was() {
    let rules = parse("may(U) :- staff(U), not barred(U).\nbarred(eve).");
    assert_eq!(rules.warnings().len(), 1);
    for count in [2, 500] {
        let names = || (0..count).map(|n| [format!("U{n}")]);
        let staffed = rules.with_facts("staff", names()).unwrap().with_facts("staff", [["eve"], ["zoe"]]).unwrap();
        let barred = staffed.with_facts("barred", names().skip(1)).unwrap();
        assert!(staffed.warnings().is_empty());
        assert_eq!(query(&barred, "may(U)"), "U = 'U0'; U = zoe");
        assert_eq!(query(&barred, "not may('U1'), not may(eve), not may(nobody)"), "true");
        assert_eq!(query(&staffed, "may('U1')"), "true");
        assert_eq!(query(&parse(&barred.compile().unwrap().to_string()), "may(U)"), "U = 'U0'; U = zoe");
    }
    assert_eq!(query(&rules, "may(U)"), "");
}

#[test]
fn facts_are_checked() {
    let program = parse(":- type colour ---> red. :- pred c(colour). in(X) :- member(X, [red]).");
    let refusal = |name: &str, rows: &[&[&str]]| {
        let rows = rows.iter().map(|row| row.iter().copied());
        program.with_facts(name, rows).unwrap_err().messages()[0].summary().to_owned()
    };
    assert_eq!(refusal("p", &[&["a"], &["a", "b"]]), "row 2 of `p` has 2 values, but the first has 1");
    assert_eq!(refusal("member", &[&["a", "b"]]), "`member/2` is no predicate of the program's own");
    assert_eq!(refusal("c", &[&["mauve"]]), query(&program, "c(mauve)"));
}

#[test]
fn a_fact_can_name_a_predicate_that_comes_later() {
    let program = parse("run :- task(T), call(T, X), X = 1.").with_facts("task", [["late_comer"]]).unwrap();
    assert_eq!(query(&program, "run"), "");
    assert_eq!(query(&program.with_facts("late_comer", [[1]]).unwrap(), "run"), "true");
}

#[test]
fn queries_leave_no_atoms_behind() {
    let program = parse(":- table seen/2. seen(X, X). seen(X, Y) :- e(X, Z), seen(Z, Y). e(a, b).");
    let (goal, mut session) = (prepare(&program, "seen(X, Y), not e(X, Z)", &["X"]), Session::new());
    let mut most = 0;
    for name in (0..100_000).map(|n| format!("Visitor {n}")) {
        let mut answers = session.ask(&goal, &[name.as_str().into()], Limits::default()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap().get("Y").unwrap().as_atom(), Some(&*name));
        assert!(answers.next().is_none() && interned(&name).is_none());
        most = most.max(answers.memory());
    }
    assert!(most < 8 << 20, "{most}");
    assert_eq!(
        query(&program, "seen(passer_by, Y), X = ['Passer by', \"in passing\"]"),
        "Y = passer_by, X = ['Passer by',\"in passing\"]"
    );
    assert_eq!(query(&program.with_facts("e", [["a", "day_tripper"]]).unwrap(), "seen(a, day_tripper)"), "true");
    assert!(["passer_by", "Passer by", "in passing", "day_tripper"].iter().all(|name| interned(name).is_none()));
}

#[test]
fn a_name_with_a_meaning_keeps_it() {
    let program = parse("p(a). holds(G) :- G.");
    assert_eq!(query(&program, "epsilon < 1, no_such_module:p(a), maplist((nor_this):p, [a])"), "true");
    assert_eq!(query(&program, "holds(ttynl)"), "`ttynl/0` has no logical reading");
    assert_eq!(query(&program, "not never_defined"), "true");
    assert_eq!(
        prepare(&program, "call(misspelt, a)", &[]).warnings()[0].summary(),
        "`misspelt/1` has no clauses, so it is false"
    );
}

#[test]
fn queries_of_one_session_may_overlap() {
    let program = parse("e(1, 2). e(2, 3). e(3, 1). e(4, 5). t(X, Y) :- e(X, Y). t(X, Y) :- t(X, Z), e(Z, Y).");
    let (goal, mut session) = (prepare(&program, "t(X, Y)", &["X"]), Session::new());
    let mut first = session.ask(&goal, &[1.into()], Limits::default()).unwrap();
    assert!(first.next().unwrap().is_ok());
    assert_eq!(texts(session.ask(&goal, &[4.into()], Limits::default())), "Y = 5");
    let starved = session.ask(&goal, &[2.into()], Limits::default().with_steps(0)).unwrap().last().unwrap();
    assert_eq!(starved.unwrap_err().stop(), Some(&Stop::Steps));
    assert_eq!(first.count(), 2);
    assert_eq!(texts(session.ask(&goal, &[2.into()], Limits::default())), "Y = 1; Y = 2; Y = 3");
}

#[test]
fn another_thread_can_cancel() {
    let (program, cancellation) = (parse("up(X) :- up(s(X))."), Cancellation::default());
    let mut session = Session::new().with_cancellation(cancellation.clone());
    let mut answers = session.ask(&prepare(&program, "up(0)", &[]), &[], Limits::default()).unwrap();
    assert!(matches!(answers.poll(), Poll::Pending));
    let other = cancellation.clone();
    std::thread::spawn(move || other.cancel());
    assert_eq!(answers.next().unwrap().unwrap_err().stop(), Some(&Stop::Cancelled));
    cancellation.reset();
    assert_eq!(texts(session.ask(&prepare(&program, "true", &[]), &[], Limits::default())), "true");
}

#[test]
fn threads_share_a_goal() {
    fn is_shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe>(_: &T) {}
    let program =
        parse("odd(N) :- pair(N, M), not pair(M, _).").with_facts("pair", (0..1000).map(|n| [2 * n, n])).unwrap();
    let goal = prepare(&program, "odd(N)", &["N"]);
    is_shareable(&(&program, &goal, Value::from(1), Program::parse("(").unwrap_err()));
    let count = || {
        let mut session = Session::new();
        (0..2000).filter(|n| session.ask(&goal, &[(*n).into()], Limits::default()).unwrap().next().is_some()).count()
    };
    let counts = std::thread::scope(|scope| [scope.spawn(count), scope.spawn(count)].map(|each| each.join().unwrap()));
    assert_eq!(counts, [500, 500]);
}

#[test]
fn a_builder_has_the_options_of_the_command() {
    let builder = Program::builder().text("one", "p :- p. ?- true.").query("p").query("not p");
    let verdicts =
        |program: Program| program.queries(Limits::default()).unwrap().iter().map(|goal| ask(goal, &[])).collect_vec();
    assert_eq!(verdicts(builder.build(&NoFiles).unwrap()), ["", "true"]);
    assert_eq!(verdicts(builder.semantics(Semantics::Completion).build(&NoFiles).unwrap()), ["undefined"; 2]);
}

#[test]
fn a_goal_cannot_call_a_transaction() {
    let program = parse(":- dynamic f/1. :- transaction t/1. t(X) :- +f(X).");
    assert_eq!(query(&program, "not t(c)"), "`t/1` is a transaction, so it has no answers");
}

#[test]
fn a_files_own_query_adds_nothing_to_a_later_goal() {
    let program = Program::builder().text("rules", "-p(a). q(b). ?- X = -p(a), X.").closed().build(&NoFiles).unwrap();
    assert_eq!(query(&program, "not q(X)"), "X = a");
    assert_eq!(ask(&program.queries(Limits::default()).unwrap()[0], &[]), "X = - p(a)");
}

#[test]
fn a_string_in_a_large_table_can_be_parsed() {
    let program = parse("").with_facts("word", (0..300).map(|n| [Value::string(&format!("w{n}"))])).unwrap();
    assert_eq!(query(&program, "word(W), phrase(W, `w299`)"), "W = \"w299\"");
}

#[test]
fn data_never_calls_a_lifted_goal() {
    let program =
        parse("p(a). all_of([]). all_of([G|Gs]) :- call(G), all_of(Gs). some_go(G) :- all_of([not p(f(_)), G]).");
    let goal = prepare(&program, "some_go(G)", &["G"]);
    assert_eq!([ask(&goal, &["true".into()]), ask(&goal, &["some_go_goal".into()])], ["true", ""]);
}

#[test]
fn warnings_leave_no_atoms_behind() {
    let program = parse("due('2024-01-05').");
    assert!(
        prepare(&program, "due(some_other_day)", &[]).warnings().is_empty() && interned("some_other_day").is_none()
    );
    assert_eq!(obvert::unstable::front::sentence_length("due(yet_another_day). "), Some(21));
    assert!(interned("yet_another_day").is_none());
}

/// In a new process, `t` gets its symbol only when the part is parsed, after the value and the goal have been read.
#[test]
fn an_atom_is_the_same_as_that_of_a_part_of_the_library_that_is_parsed_later() {
    let (program, empty) = (parse("p(a)."), Value::atom("t"));
    let goal = prepare(&program, "empty_assoc(t), not get_assoc(k, t, _), put_assoc(k, T, 1, A), T = t", &["T"]);
    assert_eq!(ask(&goal, &[empty]), "A = t(k,1,-,t,t)");
}

#[test]
fn rows_are_read_by_the_types_of_their_columns() {
    let program = parse(":- input(ban(id: int, why: atom, since: optional(date('%d/%m/%Y')))).");
    let with = |row: [Value; 3]| program.with_facts("ban", [row]).map_err(|error| error.to_string());
    for row in
        [[Value::float(101.0).unwrap(), 7.into(), "2021-04-05".into()], ["101".into(), "7".into(), "05/04/2021".into()]]
    {
        assert_eq!(query(&with(row).unwrap(), "ban(101, '7', D)"), "D = date(2021,4,5)");
    }
    assert_eq!(query(&with([1.into(), "x".into(), "".into()]).unwrap(), "ban(1, x, D)"), "D = null");
    for (row, cause) in [
        ([Value::float(101.04).unwrap(), "x".into(), "null".into()], "`101.04` in the column `id` is not an integer"),
        ([1.into(), Value::float(0.5).unwrap(), "null".into()], "`0.5` in the column `why` is not text"),
        ([1.into(), "x".into(), 20210405.into()], "row 1 of `ban/3`"),
    ] {
        assert!(with(row).unwrap_err().contains(cause), "{cause}");
    }
}
