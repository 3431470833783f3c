//! Making a lemma of a case that is stuck.
//!
//! Goals are dropped for as long as random trials find no example of the rest. To drop the call that computes a variable
//! is to generalise a term to that variable, so the oldest go first: the induction hypothesis has said what they meant.

use itertools::Itertools;

use super::node::{Move, Node, Outcome};
use super::{Bounds, Prover, TRIALS};
use crate::ir::{Atom, Constraint, Goal, Region, Term, Terms, Var, VarSet, is_general};
use crate::prove::kernel::{Note, Rule, Step};
use crate::prove::testing::flow;

/// The most goals in a lemma.
const LARGEST_LEMMA: usize = 24;

/// Goals with variables of their own, and the terms that those stand for in the case.
#[derive(Clone)]
struct Conjecture {
    goals: Vec<Goal>,
    values: Vec<Term>,
}

impl Conjecture {
    /// The same with its variables numbered in order.
    fn tidied(&self) -> Conjecture {
        let mut order = VarSet::default();
        let goals = self.goals.renumbered(&mut order);
        Conjecture { goals, values: order.iter().map(|var| self.values[var.index()].clone()).collect() }
    }
}

fn subterms<'t>(term: &'t Term, found: &mut Vec<&'t Term>) {
    if term.as_var().is_none() {
        found.extend((!term.has_universal()).then_some(term));
        term.args().iter().for_each(|arg| subterms(arg, found));
    }
}

fn replaced(term: &Term, old: &Term, new: &Term) -> Term {
    match term.name() {
        _ if term == old => new.clone(),
        Some(name) if term.size() > old.size() => {
            Term::apply(name, term.args().iter().map(|arg| replaced(arg, old, new)))
        }
        _ => term.clone(),
    }
}

impl Prover {
    /// Ends a case by a new lemma, if it can prove one.
    pub(super) async fn generalise(&mut self, node: &mut Node, nesting: u8) -> bool {
        let whole = self.live_goals(node, u8::MAX);

        if self.tester.example(&whole.goals, &self.functions, TRIALS).await.is_some() {
            self.is_hopeless = true;
            return false;
        }
        let plain = self.live_goals(node, 0);
        let is_rewritten = plain.goals.len() != whole.goals.len();
        let mut tried: Vec<usize> = Vec::new();
        // A claim is first tried as it stands.
        let order = if self.is_claim() { [2, 0, 1] } else { [0, 1, 2] };
        for attempt in order {
            let Conjecture { goals, values } = match attempt {
                _ if self.is_late() => return false,
                0 => self.reduced(whole.clone()).await,
                1 if is_rewritten => self.reduced(plain.clone()).await,
                _ => plain.clone(),
            }
            .tidied();
            if goals.len() > LARGEST_LEMMA || goals.iter().all(|goal| goal.atom().is_none()) {
                continue;
            }
            let (lemma, mark) = (self.number(goals), self.mark());
            if tried.contains(&lemma) {
                continue;
            }
            tried.push(lemma);
            let rule = Rule::Apply { lemma, values: values.clone() };
            let step = Step { rule: rule.clone(), first: node.sequent.unused.max(values.var_limit()) };
            if node.sequent.cases(&self.theory, &step, &self.goals(lemma)).is_some_and(|cases| cases.is_empty())
                && self.passes_tests(lemma).await
                && self.may_use(&node.sequent, lemma, &values)
                && self.prove(lemma, Bounds { splits: self.splits, nesting }).await
                && matches!(self.make(node, Move::of(rule, Note::default()), false), Outcome::Split(_))
            {
                return true;
            }
            self.undo(mark);
        }
        false
    }

    /// Whether the open lemma has no recursive atom of its own.
    fn is_claim(&self) -> bool {
        let goals = self.open.last().map(|lemma| self.goals(*lemma)).unwrap_or_default();
        goals.iter().filter_map(Goal::atom).all(|atom| !self.theory.traits(atom.pred).is_recursive)
    }

