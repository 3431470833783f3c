//! Times whole processes: obvert beside whichever peers are installed, and its engines beside each other.
//!
//! `cargo bench` runs every suite, and `cargo bench -- search datalog` the ones named.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use itertools::Itertools;

const OBVERT: &str = env!("CARGO_BIN_EXE_obvert");
const SWIPL: [&str; 5] = ["swipl", "-O", "-q", "--stack-limit=8g", "--table-space=8g"];
const RUNS: usize = 3;
/// A command that takes more seconds than this runs only once.
const SLOW: f64 = 3.0;
/// The seconds that SWI-Prolog gets for a query over tables.
const PATIENCE: f64 = 20.0;
const FIGURE_7: &str = include_str!("../../examples/papers/figure7.lp");
const SEARCHES: [(&str, &str); 6] = [
    ("nrev", include_str!("programs/nrev.lp")),
    ("tak", include_str!("programs/tak.lp")),
    ("queens", include_str!("programs/queens.lp")),
    ("primes", include_str!("programs/primes.lp")),
    ("zebra", include_str!("programs/zebra.lp")),
    ("sets", include_str!("programs/sets.lp")),
];

/// The median seconds that a command takes, and the last number that it prints.
type Timing = Option<(f64, Option<usize>)>;

/// A scratch folder.
struct Bench<'a>(&'a Path);

