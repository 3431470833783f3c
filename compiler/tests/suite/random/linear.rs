//! Random rules over linear arithmetic, with local variables and negation. Z3 checks that the answers are the rules.

use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;
use obvert::{Answer, Engine, Limits, NoFiles, Program, Value};

use crate::command::{feed, has_peer};

const VARIABLES: [&str; 4] = ["A", "B", "Y", "Z"];

/// Something as source text, and in SMT-LIB.
struct Both(String, String);

fn smt_number(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

fn smt_call(name: &str, args: &[String]) -> String {
    let (a, b) = (&args[0], args.last().unwrap());
    match (name, args.len()) {
        ("integer" | "rational" | "number", 1) => "true".to_owned(),
        ("#=", 2) => smt_call("=", args),
        ("#\\=", 2) => smt_call("\\=", args),
        (_, 2) if let Some(plain) = name.strip_prefix('#') => smt_call(plain, args),
        ("abs", 1) => format!("(let ((a {a})) (ite (< a 0) (- a) a))"),
        ("min", 2) => format!("(let ((a {a}) (b {b})) (ite (< a b) a b))"),
        ("max", 2) => format!("(let ((a {a}) (b {b})) (ite (< a b) b a))"),
        // The divisors are positive.
        ("//", 2) => format!("(let ((a {a})) (ite (< a 0) (- (div (- a) {b})) (div a {b})))"),
        ("rem", 2) => format!("(let ((a {a})) (ite (< a 0) (- (mod (- a) {b})) (mod a {b})))"),
        ("=<", 2) => format!("(<= {a} {b})"),
        ("=:=" | "is" | "=", 2) => format!("(= {a} {b})"),
        ("=\\=" | "\\=", 2) => format!("(distinct {a} {b})"),
        ("+" | "-" | "*" | "mod" | "div" | "<" | ">" | ">=", _) => format!("({name} {})", args.join(" ")),
        _ => panic!("an answer holds {name}"),
    }
}

fn call(name: &str, args: Vec<Both>) -> Both {
    let (texts, formulas): (Vec<String>, Vec<String>) = args.into_iter().map(|Both(text, smt)| (text, smt)).unzip();
    Both(format!("{name}({})", texts.join(", ")), smt_call(name, &formulas))
}

struct Generator {
    rng: Rng,
    has_integers: bool,
    /// Whether it writes the constraints of CLP.
    is_clp: bool,
}

impl Generator {
    fn number(&mut self, range: std::ops::Range<i64>) -> Both {
        let value = self.rng.i64(range);
        Both(value.to_string(), smt_number(value))
    }

    fn expression(&mut self, scope: usize, depth: usize) -> Both {
        let choice = if depth == 0 { 0 } else { self.rng.usize(..16) };
        let operand = |this: &mut Generator| this.expression(scope, depth - 1);
        match choice {
            6..=8 => call(["+", "-"][choice % 2], vec![operand(self), operand(self)]),
            9..=11 => call("*", vec![self.number(-3..6), operand(self)]),
            12 => call(self.rng.choice(["min", "max"]).unwrap(), vec![operand(self), self.number(-5..9)]),
            13 => call("abs", vec![operand(self)]),
            14 if self.has_integers => {
                call(self.rng.choice(["mod", "rem", "div", "//"]).unwrap(), vec![operand(self), self.number(2..5)])
            }
            _ => {
                let name = VARIABLES[self.rng.usize(..scope)];
                Both(name.to_owned(), name.to_owned())
            }
        }
    }

    fn clause(&mut self, pred: usize) -> Both {
        let (scope, mut goals) = (self.rng.usize(2..=4).min(self.rng.usize(3..=4)), Vec::new());
        for _ in 0..self.rng.usize(1..=3) {
            let right = vec![self.expression(scope, 0), self.number(-9..20)];
            let right = if self.rng.bool() { call("+", right) } else { self.number(-9..20) };
            let comparison = self.rng.choice(["<", ">", "=<", ">=", "<", ">=", "=:=", "=\\="]).unwrap();
            let in_clp = format!("#{}", comparison.replace("=:=", "=").replace("=\\=", "\\="));
            goals.push(call(if self.is_clp { &in_clp } else { comparison }, vec![self.expression(scope, 2), right]));
        }
        if pred > 0 {
            let [one, other] = [(); 2].map(|()| VARIABLES[self.rng.usize(..scope)]);
            let Both(text, smt) = Both(format!("p0({one}, {other})"), format!("(p0 {one} {other})"));
            goals.push(if self.rng.bool() {
                Both(format!("not {text}"), format!("(not {smt})"))
            } else {
                Both(text, smt)
            });
        }
        let test = if self.has_integers { "integer" } else { "number" };
        goals.extend(VARIABLES[2..scope].iter().map(|local| Both(format!("{test}({local})"), "true".to_owned())));
        self.rng.shuffle(&mut goals);
        let (texts, formulas): (Vec<String>, Vec<String>) =
            goals.into_iter().map(|Both(text, smt)| (text, smt)).unzip();
        Both(
            format!("p{pred}(A, B) :- {}.\n", texts.join(", ")),
            format!("(exists ((Y N) (Z N)) (and true {}))", formulas.join(" ")),
        )
    }

    fn program(&mut self) -> Both {
        let (name, sort) = if self.has_integers { ("int", "Int") } else { ("number", "Real") };
        let mut both =
            Both(String::new(), format!("(define-sort N () {sort}) (declare-const A N) (declare-const B N)\n"));
        if self.is_clp && self.has_integers {
            both.0 += ":- use_module(library(clpfd)).\n";
        }
        for pred in 0..2 {
            let clauses = (0..self.rng.usize(1..=2)).map(|_| self.clause(pred)).collect_vec();
            both.0 += &format!(":- pred p{pred}({name}, {name}).\n{}", clauses.iter().map(|each| &each.0).join(""));
            both.1 += &format!(
                "(define-fun p{pred} ((A N) (B N)) Bool (or false {}))\n",
                clauses.iter().map(|each| &each.1).join(" ")
            );
        }
        both
    }
}

fn smt(value: &Value, answer: &Answer) -> String {
    if let Some(("in", args)) = value.as_compound() {
        within(&smt(&args[0], answer), &args[1], answer)
    } else if let Some([numerator, denominator]) = value.as_rational() {
        format!("(/ {} {denominator})", smt(&numerator, answer))
    } else if let Some((name, args)) = value.as_compound() {
        smt_call(name, &args.iter().map(|arg| smt(arg, answer)).collect_vec())
    } else if value.is_number() {
        value.to_string().strip_prefix('-').map_or_else(|| value.to_string(), |size| format!("(- {size})"))
    } else {
        answer.bindings().find(|(_, each)| each == value).expect("no variable is local").0.to_owned()
    }
}

fn within(var: &str, domain: &Value, answer: &Answer) -> String {
    let bound = |relation: &str, end: &Value| {
        end.as_atom().map_or_else(|| format!("({relation} {var} {})", smt(end, answer)), |_| "true".to_owned())
    };
    match domain.as_compound() {
        Some(("..", ends)) => format!("(and {} {})", bound(">=", &ends[0]), bound("<=", &ends[1])),
        Some((_, parts)) => format!("(or {})", parts.iter().map(|part| within(var, part, answer)).join(" ")),
        None => bound("=", domain),
    }
}

/// Each answer as a formula, unless the search was not complete.
fn answers(program: &Program, goal: &str) -> Option<Vec<String>> {
    let formula = |answer: Answer| {
        let bindings = answer.bindings().map(|(name, value)| format!("(= {name} {})", smt(&value, &answer)));
        format!("(and {})", bindings.chain(answer.conditions().map(|each| smt(&each, &answer))).join(" "))
    };
    program.query(goal, Limits::default().with_steps(20_000_000)).unwrap().map_ok(formula).try_collect().ok()
}

/// Runs some seeds in each way, and lists what was left undecided.
fn compare(seeds: std::ops::Range<u64>, has_integers: bool) -> Vec<String> {
    let mut incomplete = Vec::new();
    for seed in seeds {
        let Both(text, definitions) =
            Generator { rng: Rng::with_seed(seed), has_integers, is_clp: seed % 3 == 2 }.program();
        let read = |text: &str, engine| Program::builder().text("rules", text).engine(engine).build(&NoFiles).unwrap();
        let compiled = read(&text, Engine::Compiled).compile().unwrap();
        incomplete.extend((!compiled.is_positive()).then(|| format!("seed {seed}: a negation is left\n{text}")));
        let programs =
            [read(&text, Engine::Compiled), read(&text, Engine::Direct), read(&compiled.to_string(), Engine::Compiled)];
        let mut questions: Vec<(String, &str)> = Vec::new();
        for (goal, formula) in [("p1(A, B)", "(p1 A B)"), ("not p1(A, B)", "(not (p1 A B))")] {
            let found = programs.iter().map(|program| answers(program, goal)).collect_vec();
            incomplete.extend(
                found.iter().positions(Option::is_none).map(|way| format!("seed {seed}: {goal} in way {way}\n{text}")),
            );
            for regions in found.into_iter().flatten().unique() {
                questions.push((format!("(distinct {formula} (or false {}))", regions.join(" ")), "unsat"));
                questions.extend(regions.into_iter().take(4).map(|region| (region, "sat")));
            }
        }
        let ask = |(formula, _): &(String, &str)| {
            format!("(push) (assert {formula}) (check-sat-using (try-for (then simplify qsat) 1000)) (pop)")
        };
        let mut z3 = Command::new("z3");
        z3.arg("-in");
        let verdicts = feed(z3, &(definitions + &questions.iter().map(ask).join("\n"))).stdout;
        for (verdict, (formula, expected)) in verdicts.lines().zip_eq(&questions) {
            incomplete.extend((verdict == "unknown").then(|| format!("seed {seed}: Z3 gives up")));
            assert!(verdict == *expected || verdict == "unknown", "seed {seed}: {verdict}: {formula}\n{text}");
        }
    }
    incomplete
}

#[test]
fn answers_over_the_reals_are_those_of_z3() {
    if has_peer("z3") {
        let incomplete = compare(0..60, false);
        assert!(incomplete.is_empty(), "{}", incomplete.join("\n"));
    }
}

#[test]
fn answers_over_the_integers_are_those_of_z3() {
    if has_peer("z3") {
        // Each seed has seven results, and Z3 too may give up.
        let incomplete = compare(0..60, true);
        assert!(incomplete.len() <= 8, "{}", incomplete.join("\n"));
    }
}
