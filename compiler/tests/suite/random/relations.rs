//! Stratified rules over large tables give the relations that clingo does, in one order for any number of threads.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use crate::command::{Folder, feed, has_peer};

const TABLES: [(&str, usize); 4] = [("a", 2), ("b", 2), ("c", 3), ("d", 1)];

/// Values that are dense, sparse, or too far apart to be packed, so that each kind of index is used.
fn values(rng: &mut Rng) -> Vec<String> {
    let step = [1, 1000, 50_000_000][rng.usize(..3)];
    let has_atoms = rng.bool();
    (0..24_i64).map(|n| if has_atoms && n % 3 == 0 { format!("v{n}") } else { ((n - 8) * step).to_string() }).collect()
}

fn rule(
    rng: &mut Rng,
    head: (&str, usize),
    lower: &[(&str, usize)],
    own: &[(&str, usize)],
    values: &[String],
) -> String {
    let mut known: Vec<String> = Vec::new();
    let atom = |rng: &mut Rng, (name, arity): (&str, usize), known: &mut Vec<String>, may_add: bool| {
        let arg = |_| match rng.usize(..10) {
            0 => values[rng.usize(..values.len())].clone(),
            1..6 if may_add && known.len() < 4 || known.is_empty() => {
                known.push_mut(format!("V{}", known.len())).clone()
            }
            _ => known[rng.usize(..known.len())].clone(),
        };
        if arity == 0 { name.to_owned() } else { format!("{name}({})", (0..arity).map(arg).join(",")) }
    };
    let mut goals = vec!["d(V0)".to_owned()];
    known.push("V0".to_owned());
    for _ in 0..rng.usize(1..4) {
        let from = if own.is_empty() || rng.bool() { lower } else { own };
        let callee = from[rng.usize(..from.len())];
        goals.push(atom(rng, callee, &mut known, true));
    }
    rng.shuffle(&mut goals);
    let (one, other) = (known[rng.usize(..known.len())].clone(), known[rng.usize(..known.len())].clone());
    match rng.usize(..6) {
        0 | 1 => {
            let callee = lower[rng.usize(..lower.len())];
            goals.push(format!("not {}", atom(rng, callee, &mut known, false)));
        }
        2 => goals.push(format!("{one} \\= {other}")),
        3 => goals.push(format!("number({one}), number({other}), {one} < {other} + 2")),
        4 if own.is_empty() => goals.push(format!("number({one}), {} is {one} - 1", known.push_mut("W".to_owned()))),
        _ => {}
    }
    format!("{} :- {}.\n", atom(rng, head, &mut known, false), goals.join(", "))
}

#[test]
fn whole_relations_are_those_of_clingo() {
    let (mut total, has_clingo) = (0, has_peer("clingo"));
    for seed in 0..40 {
        let (mut rng, folder) = (Rng::with_seed(seed), Folder::new());
        let (values, mut facts, mut rules, mut lower) =
            (values(&mut rng), String::new(), String::new(), TABLES.to_vec());
        for (name, arity) in TABLES {
            let rows = (0..[40, 60, 400][arity - 1])
                .map(|_| (0..arity).map(|_| &values[rng.usize(..values.len())]).join(","))
                .collect_vec();
            folder.write(format!("{name}.csv"), &rows.join("\n"));
            facts.extend(rows.iter().map(|row| format!("{name}({row}).\n")));
        }
        for names in [&["p"][..], &["q", "r"], &["s"]] {
            let own = names.iter().map(|name| (*name, rng.usize(usize::from(*name == "s")..5))).collect_vec();
            for head in &own {
                rules += &format!(":- table {}/{}.\n", head.0, head.1);
                rules.extend(
                    (0..3).map(|number| rule(&mut rng, *head, &lower, if number == 0 { &[] } else { &own }, &values)),
                );
            }
            lower.extend(own);
        }
        folder.write("rules.lp", &rules);
        let goal = format!("s({})", ["A", "B", "C", "D"][..lower[lower.len() - 1].1].join(","));
        let tables = TABLES.map(|(name, _)| format!("--facts {name}={name}.csv")).join(" ");
        let run = |threads: usize| {
            folder.obvert(&format!("run rules.lp {tables} -q '{goal}' --format csv --threads {threads}"))
        };
        let (outcome, again) = (run(1), run(3));
        assert!(
            matches!(outcome.code, Some(0 | 1)) && outcome.stdout == again.stdout,
            "seed {seed}\n{rules}{}",
            outcome.stderr
        );
        let rows = outcome.stdout.lines().skip(1).map(|row| format!("s({row})")).collect_vec();
        total += rows.len();
        if has_clingo {
            let rules = rules
                .lines()
                .filter(|line| !line.starts_with(":-"))
                .join("\n")
                .replace("\\=", "!=")
                .replace(" is ", " = ");
            let numbers = values.iter().filter_map(|value| value.parse::<i64>().ok()).flat_map(|n| n - 3..=n);
            let numbers = numbers.map(|n| format!("number({n}).")).join("");
            let mut clingo = folder.program("clingo");
            clingo.arg("-V0");
            let model = feed(clingo, &format!("{facts}{numbers}{rules}")).stdout;
            let expected: BTreeSet<&str> = model.split_whitespace().filter(|atom| atom.starts_with("s(")).collect();
            assert_eq!(
                (rows.iter().map(String::as_str).collect::<BTreeSet<_>>(), rows.len()),
                (expected.clone(), expected.len()),
                "seed {seed}\n{rules}"
            );
        }
    }
    assert!(total > 3000, "only {total} rows were compared");
}

