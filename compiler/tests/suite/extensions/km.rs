//! The Kakas-Mancarella procedure, against its semantics by brute force and against the stable models.

use fastrand::Rng;
use itertools::Itertools;

use super::{pick, solutions};
use crate::command::Folder;

/// The first two are abducible. An assumption is a bit: one for each of those, and then one for the negation of each atom.
const ATOMS: [&str; 6] = ["a", "b", "p", "q", "r", "s"];
const ABDUCIBLES: u32 = 0b11;
const NEGATIONS: usize = 2;

/// An atom, and whether it is positive.
type Literal = (usize, bool);

struct Framework {
    rules: Vec<(usize, Vec<Literal>)>,
    constraints: Vec<Vec<Literal>>,
}

fn assumption((atom, is_positive): Literal) -> u32 {
    if is_positive { 1 << atom & ABDUCIBLES } else { 1 << (NEGATIONS + atom) }
}

impl Framework {
    fn random(random: &mut Rng) -> Framework {
        let body =
            |random: &mut Rng| (0..random.usize(1..3)).map(|_| (random.usize(..6), random.u8(..5) < 3)).collect_vec();
        let rules = (0..random.usize(4..9)).map(|_| (random.usize(2..6), body(random))).collect();
        let constraint = |random: &mut Rng| [vec![(random.usize(..2), random.bool())], body(random)].concat();
        Framework { rules, constraints: (0..random.usize(..3)).map(|_| constraint(random)).collect() }
    }

    fn text(&self) -> String {
        let literal =
            |(atom, is_positive): &Literal| format!("{}{}", if *is_positive { "" } else { "not " }, ATOMS[*atom]);
        let rules = self.rules.iter().map(|(head, body)| (ATOMS[*head], body));
        let clauses = rules.chain(self.constraints.iter().map(|body| ("", body)));
        let text = clauses.map(|(head, body)| format!("{head} :- {}.\n", body.iter().map(literal).join(", "))).join("");
        format!(":- abducible a/0, b/0.\n:- dynamic p/0, q/0, r/0, s/0.\n{text}")
    }

    /// Whether a literal follows from some assumptions, of which these atoms follow.
    fn holds((atom, is_positive): Literal, set: u32, derived: u32) -> bool {
        if is_positive { derived >> atom & 1 == 1 } else { set & assumption((atom, false)) != 0 }
    }

    fn derived(&self, set: u32) -> u32 {
        let round = |known: u32, _| {
            let fired =
                self.rules.iter().filter(|(_, body)| body.iter().all(|each| Framework::holds(*each, set, known)));
            fired.fold(known, |known, (head, _)| known | 1 << head)
        };
        ATOMS.iter().fold(set & ABDUCIBLES, round)
    }

    /// The assumptions that a set attacks by cases (i) and (ii) of the paper.
    fn contradicted(&self, set: u32) -> u32 {
        self.derived(set) << NEGATIONS | set >> NEGATIONS & ABDUCIBLES
    }

    /// Those that it attacks in any of the three ways.
    fn attacked(&self, set: u32) -> u32 {
        let derived = self.derived(set);
        let blamed = |body: &Vec<Literal>, place: usize| {
            let others_hold =
                body.iter().enumerate().all(|(other, each)| other == place || Framework::holds(*each, set, derived));
            if others_hold { assumption(body[place]) } else { 0 }
        };
        let places = self.constraints.iter().flat_map(|body| (0..body.len()).map(move |place| (body, place)));
        places.fold(self.contradicted(set), |all, (body, place)| all | blamed(body, place))
    }

    /// The abducibles of each set that derives an atom and is acceptable as theorem 4.1 has it.
    fn explanations(&self, goal: usize) -> Vec<u32> {
        let attacks = (0..256).map(|set| self.attacked(set)).collect_vec();
        let is_acceptable = |set: &u32| {
            let countered = self.contradicted(*set) & !set;
            (0..256).all(|other| attacks[other as usize] & set == 0 || countered & other != 0)
        };
        (0..256)
            .filter(|set| self.derived(*set) >> goal & 1 == 1)
            .filter(is_acceptable)
            .map(|set| set & ABDUCIBLES)
            .collect()
    }
}