impl Bench<'_> {
    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.join(name), text).expect("the scratch folder is writable");
    }

    /// `None` if the command is not installed.
    fn time(&self, words: &[&str]) -> Timing {
        let once = || {
            let started = Instant::now();
            let output =
                Command::new(words[0]).args(&words[1..]).current_dir(self.0).stdin(Stdio::null()).output().ok()?;
            let text = String::from_utf8_lossy(&output.stdout);
            Some((
                started.elapsed().as_secs_f64(),
                text.rsplit(|c: char| !c.is_ascii_digit()).find_map(|word| word.parse().ok()),
            ))
        };
        let first: (f64, Option<usize>) = once()?;
        if first.0 > SLOW {
            return Some(first);
        }
        let others: Vec<(f64, Option<usize>)> = (1..RUNS).map(|_| once()).collect::<Option<_>>()?;
        others.into_iter().chain([first]).sorted_by(|a, b| a.0.total_cmp(&b.0)).nth(RUNS / 2)
    }

    fn swipl(&self, arguments: &[&str]) -> Timing {
        self.time(&[&SWIPL[..], arguments].concat())
    }

    fn count(&self, files: &[&str], goal: &str, flags: &[&str]) -> Timing {
        self.time(&[&[OBVERT, "run", "--format", "count", "--timeout", "10", "-q", goal], files, flags].concat())
    }

    fn negation(&self) {
        let numeral = |n: usize| "s(".repeat(n) + "0" + &")".repeat(n);
        let goals = [
            ("not p(Z)".to_owned(), 1500),
            ("not even(Z)".to_owned(), 75),
            (format!("not less(Z,{}), less(Z,{})", numeral(5), numeral(15)), 10),
            (format!("not less(Z,{}), less(Z,{})", numeral(10), numeral(100)), 90),
            ("not less(A,B)".to_owned(), 100),
            ("not sum(A,B,C)".to_owned(), 100),
            ("not even_by_sum(Z)".to_owned(), 30),
            ("not symmetric(Z)".to_owned(), 2000),
            ("not disjoint(A,B)".to_owned(), 1500),
            (format!("not disjoint(L,[0]), maxlist(L,{})", numeral(5)), 1500),
            ("not maxlist(L,s(_))".to_owned(), 1500),
            ("not maxlist(L,Z)".to_owned(), 1500),
            ("not symmetric(Z)".to_owned(), 20_000),
            ("not disjoint(A,B)".to_owned(), 15_000),
        ];
        self.write("figure7.lp", FIGURE_7);
        heading("goal and answers", &["compiled duals", "at run time", "BCN", "swipl, to start and halt"]);
        let start = self.swipl(&["-g", "halt"]);
        for (goal, answers) in goals {
            let engine =
                |name: &str| self.count(&["figure7.lp"], &goal, &["-n", &answers.to_string(), "--engine", name]);
            let name =
                [100, 15, 10, 5].into_iter().fold(goal.clone(), |name, n| name.replace(&numeral(n), &format!("s^{n}")));
            row(
                &format!("`{name}` {answers}"),
                Some(answers),
                &[
                    engine("compiled"),
                    engine("direct"),
                    engine("bcn"),
                    start.map(|(seconds, _)| (seconds, Some(answers))),
                ],
            );
        }
    }

    fn search(&self) {
        heading("program", &["obvert", "swipl -O", "gplc"]);
        for (name, text) in SEARCHES {
            self.write("search.lp", text);
            self.write(
                "peer.pl",
                &format!("{text}main :- (goal -> write(1) ; write(0)), nl, halt.\n:- initialization(main).\n"),
            );
            let built =
                self.time(&["gplc", "--global-size", "262144", "--local-size", "131072", "peer.pl", "-o", "native"]);
            let native = built.and_then(|_| self.time(&[&self.0.join("native").to_string_lossy()]));
            row(name, Some(1), &[self.count(&["search.lp"], "goal", &[]), self.swipl(&["peer.pl"]), native]);
        }
    }

    fn datalog(&self) {
        let mut random = fastrand::Rng::with_seed(1);
        let mut graph = |name: &str, nodes: u32, edges: usize| {
            let pairs = (0..edges).map(|_| (random.u32(..nodes), random.u32(..nodes))).sorted().dedup();
            pairs.map(|(from, to)| format!("{name}({from},{to}).\n")).join("")
        };
        let closure = "r(X,Y) :- e(X,Y).\nr(X,Y) :- r(X,Z), e(Z,Y).\n";
        let workloads = [
            ("closure", graph("e", 1200, 3600), format!("{closure}out(X,Y) :- r(X,Y).")),
            (
                "same generation",
                (1..2200).map(|node| format!("e({node},{}).\n", (node - 1) / 3)).join(""),
                "r(X,Y) :- e(X,P), e(Y,P).\nr(X,Y) :- e(X,A), r(A,B), e(Y,B).\nout(X,Y) :- r(X,Y).".to_owned(),
            ),
            (
                "unreachable pairs",
                graph("e", 1000, 1400),
                format!("{closure}node(X) :- e(X,_).\nout(X,Y) :- node(X), node(Y), not r(X,Y)."),
            ),
            (
                "anti-join",
                graph("e", 1000, 250_000) + &graph("f", 1000, 250_000),
                "r(X,Y) :- e(X,Y), not f(X,Y).\nout(X,Y) :- r(X,Y).".to_owned(),
            ),
            (
                "game",
                graph("e", 100_000, 200_000),
                "r(X,0) :- e(X,Y), not r(Y,0).\nout(X,0) :- e(X,_), not r(X,0).".to_owned(),
            ),
        ];
        heading("workload", &["obvert", "swipl, tabled", "clingo"]);
        self.write("count.lp", "n(N) :- N = #count{ X,Y : out(X,Y) }.\n#show n/1.\n");
        for (name, facts, rules) in workloads {
            self.write("facts.lp", &facts);
            self.write("rules.lp", &rules);
            let tabled = rules.replace("not f", "\\+ f").replace("not r(X,Y)", "tnot(r(X,Y))");
            let tabled = tabled.replace("not r(Y,0)", "tnot(r(Y,0))").replace("not r(X,0)", "tnot(r(X,0))");
            self.write("peer.pl", &format!(":- table r/2, out/2, node/1.\n{tabled}\n"));
            let swipl = self.swipl(&[
                "-g",
                &format!(
                    "consult('facts.lp'), call_with_time_limit({PATIENCE}, aggregate_all(count, out(_,_), N)), print(N)"
                ),
                "-t",
                "halt",
                "peer.pl",
            ]);
            // The game has no one stable model to count.
            let clingo =
                (name != "game").then(|| self.time(&["clingo", "-V0", "facts.lp", "rules.lp", "count.lp"])).flatten();
            let ours = self.count(&["facts.lp", "rules.lp"], "out(X,Y)", &[]);
            row(name, [swipl, clingo, ours].into_iter().find_map(|timing| timing?.1), &[ours, swipl, clingo]);
        }
    }

    /// Builds the peer that Ascent compiles, which takes the crate from the registry.
    fn ascent(&self) -> String {
        let package = "[package]\nname = \"peer\"\nedition = \"2021\"\n[[bin]]\nname = \"peer\"\npath = \"peer.rs\"\n\
            [dependencies]\nascent = \"0.8\"\n[workspace]\n";
        self.write("Cargo.toml", package);
        self.write("peer.rs", include_str!("programs/ascent_peer.rs"));
        self.time(&["cargo", "build", "--release", "--quiet", "--target-dir", "peer"]);
        self.0.join("peer/release/peer").to_string_lossy().into_owned()
    }

    fn relations(&self) {
        // Each with the nodes and the rows of its tables `e`, `f`, `g` and `h`, and its count in SQL.
        let workloads: [(&str, u32, &[usize], &str, &str); 5] = [
            (
                "closure",
                2500,
                &[7500],
                "r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), e(Y,Z).",
                "WITH RECURSIVE r AS (SELECT * FROM e UNION SELECT r.x, e.y FROM r JOIN e ON r.y = e.x) SELECT * FROM r",
            ),
            (
                "points-to",
                4000,
                &[1500, 3000, 400, 400],
                "r(P,O) :- e(P,O). r(P,O) :- f(P,Q), r(Q,O). r(P,O) :- g(P,Q), r(Q,H), r(H,O). r(H,O) :- h(P,Q), r(P,H), r(Q,O).",
                "",
            ),
            (
                "triangles",
                5000,
                &[400_000],
                "r(X,Y) :- e(X,Y), e(Y,Z), e(Z,X).",
                "SELECT DISTINCT e.* FROM e JOIN e AS u ON e.y = u.x JOIN e AS v ON u.y = v.x AND v.y = e.x",
            ),
            (
                "anti-join",
                2_000_000,
                &[3_000_000; 2],
                "r(X,Y) :- e(X,Y), not f(Y,_).",
                "SELECT * FROM e ANTI JOIN f ON f.x = e.y",
            ),
            (
                "totals",
                200_000,
                &[3_000_000],
                "r(X,S) :- aggregate_all(sum(Y), e(X,Y), S), S > 2000000.",
                "SELECT x FROM e GROUP BY x HAVING sum(y) > 2000000",
            ),
        ];
        let (mut random, peer) = (fastrand::Rng::with_seed(1), self.ascent());
        heading("workload", &["obvert", "Ascent", "DuckDB"]);
        for (name, nodes, sizes, rules, query) in workloads {
            let (mut flags, mut script) = (Vec::new(), String::new());
            for (table, size) in ["e", "f", "g", "h"].into_iter().zip(sizes) {
                let rows = (0..*size).map(|_| (random.u32(..nodes), random.u32(..nodes))).unique();
                self.write(&format!("{table}.csv"), &rows.map(|(x, y)| format!("{x},{y}\n")).join(""));
                flags.push(format!("--facts={table}={table}.csv"));
                let _ = write!(
                    script,
                    "CREATE TABLE {table} AS SELECT * FROM read_csv('{table}.csv', names = ['x', 'y']);"
                );
            }
            self.write("rules.lp", rules);
            let ours = self.count(&["rules.lp"], "r(X,Y)", &flags.iter().map(String::as_str).collect_vec());
            let ascent = (name != "totals").then(|| self.time(&[&peer, name])).flatten();
            let script =
                format!("import duckdb; print(duckdb.sql(\"{script} SELECT count(*) FROM ({query})\").fetchall())");
            let duckdb = (!query.is_empty()).then(|| self.time(&["python3", "-c", &script])).flatten();
            row(name, [ascent, duckdb, ours].into_iter().find_map(|timing| timing?.1), &[ours, ascent, duckdb]);
        }
    }

    fn numbers(&self) {
        heading("problem", &["obvert", "swipl, with its library"]);
        let (queens, loan) = (include_str!("programs/queens_fd.lp"), include_str!("programs/loan.lp"));
        let problems = [
            ("12 queens, the first", queens, "queens(12, _Qs)", 1),
            ("12 queens, all", queens, "queens(12, Qs)", 14_200),
            ("a loan of 40 periods", loan, "loan(120000, 40, 0.01, M, 0)", 1),
            ("a loan of 360 periods", loan, "loan(120000, 360, 0.01, M, 0)", 1),
        ];
        for (name, text, goal, answers) in problems {
            self.write("numbers.pl", text);
            let peer = format!(
                "call_with_time_limit({PATIENCE}, aggregate_all(count, limit({answers}, {goal}), N)), print(N)"
            );
            let ours = self.count(&["numbers.pl"], goal, &["-n", &answers.to_string()]);
            row(name, Some(answers), &[ours, self.swipl(&["-g", &peer, "-t", "halt", "numbers.pl"])]);
        }
        self.write("numbers.pl", include_str!("programs/who_loses.lp"));
        let ours = self.count(&["numbers.pl"], "loses(A, B, C, D, E, F, G, H)", &[]);
        let answers = ours.and_then(|(_, count)| count);
        row(&format!("who loses? ({} answers)", answers.unwrap_or_default()), answers, &[ours, None]);
    }

    fn totals(&self) {
        let (mut random, groups) = (fastrand::Rng::with_seed(1), 100_000);
        let rows = (0..10 * groups).map(|row| format!("c{},{}\n", row % groups, random.u32(1..1000)));
        let mut rows = rows.collect_vec();
        random.shuffle(&mut rows);
        self.write("sales.csv", &format!("customer,amount\n{}", rows.concat()));
        self.write(
            "totals.lp",
            ":- input(sale(customer: atom, amount: int), 'sales.csv').\n\
         total(C, T) :- aggregate_all(sum(A), sale(C, A), T).\n",
        );
        heading("a million rows", &["obvert"]);
        for (name, goal, answers) in [
            ("loading alone", "true", 1),
            ("and the total of each group", "total(C, T), T > 0", groups),
            ("and the same, by a call for each", "sale(C, _), total(C, T)", groups),
        ] {
            row(name, Some(answers), &[self.count(&["totals.lp"], goal, &[])]);
        }
    }

    fn compile(&self) {
        heading("clauses", &["obvert compile", "swipl, to load"]);
        for size in [1000, 10_000] {
            let mut text = "p0(a,b).\n".to_owned();
            for n in 1..size {
                let (half, third, quarter) = (n / 2, n / 3, n / 4);
                let _ = writeln!(
                    text,
                    "p{n}([],a).\np{n}([X|T],f(Y)) :- p{half}(X,Y), \\+ p{third}(T,X), p{n}(T,Y).\np{n}(g(X),Y) :- p{quarter}(X,Y), X \\= Y."
                );
            }
            self.write("big.pl", &text);
            row(
                &(3 * size).to_string(),
                None,
                &[
                    self.time(&[OBVERT, "compile", "big.pl", "--strict", "-o", "out.lp"]),
                    self.swipl(&["-g", "halt", "big.pl"]),
                ],
            );
        }
    }
}

