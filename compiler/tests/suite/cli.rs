//! The binary's formats, limits, exit codes and files.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::command::{Folder, Outcome, feed};

const PROGRAM: &str = "
    colour(red). colour(green).
    nat(0). nat(s(N)) :- nat(N).
    count(N) :- N mod 7 > 7.
    count(N) :- M is N + 1, count(M).
    stalls(first). stalls(second) :- count(0).
    hoard(N, L) :- N mod 7 > 7, member(N, L).
    hoard(N, L) :- M is N + 1, hoard(M, [N|L]).
";

/// No fold/unfold removes the local variables of `reaches`.
const STUBBORN: &str = "
    reaches(X, X).
    reaches(X, Z) :- step(X, Y), reaches(Y, Z).
    step(X, f(X, _)).
    step(g(X, Y), Z) :- reaches(X, W), reaches(h(W, Y), Z).
";

fn run(arguments: &str) -> Outcome {
    Folder::with_program(PROGRAM).obvert(&format!("run test.lp {arguments}"))
}

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).expect("a line of JSON")).collect()
}

/// The exit code, and the status and count of the `end` line.
fn ending(arguments: &str) -> Value {
    let outcome = run(&format!("{arguments} --format json"));
    let end = objects(&outcome.stdout).pop().expect("an end line");
    json!([outcome.code, end["status"], end["answers"]])
}

/// Starts a run and reads its first line, which shows that the search has begun.
fn start(folder: &Folder, arguments: &str) -> (Child, BufReader<ChildStdout>, String) {
    let mut child = folder.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().expect("a process");
    let (mut output, mut line) = (BufReader::new(child.stdout.take().expect("a pipe")), String::new());
    output.read_line(&mut line).expect("a first line");
    (child, output, line)
}

#[cfg(unix)]
fn interrupt(child: &Child) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().is_ok_and(|end| end.success())
    );
}

#[test]
fn text() {
    let outcome = run("-q 'not member(X, [a, f(Y)])'").gives(0, "X \\= a, X \\= f(Y).\n");
    assert_eq!(outcome.stderr, "");
    run("-q 'colour(red).'").gives(0, "true.\n");
    run("-q 'colour(red)' -q 'colour(tan)'").gives(1, "?- colour(red).\ntrue.\n\n?- colour(tan).\nfalse.\n");
}

#[test]
fn json() {
    assert_eq!(
        objects(&run("-q 'L = [H|_], H \\= a' --format json").stdout),
        [
            json!({"type": "answer", "truth": "true", "bindings": {"L": "[H|_]"}, "constraints": ["H \\= a"],
                "values": {"L": {"functor": "[|]", "args": [{"variable": "H"}, {"variable": "_"}]}}}),
            json!({"type": "end", "status": "complete", "answers": 1, "query": "L = [H|_], H \\= a"}),
        ]
    );
    assert_eq!(objects(&run("-q undefined --format json").stdout)[0]["truth"], "undefined");
}

#[test]
fn csv() {
    run("-q 'colour(C), T = f(1, 2)' --format csv").gives(0, "C,T\nred,\"f(1,2)\"\ngreen,\"f(1,2)\"\n");
    run("-q 'colour(C), C = tan' --format csv").gives(1, "C\n");
    run("-q 'X \\= a' --format csv").gives(0, "X\nX where X \\= a\n");
}

#[test]
fn count() {
    run("-q 'between(1, 50, X)' --format count").gives(0, "50\n");
    run("-q fail --format count").gives(1, "0\n");
    run("-q 'X = a ; X = b, undefined' --format count").gives(0, "2\n").says("1 of the 2 answers");
}

#[test]
fn statuses_and_exit_codes() {
    assert_eq!(ending("-q 'colour(C)'"), json!([0, "complete", 2]));
    assert_eq!(ending("-q 'colour(tan)'"), json!([1, "complete", 0]));
    assert_eq!(ending("-q 'X is 1 // 0'"), json!([2, "error", 0]));
    assert_eq!(ending("-q undefined"), json!([3, "complete", 1]));
    assert_eq!(ending("-q '_X * _X =:= 2'"), json!([3, "unknown", 0]));
    assert_eq!(ending("-q 'nat(N)' -n 3"), json!([0, "limit", 3]));
    assert_eq!(ending("-q 'count(0)' --timeout 0.05"), json!([3, "timeout", 0]));
    assert_eq!(ending("-q 'hoard(0, [])' --max-memory 4MiB"), json!([3, "memory", 0]));
}

#[test]
fn a_files_own_queries_may_be_false_and_give_way_to_goals() {
    let folder = Folder::with_program("p(a).\n?- p(b).\n");
    folder.obvert("run test.lp").gives(0, "?- p(b).\nfalse.\n");
    folder.obvert("run test.lp -q 'p(X)'").gives(0, "X = a.\n");
}

#[test]
fn text_stops_after_a_page_and_says_so() {
    let page = |last: usize| (1..=last).map(|n| format!("X = {n}.\n")).collect::<String>();
    run("-q 'between(1, 30, X)'").gives(0, &page(20)).says("stopped after 20 answers");
    assert_eq!(run("-q 'between(1, 20, X)'").gives(0, &page(20)).stderr, "");
    run("-q 'between(1, 30, X)' -n 0").gives(0, &page(30));
    run("-q 'between(1, 30, X)' -n 2").gives(0, &page(2));
}