fn chain(length: usize) -> Folder {
    let folder = Folder::new();
    folder.write("e.csv", &(0..length).map(|n| format!("{n},{}\n", n + 1)).join(""));
    folder
}

#[test]
fn a_call_for_one_value_does_not_wait_for_the_whole_relation() {
    let folder = chain(60_000);
    folder.write("test.lp", "r(X, Y) :- e(X, Y).\nr(X, Z) :- r(X, Y), e(Y, Z).\nstart(7).\nq(Y) :- start(X), r(X, Y).");
    folder.obvert("run test.lp --facts e=e.csv -q 'q(Y)' --format count --max-memory 400M").gives(0, "59993\n");
}

#[test]
fn an_error_counts_only_where_the_rules_lead_to_it() {
    let folder = chain(5000);
    let run = |rules: &str| {
        folder.write("test.lp", rules);
        folder.obvert("run test.lp --facts e=e.csv -q 'q(X)' --format count")
    };
    run("q(X) :- e(X, Y), e(_, X), Y // X > 1.").gives(0, "1\n");
    run(":- table big/1.\nbig(X) :- e(X, Y), Y // X > 1.\nq(X) :- e(_, X), big(X).").gives(0, "1\n");
    assert_eq!(run("q(X) :- e(X, Y), Y // X > 1.").says("division by zero").code, Some(2));
}

#[test]
fn a_large_file_reads_as_its_rows_do() {
    let cells = ["7", "-3", "007", "-0", "2.50", "1234567890123", " 12", "x", "\"a,\"\"b\"", "é"];
    let mut rng = Rng::with_seed(1);
    let mut row = |n: usize| format!("{},{},{}\r\n", n % 9000, cells[rng.usize(..cells.len())], n % 3);
    let (rows, folder) = ((0..20_000).map(&mut row).join(""), Folder::new());
    folder.write("plain.lp", ":- input(t/3, 't.csv', [header(true)]).");
    folder.write("named.lp", ":- input(t(k: int, n: number, v: atom), 't.csv').");
    for program in ["plain.lp", "named.lp"] {
        // A row of empty fields is passed over, and makes the blocks give up.
        let [fast, slow] = ["", ",,\r\n"].map(|blank| {
            folder.write("t.csv", &format!("k,v,n\r\n{rows}{blank}1,x,1\r\n2,x,2\r\nTotal,x,3\r\n").replace("Total", if program == "plain.lp" { "Total" } else { "3" }));
            folder.obvert(&format!("run {program} -q 't(A, B, C)' -q 'aggregate_all(sum(A), (t(A, _, _), integer(A)), N)' --format csv --threads 3"))
        });
        assert!(fast.code == Some(0) && fast.stdout.lines().count() > 15_000, "{}", fast.stderr);
        let warnings = |text: &str| text.lines().filter(|line| line.starts_with("warning")).join("\n");
        assert_eq!((fast.stdout, warnings(&fast.stderr)), (slow.stdout, warnings(&slow.stderr)));
    }
    folder.write("t.csv", &format!("k,v,n\n{rows}5,x,N/A\n{rows}6,x,N/A\n{rows}"));
    folder.obvert("run named.lp -q true").gives(2, "").says("t.csv:20002:5");
}

#[test]
fn groups_count_each_repeated_row() {
    let folder = Folder::new();
    folder.write("t.csv", &(0..600).map(|n| format!("g{},{}\n", n % 2, n % 5 - 1)).join(""));
    let goal = "aggregate(sum(V), t(G, V), S), aggregate(count, W^t(G, W), N), aggregate(min(U), t(H, U), M), H = G";
    let expected = "G,S,N,H,M\ng0,300,300,g0,-1\ng1,300,300,g1,-1\n";
    folder.obvert(&format!("run --facts t=t.csv -q '{goal}' --format csv")).gives(0, expected);
}

#[test]
fn rules_that_are_not_tabled_give_the_order_of_prolog_as_it_is_asked_for() {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(1));
    let rows =
        (0..3000).map(|n| (if n % 7 == 0 { 0 } else { rng.usize(..900) }, rng.usize(..900))).unique().collect_vec();
    folder.write("e.csv", &rows.iter().map(|(from, to)| format!("{from},{to}\n")).join(""));
    let run = |goal: &str, rest: &str| folder.obvert(&format!("run --facts e=e.csv -q '{goal}' --format csv {rest}"));
    let pairs = rows.iter().cartesian_product(&rows).filter(|(one, other)| one.0 == other.0 && one.1 < other.1);
    let expected = pairs.map(|(one, other)| format!("{},{},{}\n", one.0, one.1, other.1)).join("");
    run("e(X, Y), e(X, Z), Y < Z", "").gives(0, &format!("X,Y,Z\n{expected}"));
    let first = format!("{},{}", rows[0].0, rows[0].1);
    run("e(A, B), e(C, D), e(E, F)", "-n 1 --max-memory 200M")
        .gives(0, &format!("A,B,C,D,E,F\n{first},{first},{first}\n"));
}

#[test]
fn the_answers_before_an_error_come_once() {
    let folder = chain(300_000);
    let outcome = folder.obvert("run --facts e=e.csv -q 'e(X, Y), 1 // (X - 299990) < 5' --format count");
    outcome.gives(2, "299990\n").says("division by zero");
}
