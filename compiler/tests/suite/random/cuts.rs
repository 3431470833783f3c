//! Random programs with cuts and aggregates, against the real `swipl`.

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::terms::seeds;
use crate::command::{Folder, Outcome, feed, has_peer};

const PREDICATES: usize = 4;
const LISTS: [&str; 4] = ["[]", "[1]", "[2,0]", "[1,1,2]"];
const FACTS: &str = "next(0, 1).\nnext(1, 2).\nnear(1, 2).\nnear(1, 0).\nnear(2, 1).\nnear(1, 2).\n";

/// What the goals of a clause can use.
struct Scope {
    /// The ground integers.
    known: Vec<String>,
    list: &'static str,
    /// The predicates that can be called with that list.
    callees: usize,
}

impl Scope {
    fn value(&self, rng: &mut Rng) -> String {
        rng.choice(&self.known).unwrap().clone()
    }

    /// A goal with any number of values for a variable.
    fn generator(&self, rng: &mut Rng, new: &str) -> String {
        let (a, list) = (self.value(rng), self.list);
        match rng.usize(..7) {
            0 => format!("member({new}, {list})"),
            1 => format!("( {new} = {a} ; near({a}, {new}) )"),
            2 => format!("( member({new}, {list}), \\+ next({new}, {a}) )"),
            3..6 if self.callees > 0 => format!("p{}({a}, {list}, {new})", rng.usize(..self.callees)),
            _ => format!("{}({a}, {new})", rng.choice(["next", "near"]).unwrap()),
        }
    }

    /// A goal that gives `new` a value that depends on the number or the order of another's proofs.
    fn aggregate(&self, rng: &mut Rng, new: &str) -> String {
        let (item, all) = (format!("{new}i"), format!("{new}s"));
        let goal = self.generator(rng, &item);
        let reduced = |goal: String| format!("{goal}, {new} is {all} mod 3");
        match rng.usize(..10) {
            0 => reduced(format!("aggregate_all(count, {goal}, {all})")),
            1 => reduced(format!("aggregate_all(sum({item}), {goal}, {all})")),
            2 => format!("aggregate_all({}({item}), {goal}, {new})", rng.choice(["min", "max"]).unwrap()),
            3 => reduced(format!("aggregate_all(count, {item}, {goal}, {all})")),
            4 => format!("findall({item}, {goal}, {all}), last({all}, {new})"),
            5 => format!("bagof({item}, {goal}, [_, {new}|_])"),
            6 => format!("setof({item}, {goal}, [{new}|_])"),
            7 => format!("aggregate_all(max({all}, {item}), ({goal}, {all} is {item} // 2), max(_, {new}))"),
            8 => format!("bagof({item}, near({new}, {item}), [{}|_])", self.value(rng)),
            _ => format!("once({})", self.generator(rng, new)),
        }
    }

    /// A goal, and whether it binds `new`.
    fn goal(&self, rng: &mut Rng, new: &str) -> (String, bool) {
        let ([a, b], list) = ([(); 2].map(|()| self.value(rng)), self.list);
        match rng.usize(..20) {
            0 | 1 => (format!("{a} {} {b}", rng.choice(["<", ">=", "=", "\\=", "@>"]).unwrap()), false),
            2 => (format!("{}({a}, {list})", rng.choice(["member", "memberchk"]).unwrap()), false),
            3 => (format!("{new} is ({a} + {b}) mod 3"), true),
            4 => (format!("( {a} > {b} -> {new} = {a} ; {new} = 0 )"), true),
            5 => (format!("\\+ near({a}, _)"), false),
            6..11 => (self.generator(rng, new), true),
            11..16 => (self.aggregate(rng, new), true),
            16 => (format!("( {}, ! ; {new} = {b} )", self.generator(rng, new)), true),
            17 => (format!("memberchk({a}-{new}, [1-{b}, 2-0, 1-1])"), true),
            18 if self.known.len() > 4 => ("!, fail".to_owned(), false),
            _ => ("!".to_owned(), false),
        }
    }
}