#[test]
fn a_limit_keeps_the_answers_so_far_and_spares_the_next_query() {
    run("-q 'stalls(X)' -q 'colour(red)' --timeout 0.2")
        .gives(0, "?- stalls(X).\nX = first.\n\n?- colour(red).\ntrue.\n")
        .says("timeout");
    run("-q 'X = a ; hoard(0, [])' --max-memory 4MiB").gives(0, "X = a.\n").says("memory limit");
}

#[test]
fn a_list_that_is_its_own_length_does_not_outlast_the_timeout() {
    let outcome = run("-q 'length(L, L)' --timeout 0.2");
    assert!(matches!(outcome.code, Some(1..=3)), "{outcome:?}");
}

#[test]
fn answers_that_double_in_size_do_not_outlast_the_timeout() {
    let folder = Folder::with_program("p(g(X, X)) :- not p(X).");
    folder.obvert("run test.lp -q 'p(X)' --timeout 0.1 --format count").says("stopped at");
}

#[test]
#[cfg(unix)]
fn an_interrupt_keeps_the_answers_so_far() {
    let folder = Folder::with_program(PROGRAM);
    let (child, mut output, mut text) = start(&folder, "run test.lp -q 'stalls(X)' --format json");
    interrupt(&child);
    output.read_to_string(&mut text).unwrap();
    Outcome::from(child.wait_with_output().unwrap()).gives(0, "").says("interrupted");
    let lines = objects(&text);
    assert_eq!(lines[0]["bindings"]["X"], "first");
    assert_eq!(lines[1..], [json!({"type": "end", "status": "unknown", "answers": 1, "query": "stalls(X)"})]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with_program(PROGRAM);
    let (child, output, first) = start(&folder, "run test.lp -q 'nat(N)' -n 0");
    drop(output);
    assert_eq!(Outcome::from(child.wait_with_output().unwrap()).gives(0, "").stderr, "");
    assert_eq!(first, "N = 0.\n");
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with_program("q(X) :- not p(X).");
    feed(folder.command("run test.lp - -q 'q(X)'"), "p(a).").gives(0, "X \\= a.\n");
    feed(folder.command("compile -"), "p(a").gives(2, "").says("<stdin>");
}

#[test]
fn an_include_is_relative_to_the_file_that_names_it() {
    let folder = Folder::with_program(":- include('lib/a.lp').");
    folder.write("lib/a.lp", ":- include('b.lp').");
    folder.write("lib/b.lp", "p(found).");
    folder.obvert("run test.lp -q 'p(X)'").gives(0, "X = found.\n");
}

#[test]
fn a_long_chain_of_includes_is_read() {
    let folder = Folder::new();
    (0..10_000).for_each(|number| folder.write(format!("{number}.lp"), &format!(":- include('{}.lp').", number + 1)));
    folder.write("10000.lp", "p(found).");
    folder.obvert("run 0.lp -q 'p(X)'").gives(0, "X = found.\n");
    folder.write("10000.lp", ":- include('0.lp').");
    folder.obvert("run 0.lp -q true").gives(2, "").says("0.lp includes itself");
}

#[test]
fn parsed_sentences_have_the_operators_of_an_include() {
    let folder = Folder::with_program(":- include('ops.lp').\na bar b.\n:- op(0, xfx, bar).\nbar(c, d).\n");
    folder.write("ops.lp", ":- op(700, xfx, bar).");
    folder
        .obvert("compile test.lp --emit parsed")
        .gives(0, ":- include('ops.lp').\na bar b.\n:- op(0,xfx,bar).\nbar(c,d).\n:- op(700,xfx,bar).\n");
}

#[test]
fn bad_usage() {
    run("").gives(2, "").says("no query");
    run("-q 'colour('").gives(2, "").says("error");
    run("absent.lp -q true").gives(2, "").says("absent.lp");
    for option in ["--timeout 0", "--timeout soon", "--max-memory lots", "--format xml", "--semantics stable"] {
        run(&format!("-q true {option}")).gives(2, "").says("invalid value");
    }
    Folder::new().obvert("compile").gives(2, "").says("nothing to compile");
    Folder::new().obvert("transform --script -").gives(2, "").says("no file is named");
}

#[test]
fn facts_alone_can_be_compiled() {
    let folder = Folder::new();
    folder.write("p.csv", "a\n");
    assert!(folder.obvert("compile --facts p=p.csv").stdout.contains("not_p(X) :- X \\= a."));
}

#[test]
#[cfg(unix)]
fn an_interrupt_leaves_no_verdict() {
    let folder = Folder::new();
    for command in ["nwi -q true", "tree -q true", "diagnose --wrong true", "models"] {
        let mut child =
            folder.command(&format!("{command} -")).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // A pipe holds less than this, so the command has begun to read when the write ends.
        let mut input = child.stdin.take().unwrap();
        input.write_all(&vec![b' '; 1 << 21]).unwrap();
        interrupt(&child);
        Outcome::from(child.wait_with_output().unwrap()).gives(3, "").says("interrupted");
    }
}

#[test]
fn an_inspection_keeps_to_its_limits() {
    let folder = Folder::with_program(PROGRAM);
    let outcome = folder.obvert("explain test.lp -q 'count(0)' --timeout 0.05").says("timeout of 0.05 s");
    assert!(outcome.code == Some(3) && outcome.stdout.starts_with("unknown."), "{outcome:?}");
    for command in ["explain -q", "diagnose --wrong"] {
        assert_eq!(folder.obvert(&format!("{command} 'hoard(0, [])' test.lp --max-memory 4MiB")).code, Some(3));
    }
    assert_eq!(folder.obvert("explain -q 'between(1, 3, X)' -n 0 --format json").stdout.lines().count(), 3);
    folder.write("n.csv", &(0..10_001).map(|number| format!("{number}\n")).collect::<String>());
    folder.obvert("explain --facts n=n.csv -q 'n(X)' -n 0").says("stopped after 10000 answers");
    folder.obvert("explain -q 'length(L, N)' -n 0 --timeout 0.2").says("timeout");
}

#[test]
fn an_impure_goal_is_an_error_only_where_it_is_reached() {
    let folder = Folder::with_program("pure(a). free :- var(_).");
    folder.obvert("run test.lp -q 'pure(a)'").gives(0, "true.\n");
    folder.obvert("run test.lp -q free").gives(2, "").says("var/1");
}

#[test]
fn the_output_file_is_a_program_with_the_duals() {
    let folder = Folder::with_program("p(a).");
    folder.write("out.lp", "stale");
    folder.obvert("compile test.lp --strict -o out.lp").gives(0, "");
    assert_eq!(folder.read("out.lp"), Some(folder.obvert("compile test.lp").stdout));
    folder.obvert("run out.lp -q 'not_p(X)'").gives(0, "X \\= a.\n");
}

#[test]
fn a_failure_leaves_the_output_file_alone() {
    for (source, code, cause) in [("p(a", 2, "test.lp"), (STUBBORN, 1, "--strict")] {
        let folder = Folder::with_program(source);
        folder.write("old.lp", "precious");
        folder.obvert("compile test.lp --strict -o old.lp").gives(code, "").says(cause);
        folder.obvert("compile test.lp --strict -o new.lp").gives(code, "");
        assert_eq!((folder.read("old.lp").as_deref(), folder.read("new.lp")), (Some("precious"), None));
    }
}

#[test]
fn an_output_file_that_cannot_be_used_is_an_error() {
    let folder = Folder::with_program("p(a).");
    folder.obvert("compile test.lp -o absent/out.lp").gives(2, "").says("cannot write absent/out.lp");
    folder.obvert("compile test.lp -o ./test.lp").gives(2, "").says("source file");
    assert_eq!(folder.read("test.lp").as_deref(), Some("p(a)."));
}

#[test]
fn there_is_no_colour_without_a_terminal() {
    let folder = Folder::with_program("p(Single).");
    let mut command = folder.command("run test.lp -q 'p(a), _ is a'");
    command.env_remove("NO_COLOR").env("TERM", "xterm-256color");
    let outcome = feed(command, "").says("warning").says("error");
    assert!(!outcome.stderr.contains('\x1b'), "{:?}", outcome.stderr);
}

#[test]
fn statistics_go_to_standard_error() {
    run("-q 'colour(C)' --stats").gives(0, "C = red.\nC = green.\n").says("2 answers");
}

#[test]
fn completions_name_the_options() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let outcome = Folder::new().obvert(&format!("completions {shell}"));
        assert!(outcome.code == Some(0) && outcome.stdout.contains("max-memory"), "{shell}");
    }
}

