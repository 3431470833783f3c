//! Each step of the explanations of random programs, against their source and their model.
//!
//! The checker reads the text of the steps, as a user would, and grounds it by brute force.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use obvert::unstable::front::{Dialect, read_goal};
use obvert::unstable::inspect::GoalVerdict;
use obvert::unstable::inspect::explain::{ProofStep, Reason, explain};
use obvert_runtime::unstable::Budget;
use obvert_runtime::unstable::Term;

use super::coverage;
use super::function_free::{Calls, program};
use super::inspection::{each_step, inspect};
use super::logic::{Atom, Formula, Rule, Rules, Tree, rows};
use super::models::{DOMAIN, Grounding, Model, VARIABLES};

/// A ground literal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fact {
    Atom(usize, Vec<&'static str>),
    Not(Box<Fact>),
    Differ(BTreeSet<Vec<&'static str>>),
}

fn conjuncts(term: &Term) -> Vec<&Term> {
    if let Some((",", [first, rest])) = term.parts() { [vec![first], conjuncts(rest)].concat() } else { vec![term] }
}

fn ground(goal: &Term, values: &[&'static str]) -> Fact {
    let value =
        |term: &Term| term.as_var().map_or_else(|| term.parts().expect("a constant").0, |var| values[var.index()]);
    match goal.parts().expect("a goal") {
        ("not", [inner]) => Fact::Not(Box::new(ground(inner, values))),
        ("\\=", sides) => {
            Fact::Differ(sides.iter().map(|side| conjuncts(side).into_iter().map(value).collect()).collect())
        }
        (name, args) => Fact::Atom(name[1..].parse().expect("a source predicate"), args.iter().map(value).collect()),
    }
}

/// The ground instances of `goals where constraints`. Strangers are distinct constants that no program names.
fn instances(text: &str) -> Vec<Vec<Fact>> {
    let (goals, constraints) = text.split_once(" where ").unwrap_or((text, "a \\= b"));
    let text = format!("({goals}) - ({constraints})").replace('‹', "Stranger").replace('›', "");
    let sentence = read_goal(0, &text, &Dialect::default()).expect("a step is a goal");
    let strangers = sentence.variables.iter().positions(|var| var.name.as_str().starts_with("Stranger")).collect_vec();
    let instance = |values: Vec<&'static str>| {
        let [goals, constraints] = [0, 1]
            .map(|side| conjuncts(&sentence.term.args()[side]).iter().map(|goal| ground(goal, &values)).collect_vec());
        let strangers = strangers.iter().map(|var| values[*var]);
        let are_strange = strangers.clone().all(|value| value.starts_with('k')) && strangers.clone().all_unique();
        (are_strange && constraints.iter().all(|each| matches!(each, Fact::Differ(sides) if sides.len() == 2)))
            .then_some(goals)
    };
    rows(&DOMAIN, sentence.variables.len()).into_iter().filter_map(instance).collect()
}

fn covered(text: &str) -> BTreeSet<Fact> {
    instances(text).into_iter().flatten().collect()
}

/// The ground instances of a rule, each with its head first.
fn rule_instances(rule: &Rule) -> Vec<Vec<Fact>> {
    fn fact(formula: &Formula, values: &[&'static str]) -> Fact {
        let value = |tree: &Tree| match tree {
            Tree::Var(var) => values[*var],
            Tree::Node(name, _) => name,
        };
        match formula {
            Formula::Call(Atom(pred, args)) => Fact::Atom(*pred, args.iter().map(value).collect()),
            Formula::Not(inner) => Fact::Not(Box::new(fact(inner, values))),
            Formula::Differ(left, right) => Fact::Differ([vec![value(left)], vec![value(right)]].into()),
            _ => panic!("{formula} is not a literal"),
        }
    }
    let literals = [Formula::Call(rule.head.clone())].into_iter().chain(rule.body.iter().cloned()).collect_vec();
    rows(&DOMAIN, VARIABLES).iter().map(|values| literals.iter().map(|each| fact(each, values)).collect()).collect()
}

fn opposite(verdict: GoalVerdict) -> GoalVerdict {
    match verdict {
        GoalVerdict::True => GoalVerdict::False,
        GoalVerdict::False => GoalVerdict::True,
        other => other,
    }
}

struct Checker<'a> {
    rules: &'a Rules,
    model: &'a Model,
    labelled: BTreeMap<usize, &'a ProofStep>,
    loops_fail: bool,
}

impl<'a> Checker<'a> {
    fn verdict(&self, fact: &Fact) -> GoalVerdict {
        match fact {
            Fact::Atom(pred, args) => {
                match self.model.verdict(&Atom(*pred, args.iter().map(|arg| Tree::leaf(arg)).collect())) {
                    coverage::Verdict::True => GoalVerdict::True,
                    coverage::Verdict::False => GoalVerdict::False,
                    _ => GoalVerdict::Undefined,
                }
            }
            Fact::Not(inner) => opposite(self.verdict(inner)),
            Fact::Differ(sides) if sides.len() == 2 => GoalVerdict::True,
            Fact::Differ(_) => GoalVerdict::False,
        }
    }

    fn rule(&self, step: &ProofStep) -> &Rule {
        &self.rules.rules[step.place.as_ref().expect("a clause is cited").line - 1]
    }

    /// Whether the steps under a failing clause name a goal that is false in this instance of its body.
    fn refutes(&self, steps: &[ProofStep], body: &[Fact]) -> bool {
        let has = |text: &str, is_false: bool| {
            let covered = covered(text);
            body.iter().any(|fact| covered.contains(fact) && (self.verdict(fact) == GoalVerdict::False) == is_false)
        };
        steps.iter().any(|step| match &step.reason {
            Reason::Only(goal) => has(goal, true),
            Reason::Cases(_) => has(&step.goal, true) || self.refutes(&step.steps, body),
            Reason::Case => has(&step.goal, false) && self.refutes(&step.steps, body),
            Reason::Assumed => has(&step.goal, true),
            _ => has(&step.goal, true),
        })
    }

    fn leads_to(&self, from: &'a ProofStep, to: &ProofStep, seen: &mut BTreeSet<usize>) -> bool {
        let referred = match from.reason {
            Reason::Shared(label) | Reason::Loop(label) if seen.insert(label) => Some(self.labelled[&label]),
            _ => None,
        };
        from.steps.iter().chain(referred).any(|next| std::ptr::eq(next, to) || self.leads_to(next, to, seen))
    }

    fn check(&self, step: &'a ProofStep) -> Result<(), &'static str> {
        let ensure = |holds: bool, complaint: &'static str| holds.then_some(()).ok_or(complaint);
        if matches!(step.reason, Reason::Body | Reason::Assumed | Reason::Cases(_)) {
            return Ok(());
        }
        let own = covered(&step.goal);
        ensure(!own.is_empty() && own.iter().all(|fact| self.verdict(fact) == step.verdict), "the verdict is wrong")?;
        let may_loop = step.verdict == GoalVerdict::Undefined
            || step.reason == Reason::Case
            || (self.loops_fail && matches!(step.reason, Reason::Matches(_)))
            || matches!(step.reason, Reason::Loop(_) | Reason::Shared(_));
        ensure(may_loop || !self.leads_to(step, step, &mut BTreeSet::new()), "it supports itself")?;
        match step.reason {
            Reason::Fact | Reason::Clause => {
                let shown = instances(&[step].into_iter().chain(&step.steps).map(|each| &each.goal).join(", "));
                ensure(
                    shown.first().is_some_and(|shown| rule_instances(self.rule(step)).contains(shown)),
                    "no instance",
                )
            }
            Reason::Negation | Reason::Sample => {
                let negated = covered(&step.steps[0].goal).into_iter().map(|fact| Fact::Not(Box::new(fact)));
                ensure(negated.collect::<BTreeSet<_>>().is_subset(&own), "it negates something else")
            }
            Reason::Matches(_) | Reason::NoClauses => self.rules.rules.iter().try_for_each(|rule| {
                let shown = step.steps.iter().find(|clause| std::ptr::eq(self.rule(clause), rule));
                let mut matching = rule_instances(rule).into_iter().filter(|instance| own.contains(&instance[0]));
                let is_refuted = |body: &[Fact]| shown.is_some_and(|clause| self.refutes(&clause.steps, body));
                ensure(matching.all(|instance| is_refuted(&instance[1..])), "an instance of a clause is not refuted")
            }),
            Reason::Shared(label) | Reason::Loop(label) => {
                ensure(covered(&self.labelled[&label].goal) == own, "bad label")
            }
            Reason::Unexplored | Reason::Unexplained => Err("it has no reason"),
            _ => Ok(()),
        }
    }
}

/// Checks the explanations of each predicate and of its negation, and gives the number of steps.
fn check_program(rules: &Rules, loops_fail: bool) -> usize {
    let grounding = Grounding::new(rules);
    let model = if loops_fail { grounding.well_founded() } else { grounding.fitting() };
    let text = format!("{rules}{}", if loops_fail { "" } else { ":- semantics(completion).\n" });
    let goals = rules.open_atoms().flat_map(|atom| [atom.to_string(), format!("not {atom}")]).collect_vec();
    let explanations = inspect(&text, &goals, |view, query| {
        explain(view, query, 3, usize::MAX, &mut Budget::default()).expect("no fault")
    });
    let mut checked = 0;
    for explanation in explanations.iter().flatten() {
        let steps = each_step(&explanation.root);
        let labelled = steps.iter().filter_map(|step| Some((step.label?, *step))).collect();
        let checker = Checker { rules, model: &model, labelled, loops_fail };
        for step in &steps {
            let shown = || obvert::unstable::render::explanation::text(std::slice::from_ref(explanation));
            checker.check(step).unwrap_or_else(|complaint| panic!("{text}\n{}\n{}: {complaint}", shown(), step.goal));
        }
        checked += steps.len();
    }
    checked
}

#[test]
fn each_step_follows_from_the_source_in_the_well_founded_model() {
    assert!((0..50).map(|seed| check_program(&program(seed, Calls::Any), true)).sum::<usize>() > 1500);
}

#[test]
fn each_step_follows_from_the_source_in_the_completion() {
    assert!((50..80).map(|seed| check_program(&program(seed, Calls::Any), false)).sum::<usize>() > 900);
}