    /// The facts up to a round that are not spent, and what the constraints say of their variables.
    fn live_goals(&self, node: &Node, round: u8) -> Conjecture {
        let sequent = &node.sequent;
        let mut goals = sequent
            .facts
            .iter()
            .filter(|fact| !fact.note.is_spent && fact.note.round <= round)
            .map(|fact| fact.goal.clone())
            .collect_vec();
        let mut values = (0..sequent.unused).map(Term::var).collect_vec();
        let shown = goals.vars().into_iter().map(Term::Var).collect_vec();
        let has_hidden = sequent
            .constraints
            .iter()
            .filter_map(Constraint::condition)
            .any(|each| each.any_var(|var| !shown.contains(&Term::Var(var))));
        let projected = has_hidden.then(|| Region::new(&shown, &sequent.constraints)).flatten();
        let constraints = match projected.filter(|region| is_general(&region.pattern)) {
            Some(region) => {
                let hidden = sequent.unused..sequent.unused + region.var_limit();
                values.extend(hidden.map(Term::var));
                region
                    .constraints
                    .substitute(|var: Var| shown.get(var.index()).cloned().unwrap_or(Term::var(sequent.unused + var.0)))
            }
            None => sequent.constraints.clone(),
        };
        goals.extend(constraints.into_iter().map(Goal::Constraint));
        self.drop_unused_calls(&mut goals);
        Conjecture { goals, values }.tidied()
    }

    /// Drops the calls of total functions whose outputs nothing else has. They say nothing.
    fn drop_unused_calls(&self, goals: &mut Vec<Goal>) {
        loop {
            let mut counts = vec![0; goals.var_limit() as usize];
            goals.for_each_var(|var| counts[var.index()] += 1);
            let is_unused = |goal: &Goal| {
                let outputs = |atom: &Atom| {
                    self.functions.get(&atom.pred).filter(|own| own.total.is_some()).map(|own| own.outputs(atom))
                };
                matches!(goal, Goal::Call(atom) if outputs(atom).is_some_and(|all| is_general(&all) && all.all_vars(|var| counts[var.index()] == 1)))
            };
            let before = goals.len();
            goals.retain(|goal| !is_unused(goal));
            if goals.len() == before {
                return;
            }
        }
    }

    /// A conjecture with fewer goals and smaller terms that still passes the tests.
    async fn reduced(&mut self, mut conjecture: Conjecture) -> Conjecture {
        // A test is more likely to be what the lemma is about than a call is.
        let candidates =
            conjecture.goals.iter().cloned().sorted_by_key(|goal| flow(goal, &self.functions).is_none()).collect_vec();
        for candidate in candidates {
            let mut fewer = conjecture.goals.iter().filter(|goal| **goal != candidate).cloned().collect_vec();
            if fewer.len() < conjecture.goals.len() && !self.is_late() {
                self.drop_unused_calls(&mut fewer);
                if self.tester.example(&fewer, &self.functions, TRIALS).await.is_none() {
                    conjecture.goals = fewer;
                }
            }
        }
        let (args, mut terms) =
            (conjecture.goals.iter().filter_map(Goal::atom).flat_map(Terms::terms).collect_vec(), Vec::new());
        args.iter().for_each(|arg| subterms(arg, &mut terms));
        for old in terms.into_iter().unique().sorted_by_key(|term| std::cmp::Reverse(term.size())) {
            let new = Term::var(conjecture.values.len() as u32);
            let goals = conjecture.goals.map_terms(&mut |term| replaced(term, old, &new));
            if goals != conjecture.goals
                && !self.is_late()
                && self.tester.example(&goals, &self.functions, TRIALS).await.is_none()
            {
                conjecture.values.push(old.substitute(|var| conjecture.values[var.index()].clone()));
                conjecture.goals = goals;
            }
        }
        conjecture
    }
}