#[test]
#[cfg(unix)]
fn bash_completes_an_option() {
    let script = "eval \"$(obvert completions bash)\"; COMP_WORDS=(obvert models --ans); COMP_CWORD=2; \
        _obvert obvert --ans models; echo \"${COMPREPLY[@]}\"";
    Folder::new().bash(script).gives(0, "--answers\n");
}

#[test]
#[cfg(unix)]
fn the_examples_in_every_help_run() {
    let overview = Folder::new().obvert("--help").stdout;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(commands.contains(&"completions"), "{overview}");
    for command in commands.into_iter().chain([""]) {
        let folder = Folder::with_examples();
        let help = folder.obvert(&format!("{command} --help")).stdout;
        let below = help.lines().skip_while(|line| !line.starts_with("Example")).skip(1);
        let examples: Vec<&str> = below.take_while(|line| !line.is_empty()).collect();
        assert!(!examples.is_empty(), "`{command}` has no example");
        for example in examples {
            let outcome = folder.bash(example);
            // These two may be shown a goal that is false.
            let is_verdict = outcome.code == Some(1) && matches!(command, "explain" | "nwi");
            assert!(outcome.code == Some(0) || is_verdict, "{example}: {outcome:?}");
            assert!(!outcome.stderr.contains("error"), "{example}: {outcome:?}");
        }
    }
}
