//! Ordered logic against its definitions, by trying every interpretation.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use super::{Set, solutions};

const ATOMS: i8 = 3;
const COMPONENTS: usize = 4;

/// An atom's number, with a sign.
type Literal = i8;
type Interpretation = BTreeSet<Literal>;

struct Rule {
    component: usize,
    head: Literal,
    body: Interpretation,
}

struct Ordered {
    rules: Vec<Rule>,
    parents: Vec<Vec<usize>>,
}

fn written(literal: &Literal) -> String {
    format!("{}p{}", if *literal < 0 { "-" } else { "" }, literal.abs())
}

impl Ordered {
    fn random(random: &mut Rng) -> Ordered {
        let literal = |random: &mut Rng| random.i8(1..=ATOMS) * if random.bool() { 1 } else { -1 };
        let parents = (0..COMPONENTS).map(|child| (0..child).filter(|_| random.u8(..3) > 0).collect()).collect();
        let count = random.usize(3..11);
        let rule = |_| Rule {
            component: random.usize(..COMPONENTS),
            head: literal(random),
            body: (0..random.usize(..5) / 2).map(|_| literal(random)).collect(),
        };
        Ordered { rules: (0..count).map(rule).collect(), parents }
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for (component, parents) in self.parents.iter().enumerate() {
            text +=
                &format!(":- component(c{component}, [{}]).\n", parents.iter().map(|at| format!("c{at}")).join(","));
            for Rule { head, body, .. } in self.rules.iter().filter(|rule| rule.component == component) {
                let neck = if body.is_empty() { "" } else { " :- " };
                text += &format!("{}{neck}{}.\n", written(head), body.iter().map(written).join(", "));
            }
        }
        text
    }

    fn is_below(&self, one: usize, other: usize) -> bool {
        self.parents[one].iter().any(|parent| *parent == other || self.is_below(*parent, other))
    }

    /// Definitions 2 to 4: the body holds, and no rule overrules or defeats it.
    fn is_effective(&self, rule: &Rule, world: &Interpretation) -> bool {
        let rivals = self.rules.iter().filter(|rival| rival.head == -rule.head && rival.body.is_subset(world));
        let wins = |rival: &Rule| {
            let overrules = self.is_below(rival.component, rule.component);
            let defeats = !overrules && !self.is_below(rule.component, rival.component) && world.contains(&rival.head);
            overrules || defeats
        };
        rule.body.is_subset(world) && !rivals.into_iter().any(wins)
    }

    /// Definitions 5 to 7: a model that is the least fixpoint of its effective rules.
    fn is_stable(&self, world: &Interpretation) -> bool {
        let reduction = self.rules.iter().filter(|rule| self.is_effective(rule, world)).collect_vec();
        let step = |known: Interpretation, _| {
            reduction.iter().filter(|rule| rule.body.is_subset(&known)).map(|rule| rule.head).collect()
        };
        reduction.iter().all(|rule| world.contains(&rule.head))
            && (0..reduction.len()).fold(Interpretation::new(), step) == *world
    }

    fn models(mut self, from: usize) -> Vec<Set> {
        let rules = std::mem::take(&mut self.rules).into_iter();
        self.rules = rules.filter(|rule| rule.component == from || self.is_below(from, rule.component)).collect();
        let worlds = (1..=ATOMS).map(|atom| [None, Some(atom), Some(-atom)]).multi_cartesian_product();
        let worlds = worlds.map(|literals| literals.into_iter().flatten().collect());
        worlds.filter(|world| self.is_stable(world)).map(|world| world.iter().map(written).collect()).sorted().collect()
    }
}

#[test]
fn models_are_those_of_the_definitions() {
    let counts = (0..250).map(|seed| {
        let program = Ordered::random(&mut Rng::with_seed(seed));
        let (text, from) = (program.text(), COMPONENTS - 1);
        let expected = program.models(from);
        assert_eq!(solutions(&text, &format!("models --component c{from}")), expected, "seed {seed}:\n{text}");
        expected.len().min(2)
    });
    assert_eq!(counts.collect_vec().iter().unique().count(), 3, "some have no model, some one, some more");
}

#[test]
fn unbound_variables_range_over_the_constants() {
    let text = ":- component(closed, []).\n-p(X).\n:- component(data, [closed]).\np(a).\nq(b).\n";
    assert_eq!(solutions(text, "models"), [["-p(b)", "p(a)", "q(b)"].map(str::to_owned).into()]);
}

#[test]
fn a_table_of_facts_stays_in_its_component() {
    let facts = (0..300).map(|number| format!("p({number}).\n")).join("");
    let text = format!(":- component(top, []).\n-p(7).\n:- component(many, [top]).\n{facts}");
    let [general, specific] = ["top", "many"].map(|name| solutions(&text, &format!("models --component {name}")));
    assert_eq!(general, [["-p(7)".to_owned()].into()]);
    assert_eq!(specific, [(0..300).map(|number| format!("p({number})")).collect()]);
}

#[test]
fn the_operands_of_arithmetic_are_no_constants() {
    let text = ":- component(a, []).\n-p(X).\nv :- 2 > 1+0.\nw(X) :- X = b.\n";
    assert_eq!(solutions(text, "models"), [["-p(b)", "v", "w(b)"].map(str::to_owned).into()]);
}
