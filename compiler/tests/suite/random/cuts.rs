//! Random programs with cuts, against the real `swipl`.

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::terms::seeds;
use crate::command::{Folder, feed, has_peer};

const PREDICATES: usize = 4;
const LISTS: [&str; 4] = ["[]", "[1]", "[2,0]", "[1,1,2]"];

/// A clause of `p<number>(+Integer, +List, -Integer)`. It calls earlier predicates, and itself on a shorter list.
fn clause(rng: &mut Rng, number: usize) -> String {
    let first = rng.choice(["X", "X", "X", "0", "1"]).unwrap();
    let (list, items): (&str, &[&str]) =
        rng.choice([("L", &[][..]), ("[]", &[]), ("[H|L]", &["H"]), ("[X|L]", &["X"])]).unwrap();
    let mut known = [&[first, "1", "2"], items].concat().into_iter().map(str::to_owned).collect_vec();
    let mut goals = Vec::new();
    for step in 0..rng.usize(..5) {
        let [a, b] = [(); 2].map(|()| rng.choice(&known).unwrap().clone());
        let (new, rest) = (format!("V{step}"), if list == "[]" { "[2]" } else { "L" });
        let callee = rng.usize(..=number);
        let (goal, binds) = match rng.usize(..13) {
            0 | 1 => (format!("{a} {} {b}", rng.choice(["<", ">=", "=", "\\=", "@>"]).unwrap()), false),
            2 => (format!("member({a}, {rest})"), false),
            3 => (format!("member({new}, {rest})"), true),
            4 => (format!("{new} is ({a} + {b}) mod 3"), true),
            5 => (format!("{}({a}, {new})", rng.choice(["next", "near"]).unwrap()), true),
            6 => (format!("( {a} > {b} -> {new} = {a} ; {new} = 0 )"), true),
            7 => (format!("\\+ near({a}, _)"), false),
            8 | 9 if callee < number || list.contains('|') => (format!("p{callee}({a}, {rest}, {new})"), true),
            10 if step > 1 => ("!, fail".to_owned(), false),
            _ => ("!".to_owned(), false),
        };
        goals.push(goal);
        known.extend(binds.then_some(new));
    }
    goals.insert(rng.usize(..=goals.len()), if rng.bool() { "!" } else { "true" }.to_owned());
    let result = rng.choice(&known).unwrap();
    match rng.bool() {
        true => format!("p{number}({first}, {list}, {result}) :- {}.\n", goals.join(", ")),
        false => format!("p{number}({first}, {list}, R) :- {}, R = {result}.\n", goals.join(", ")),
    }
}

#[test]
fn a_program_with_cuts_has_the_answers_of_prolog_or_is_refused() {
    if !has_peer("swipl") {
        return;
    }
    let mut accepted = Vec::new();
    for seed in seeds(0..25) {
        let mut rng = Rng::with_seed(seed);
        let mut text = "next(0, 1).\nnext(1, 2).\nnear(1, 0).\nnear(1, 2).\nnear(2, 1).\n".to_owned();
        for number in 0..PREDICATES {
            text += &format!("%! p{number}(+X, +L, -R)\n").repeat(rng.usize(..2));
            text.extend((0..rng.usize(1..=4)).map(|_| clause(&mut rng, number)));
        }
        let folder = Folder::with_program(&text);

        let domain = format!("member(X, [0,1,2]), member(L, [{}])", LISTS.join(", "));
        let report = format!(
            "forall((between(0, {PREDICATES}, N), N < {PREDICATES}, atom_concat(p, N, P), {domain}, call(P, X, L, R)), \
             format('~w X = ~w, L = ~w, R = ~w.~n', [N, X, L, R]))"
        );
        let mut swipl = folder.program("swipl");
        swipl.args(["-q", "-g", "consult('test.lp')", "-g", &report, "-t", "halt"]);
        let prolog = feed(swipl, "").stdout;
        for number in 0..PREDICATES {
            let answers = |goal: &str| {
                let outcome = folder.obvert(&format!("run test.lp -n 100 --timeout 20 -q '{goal}'"));
                let lines =
                    outcome.stdout.lines().filter(|line| *line != "false.").map(str::to_owned).sorted().collect_vec();
                (!outcome.stderr.contains("the cut has no logical reading")).then_some(lines)
            };
            let call = format!("p{number}(X, L, R)");
            let found = answers(&format!("{domain}, {call}"));
            accepted.push(found.is_some());
            let Some(found) = found else { continue };
            let expected = prolog
                .lines()
                .filter_map(|line| line.strip_prefix(&format!("{number} ")))
                .sorted()
                .dedup()
                .collect_vec();
            assert_eq!(found, expected, "seed {seed}, p{number}:\n{text}");
            let all = iproduct!(0..3, LISTS, 0..3).map(|(x, list, r)| format!("X = {x}, L = {list}, R = {r}."));
            let others = all.filter(|line| !expected.contains(&line.as_str())).sorted().collect_vec();
            let negation = answers(&format!("{domain}, not {call}, member(R, [0,1,2])"));
            assert_eq!(negation, Some(others), "seed {seed}, not p{number}:\n{text}");
        }
    }
    assert!(accepted.iter().filter(|is| **is).count() * 2 > accepted.len(), "{accepted:?}");
}