/// A clause of `p<number>(+Integer, +List, -Integer)`. It calls earlier predicates, and itself on a shorter list.
fn clause(rng: &mut Rng, number: usize) -> String {
    let first = rng.choice(["X", "X", "X", "0", "1"]).unwrap();
    let (list, items): (&str, &[&str]) =
        rng.choice([("L", &[][..]), ("[]", &[]), ("[H|L]", &["H"]), ("[X|L]", &["X"])]).unwrap();
    let mut scope = Scope {
        known: [&[first, "1", "2"], items].concat().into_iter().map(str::to_owned).collect(),
        list: if list == "[]" { "[2]" } else { "L" },
        callees: number + usize::from(list.contains('|')),
    };
    let mut goals = Vec::new();
    for step in 0..rng.usize(..4) {
        let new = format!("V{step}");
        let (goal, binds) = scope.goal(rng, &new);
        goals.push(goal);
        scope.known.extend(binds.then_some(new));
    }
    goals.insert(rng.usize(..=goals.len()), if rng.u8(..3) == 0 { "!" } else { "true" }.to_owned());
    let result = scope.value(rng);
    match rng.bool() {
        true => format!("p{number}({first}, {list}, {result}) :- {}.\n", goals.join(", ")),
        false => format!("p{number}({first}, {list}, R) :- {}, R = {result}.\n", goals.join(", ")),
    }
}

/// The predicates `holds`, `fails` and `listed` have the answers of them all, those of their negations, and the proofs.
fn program(rng: &mut Rng) -> String {
    let mut text = format!("{FACTS}input(X, L) :- member(X, [0,1,2]), member(L, [{}]).\n", LISTS.join(", "));
    for number in 0..PREDICATES {
        text += &format!("%! p{number}(+X, +L, -R)\n").repeat(rng.usize(..2));
        text.extend((0..rng.usize(1..=4)).map(|_| clause(rng, number)));
    }
    for (name, body) in
        [("holds", "CALL"), ("fails", "not(CALL), member(R, [0,1,2])"), ("listed", "findall(Each, EACH, R)")]
    {
        for number in 0..PREDICATES {
            let body = body.replace("CALL", "pN(X, L, R)").replace("EACH", "pN(X, L, Each)");
            text += &format!("{name}(N, X, L, R) :- input(X, L), {body}.\n").replace('N', &number.to_string());
        }
    }
    text
}

fn lines(text: &str) -> Vec<String> {
    text.lines().filter(|line| *line != "false.").map(str::to_owned).sorted().dedup().collect()
}

/// The answers that `swipl` gives, as `run` prints them.
fn in_prolog(folder: &Folder, file: &str, name: &str) -> Outcome {
    let report = format!("forall({name}(N, X, L, R), format('N = ~w, X = ~w, L = ~w, R = ~w.~n', [N, X, L, R]))");
    let mut swipl = folder.program("swipl");
    swipl.args(["-q", "-g", &format!("consult('{file}')"), "-g", &report, "-t", "halt"]);
    feed(swipl, "")
}

#[track_caller]
fn assert_same(outcome: &Outcome, expected: &[String], case: &str) {
    let found = lines(&outcome.stdout);
    let [extra, missing] = [(&found[..], expected), (expected, &found[..])]
        .map(|(one, other)| one.iter().filter(|line| !other.contains(line)).take(5).collect_vec());
    let errors =
        outcome.stderr.lines().skip_while(|line| !line.to_lowercase().starts_with("error")).take(12).join("\n");
    assert!(found == expected, "{case}wrong: {extra:?}\nmissing: {missing:?}\n{errors}");
}

#[test]
fn a_program_with_cuts_and_aggregates_has_the_answers_of_prolog() {
    if !has_peer("swipl") {
        return;
    }
    for seed in seeds(0..15) {
        let text = program(&mut Rng::with_seed(seed));
        let folder = Folder::with_program(&text);
        folder.obvert("compile test.lp -o out.lp").gives(0, "");
        folder.obvert("compile test.lp --target swi -o out.pl").gives(0, "");
        let [holds, listed] = ["holds", "listed"].map(|name| {
            let oracle = in_prolog(&folder, "test.lp", name);
            assert!(!oracle.stderr.contains("ERROR"), "seed {seed}:\n{text}{}", oracle.stderr);
            lines(&oracle.stdout)
        });
        let all = iproduct!(0..PREDICATES, 0..3, LISTS, 0..3)
            .map(|(n, x, l, r)| format!("N = {n}, X = {x}, L = {l}, R = {r}."));
        let fails = all.filter(|line| !holds.contains(line)).sorted().collect_vec();
        for (name, expected) in [("holds", &holds), ("fails", &fails), ("listed", &listed)] {
            for file in ["test.lp", "out.lp"] {
                let found = folder.obvert(&format!("run {file} -n 0 --timeout 20 -q '{name}(N, X, L, R)'"));
                assert_same(&found, expected, &format!("seed {seed}, {name} in {file}:\n{text}"));
            }
            let exported = in_prolog(&folder, "out.pl", name);
            assert_same(&exported, expected, &format!("seed {seed}, {name} in the export:\n{text}"));
        }
    }
}
