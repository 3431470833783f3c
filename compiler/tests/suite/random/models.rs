//! The well-founded model and Fitting's model of a function-free program, by brute force.

use std::collections::BTreeSet;

use super::coverage::Verdict;
use super::logic::{Atom, Formula, Rules, Tree, rows};

/// The most variables that a rule may have.
pub const VARIABLES: usize = 3;

/// The constants that programs may name, then one more for each variable. No rule can tell
/// that many strangers from infinitely many.
pub const DOMAIN: [&str; 2 + VARIABLES] = ["a", "b", "k0", "k1", "k2"];

/// Ground atoms, by their text.
type Atoms = BTreeSet<String>;

struct Instance {
    head: String,
    positive: Vec<String>,
    negative: Vec<String>,
}

/// The ground instances of a program's rules.
pub struct Grounding(Vec<Instance>);

pub struct Model {
    proved: Atoms,
    /// The atoms that are not false.
    possible: Atoms,
}

impl Model {
    pub fn verdict(&self, atom: &Atom) -> Verdict {
        let text = atom.to_string();
        match (self.proved.contains(&text), self.possible.contains(&text)) {
            (true, _) => Verdict::True,
            (false, true) => Verdict::Undefined,
            (false, false) => Verdict::False,
        }
    }
}

fn fixpoint<T: PartialEq>(mut value: T, step: impl Fn(&T) -> T) -> T {
    loop {
        let next = step(&value);
        if next == value {
            return value;
        }
        value = next;
    }
}

/// The instance of a rule for these values of its variables, unless a constraint rules it out.
fn instance(head: &Atom, body: &[Formula], values: &[Tree]) -> Option<Instance> {
    let value = |tree: &Tree| if let Tree::Var(var) = tree { values[*var].clone() } else { tree.clone() };
    let text = |atom: &Atom| Atom(atom.0, atom.1.iter().map(value).collect()).to_string();
    let mut instance = Instance { head: text(head), positive: Vec::new(), negative: Vec::new() };
    for goal in body {
        match goal {
            Formula::Call(atom) => instance.positive.push(text(atom)),
            Formula::Not(inner) if let Formula::Call(atom) = &**inner => instance.negative.push(text(atom)),
            Formula::Differ(left, right) => (value(left) != value(right)).then_some(())?,
            _ => panic!("{goal} is not a literal"),
        }
    }
    Some(instance)
}

impl Grounding {
    pub fn new(program: &Rules) -> Grounding {
        let rows = rows(&DOMAIN.map(Tree::leaf), VARIABLES);
        let rules = program.rules.iter();
        Grounding(rules.flat_map(|rule| rows.iter().filter_map(|row| instance(&rule.head, &rule.body, row))).collect())
    }

    /// The heads of the rules whose positive atoms are all `given`, and whose negated ones are not `blocking`.
    fn consequences(&self, given: &Atoms, blocking: &Atoms) -> Atoms {
        let fires = |rule: &&Instance| {
            rule.positive.iter().all(|atom| given.contains(atom))
                && !rule.negative.iter().any(|atom| blocking.contains(atom))
        };
        self.0.iter().filter(fires).map(|rule| rule.head.clone()).collect()
    }

    /// Van Gelder's alternating fixpoint.
    pub fn well_founded(&self) -> Model {
        let least = |blocking: &Atoms| fixpoint(Atoms::new(), |given| self.consequences(given, blocking));
        let proved = fixpoint(Atoms::new(), |proved| least(&least(proved)));
        Model { possible: least(&proved), proved }
    }

    /// The least fixpoint of Fitting's operator. An atom that heads no rule is false from the start.
    pub fn fitting(&self) -> Model {
        let heads: Atoms = self.0.iter().map(|rule| rule.head.clone()).collect();
        let (proved, possible) = fixpoint((Atoms::new(), heads), |(proved, possible)| {
            (self.consequences(proved, possible), self.consequences(possible, proved))
        });
        Model { proved, possible }
    }
}

#[test]
fn the_two_models_differ_on_a_positive_loop() {
    use super::logic::Rule;
    use Verdict::{False, True, Undefined};

    let atom = |pred| Atom(pred, Vec::new());
    let not = |pred| Formula::Not(Box::new(Formula::Call(atom(pred))));
    // p0 :- p0.  p1 :- not p0.  p2 :- not p2.  p3 :- not p4.
    let bodies = [Formula::Call(atom(0)), not(0), not(2), not(4)].into_iter().enumerate();
    let rules = bodies.map(|(pred, goal)| Rule { head: atom(pred), locals: Vec::new(), body: vec![goal] }).collect();
    let grounding = Grounding::new(&Rules { arities: vec![0; 5], rules });
    let verdicts = |model: Model| [0, 1, 2, 3, 4].map(|pred| model.verdict(&atom(pred)));
    assert_eq!(verdicts(grounding.well_founded()), [False, True, Undefined, True, False]);
    assert_eq!(verdicts(grounding.fitting()), [Undefined, Undefined, Undefined, True, False]);
}
