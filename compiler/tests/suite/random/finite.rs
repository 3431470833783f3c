//! Random constraints over finite domains. Trying every assignment says what their solutions are.

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use obvert::{Engine, Limits, NoFiles, Program};

const VARIABLES: [&str; 3] = ["X", "Y", "Z"];
const VALUES: std::ops::RangeInclusive<i64> = -3..=4;

type Point = [i64; 3];

/// Text, and its value at a point. A division by zero has none.
struct Expression(String, Box<dyn Fn(Point) -> Option<i64>>);

fn expression(rng: &mut Rng, depth: usize) -> Expression {
    if depth == 0 || rng.usize(..4) == 0 {
        let (place, value) = (rng.usize(..4), rng.i64(-4..9));
        return match VARIABLES.get(place) {
            Some(name) => Expression(name.to_string(), Box::new(move |point| Some(point[place]))),
            None => Expression(format!("({value})"), Box::new(move |_| Some(value))),
        };
    }
    let [Expression(left, first), Expression(right, second)] = [(); 2].map(|()| expression(rng, depth - 1));
    let floor = |x: i64, y: i64| (y != 0).then(|| (x as f64 / y as f64).floor() as i64);
    let name = rng.choice(["+", "+", "-", "-", "*", "*", "min", "max", "//", "div", "mod", "rem", "abs", "^"]).unwrap();
    let value = move |point: Point| match (name, first(point)?, second(point)) {
        ("abs", x, _) => Some(x.abs()),
        ("^", x, _) => Some(x * x),
        (_, _, None) => None,
        ("+", x, Some(y)) => Some(x + y),
        ("-", x, Some(y)) => Some(x - y),
        ("*", x, Some(y)) => Some(x * y),
        ("min", x, Some(y)) => Some(x.min(y)),
        ("max", x, Some(y)) => Some(x.max(y)),
        ("//", x, Some(y)) => x.checked_div(y),
        ("rem", x, Some(y)) => x.checked_rem(y),
        ("div", x, Some(y)) => floor(x, y),
        (_, x, Some(y)) => Some(x - y * floor(x, y)?),
    };
    let text = match name {
        "abs" => format!("abs({left})"),
        "^" => format!("^({left}, 2)"),
        _ => format!("{name}({left}, {right})"),
    };
    Expression(text, Box::new(value))
}

/// A goal, and whether it holds at a point.
fn constraint(rng: &mut Rng) -> (String, Box<dyn Fn(Point) -> bool>) {
    let (place, low, high, single) = (rng.usize(..3), rng.i64(-4..2), rng.i64(-1..4), rng.i64(VALUES));
    match rng.usize(..11) {
        3 | 4 => {
            let (name, table) =
                rng.choice([("#\\/", 0b1110), ("#/\\", 0b1000), ("#==>", 0b1011), ("#<==>", 0b1001)]).unwrap();
            let holds = move |[x, y, z]: Point| table >> (2 * u8::from(x + low <= y) + u8::from(z != single)) & 1 == 1;
            (format!("(X + ({low}) #=< Y) {name} (#\\ Z #= ({single}))"), Box::new(holds))
        }
        0 => ("all_different([X,Y,Z])".to_owned(), Box::new(|point| point.iter().all_unique())),
        1 => (
            format!("{} in ({low})..({high}) \\/ ({single})", VARIABLES[place]),
            Box::new(move |point| (low..=high).contains(&point[place]) || point[place] == single),
        ),
        2 => (format!("sum([X,Y,Z], #=<, {single})"), Box::new(move |point| point.iter().sum::<i64>() <= single)),
        _ => {
            let (Expression(left, first), Expression(right, second)) = (expression(rng, 2), expression(rng, 1));
            let (name, orders) =
                rng.choice([("#=", [0, 0]), ("#\\=", [-1, 1]), ("#<", [-1, -1]), ("#>=", [0, 1])]).unwrap();
            let holds =
                move |point| first(point).zip(second(point)).is_some_and(|(x, y)| orders.contains(&(x - y).signum()));
            (format!("{left} {name} {right}"), Box::new(holds))
        }
    }
}

fn points(program: &Program, goal: &str) -> Vec<Vec<i64>> {
    let answers = program.query(goal, Limits::default().with_steps(200_000_000)).unwrap();
    let point = |answer: obvert::Answer| answer.bindings().map(|(_, value)| value.as_i64().expect("a value")).collect();
    answers.map(|answer| point(answer.unwrap_or_else(|stop| panic!("{goal}: {stop}")))).sorted().collect()
}

#[test]
fn labeling_finds_the_solutions_and_negation_the_rest() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let constraints = (0..rng.usize(1..=3)).map(|_| constraint(&mut rng)).collect_vec();
        let body = constraints.iter().map(|(text, _)| text).join(", ");
        let text = format!(":- use_module(library(clpfd)).\np(X, Y, Z) :- {body}.\nq(X, Y) :- Z in -3..4, p(X, Y, Z).");
        let holds = |point: Point| constraints.iter().all(|(_, holds)| holds(point));
        let all = || iproduct!(VALUES, VALUES, VALUES).map(|(x, y, z)| [x, y, z]);
        let with = |truth: bool| all().filter(|point| holds(*point) == truth).map(Vec::from).collect_vec();
        let without_z = iproduct!(VALUES, VALUES).filter(|(x, y)| !VALUES.into_iter().any(|z| holds([*x, *y, z])));
        let without_z = without_z.map(|(x, y)| vec![x, y]).collect_vec();
        let options = rng.choice(["", "ff", "ffc, down", "min, bisect", "max", "min(X * Y), max(Z)"]).unwrap();
        let read = |text: &str, engine| Program::builder().text("rules", text).engine(engine).build(&NoFiles).unwrap();
        let printed = read(&text, Engine::Compiled).compile().unwrap().to_string();
        for program in [read(&text, Engine::Compiled), read(&text, Engine::Direct), read(&printed, Engine::Compiled)] {
            let labeled =
                |goal: &str| points(&program, &format!("[X,Y,Z] ins -3..4, {goal}, labeling([{options}], [X,Y,Z])"));
            assert_eq!(labeled("p(X, Y, Z)"), with(true), "seed {seed}: {text}");
            assert_eq!(labeled("not p(X, Y, Z)"), with(false), "seed {seed}: {text}");
            assert_eq!(
                points(&program, "[X,Y] ins -3..4, not q(X, Y), label([X,Y])"),
                without_z,
                "seed {seed}: {text}"
            );
            let is_solved = !points(&program, "[_X,_Y,_Z] ins -3..4, p(_X, _Y, _Z)").is_empty();
            assert_eq!(is_solved, !with(true).is_empty(), "seed {seed}: {text}");
        }
    }
}