/// The views are timed within DuckDB, which a script does.
fn sql() {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/sql.py");
    if !Command::new("python3").arg(script).arg(OBVERT).status().is_ok_and(|status| status.success()) {
        println!("The SQL suite has no result. It needs Python with the package duckdb.");
    }
}

fn heading(first: &str, columns: &[&str]) {
    println!("\n| {first} | {} |\n| --- |{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

/// A row of times in milliseconds. A command that printed another number than `expected` shows that instead.
fn row(name: &str, expected: Option<usize>, timings: &[Timing]) {
    let cell = |timing: &Timing| match timing {
        None => "-".to_owned(),
        Some((_, None)) if expected.is_some() => "no result".to_owned(),
        Some((_, Some(count))) if Some(*count) != expected => format!("only {count}"),
        Some((seconds, _)) => format!("{:.0}", seconds * 1000.0),
    };
    println!("| {name} | {} |", timings.iter().map(cell).join(" | "));
}

fn main() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let (bench, named) =
        (Bench(folder.path()), std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect_vec());
    let suites: [(&str, &dyn Fn()); 8] = [
        ("negation", &|| bench.negation()),
        ("search", &|| bench.search()),
        ("datalog", &|| bench.datalog()),
        ("relations", &|| bench.relations()),
        ("numbers", &|| bench.numbers()),
        ("totals", &|| bench.totals()),
        ("compile", &|| bench.compile()),
        ("sql", &sql),
    ];
    println!(
        "Milliseconds, the median of {RUNS} runs, or one run if it takes over {SLOW} s. A peer that is not installed has a dash."
    );
    suites
        .into_iter()
        .filter(|(name, _)| named.is_empty() || named.iter().any(|word| word == name))
        .for_each(|(_, run)| run());
}