#[test]
fn each_explanation_is_acceptable_and_the_stable_ones_are_found() {
    let (mut assumed, mut compared) = (0, 0);
    for seed in 0..250 {
        let random = &mut Rng::with_seed(seed);
        let (framework, goal) = (Framework::random(random), random.usize(2..6));
        let (text, acceptable) = (framework.text(), framework.explanations(goal));
        let arguments = |engine: &str| format!("abduce --engine {engine} -q {}", ATOMS[goal]);
        let found = solutions(&text, &arguments("km"));
        for set in &found {
            let bits = ATOMS.iter().positions(|atom| set.contains(*atom)).map(|atom| 1 << atom).sum();
            assert!(acceptable.contains(&bits), "seed {seed}: {set:?} for {} in\n{text}", ATOMS[goal]);
            assumed += usize::from(bits != 0);
        }
        if Folder::with_program(&text)
            .obvert(&(arguments("km") + " test.lp"))
            .stderr
            .contains("holds in a stable model")
        {
            assert_eq!(found, solutions(&text, &arguments("stable")), "seed {seed}: {} in\n{text}", ATOMS[goal]);
            compared += 1;
        }
    }
    assert!(assumed > 30 && compared > 30, "{assumed} assume something, and {compared} were compared");
}

#[test]
fn with_variables_it_finds_what_the_transformation_does() {
    const LOWER: [&str; 8] = ["k(X)", "k(Y)", "not k(Y)", "m(X)", "not m(X)", "X \\= Y", "X < Y", "e(X,Y)"];
    let mut assumed = 0;
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let mut text = ":- abducible k/1, m/1.\nd(1). d(2). d(3).\ne(1,2). e(2,1). e(2,3). e(3,3).\n".to_owned();
        let layers: [(&str, &[&str]); 4] = [
            ("p(X)", &["p(Y)"]),
            ("q(X)", &["p(Y)", "not p(X)", "not p(_)", "q(Y)"]),
            ("g", &["q(X)", "not q(Y)", "p(X)", "not q(_)"]),
            ("", &["p(X)", "q(Y)", "not q(X)"]),
        ];
        for (head, upper) in layers {
            for _ in 0..random.usize(1..3).min(1 + head.len()) {
                let goals = [pick(random, &LOWER), pick(random, &LOWER), pick(random, &[upper, &LOWER[..2]].concat())];
                text += &format!("{head} :- d(X), d(Y), {}.\n", goals.join(", "));
            }
        }
        // This ties the constraint to the goal, so that it is checked.
        text += "g :- d(0), k(1), m(1).\n";
        let expected = solutions(&text, "abduce --engine stable -q g");
        assert_eq!(solutions(&text, "abduce --engine km -q g"), expected, "seed {seed}:\n{text}");
        assumed += expected.iter().filter(|set| !set.is_empty()).count();
    }
    assert!(assumed > 50, "only {assumed} explanations assume anything");
}

fn abduce(text: &str, goal: &str, code: i32, lines: &str) {
    Folder::with_program(text).obvert(&format!("abduce test.lp --engine km -q '{goal}'")).gives(code, lines);
}

#[test]
fn the_examples_of_the_paper() {
    abduce("r :- not r.\nr :- q.\np :- not q.\nq :- not p.", "p", 0, "{}\n");
    abduce(":- abducible a/0, b/0.\np :- b.\n:- a.\n:- not a.", "p", 0, "{b}\n");
    abduce(":- abducible a/0, b/0.\nq :- b.\np :- a.\n:- p, b.\n:- a.\n:- not a.", "q", 1, "");
}

#[test]
fn an_explanation_has_constraints() {
    let ages = ":- abducible age/2.\nadult(P) :- age(P, A), A > 17.\nold(P) :- age(P, A), A >= 65.\n";
    abduce(ages, "adult(ida), not old(ida)", 0, "{age(ida,_A)}, _A > 17, _A < 65\n");
    abduce(ages, "old(ida), not adult(ida)", 1, "");
    let next = ":- abducible a/1, b/1.\n:- a(X), Y is X + 1, not b(Y).";
    abduce(next, "a(1)", 0, "{a(1), b(2)}\n");
}

#[test]
fn a_finite_type_has_no_new_member() {
    let text = ":- type side ---> left ; right.\n:- pred on(side).\n:- abducible on/1.\n:- on(left).\n";
    abduce(text, "on(_)", 0, "{on(right)}\n");
    abduce(&format!("{text}:- on(right).\n"), "on(_)", 1, "");
}

#[test]
fn a_fact_can_be_withdrawn() {
    let text = ":- abducible job/1, saves/1.\njob(bo). job(al).\npaid(P) :- not job(P), saves(P).\n";
    for engine in ["stable", "km"] {
        let ask =
            |goal: &str| Folder::with_program(text).obvert(&format!("abduce test.lp --engine {engine} -q '{goal}'"));
        ask("paid(bo)").gives(0, "{not job(bo), saves(bo)}\n");
        ask("job(al), job(cy)").gives(0, "{job(cy)}\n");
    }
    Folder::with_program(text).obvert("run test.lp -q 'job(X)'").gives(0, "X = bo.\nX = al.\n");
}

#[test]
fn an_aggregate_over_assumptions_is_an_error() {
    let text = ":- abducible a/0.\np(1) :- a.\ng :- aggregate_all(count, p(_), 0).";
    abduce(text, "g", 2, "");
}

#[test]
fn left_recursion_over_assumptions_ends() {
    let text = ":- abducible edge/2.\nedge(a, b). edge(b, c). edge(c, a).\nreach(X, Y) :- edge(X, Y).\nreach(X, Y) :- reach(X, Z), edge(Z, Y).";
    let cuts = ["not edge(a,b)", "not edge(b,c)"].map(|atom| [atom.to_owned()].into());
    assert_eq!(solutions(text, "abduce --engine km -q 'not reach(a, c)'"), cuts);
    let first = solutions(text, "abduce --engine km -q 'reach(a, d)' -n 3");
    assert_eq!(first, ["edge(a,d)", "edge(b,d)", "edge(c,d)"].map(|atom| [atom.to_owned()].into()));
}

#[test]
fn a_prefix_is_a_constraint() {
    let text = ":- abducible path/1.\nsecret :- path(P), atom_concat('/etc/', _, P).";
    abduce(text, "secret", 0, "{path(_A)}, atom_concat('/etc/',_,_A)\n");
    abduce(text, "path(\"/etc/x\"), not secret", 1, "");
}

#[test]
fn a_program_of_scasp_is_asked_its_own_query() {
    let text = "#abducible age(ida, A).\nadult(P) :- age(P, A), A .>. 17.\n";
    Folder::with_program(text).obvert("abduce test.lp").gives(2, "").says("no goal");
    let outcome = Folder::with_program(&format!("{text}?- adult(P).")).obvert("abduce test.lp --engine km");
    assert!(outcome.stdout.starts_with("{age(ida,_A)}, "), "{outcome:?}");
}

#[test]
fn explanations_without_end_stop_at_the_limit() {
    let folder = Folder::with_program(":- abducible e/2.\n:- e(_, Y), \\+ e(Y, _).");
    let outcome = folder.obvert("abduce test.lp --engine km -q 'e(a, _)' --max-steps 300000").says("limit on steps");
    assert_eq!((outcome.code, outcome.stdout.lines().next()), (Some(3), Some("{e(a,a)}")));
}
