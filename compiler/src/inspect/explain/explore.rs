//! Building the graph of claims, each with its justifications.
//!
//! A true atom follows from an instance of a clause, as in the implication trees of Apt, Blair and Walker ("Towards a
//! Theory of Declarative Knowledge", definition 14). A false one follows from the failure of every clause that matches
//! it. A body fails by one false goal, or else by cases: one goal has only these answers, and the rest fails for each.
//!
//! Every verdict is the runtime's, but some justifications are circular; `support` chooses among them. One that cannot
//! lead back to its predicate is always safe, and is then the only one kept.

use itertools::Itertools;
use obvert_runtime::Truth;
use rustc_hash::FxHashMap;

use super::claim::{Claim, Inference, Justification, Subject};
use crate::inspect::conjunction::{Cases, Conjunction};
use crate::inspect::evaluator::Evaluator;
use crate::inspect::instance::instances;
use crate::inspect::interpretation::{Effort, GoalVerdict};
use crate::inspect::view::{PredicateKind, ProgramView};
use crate::ir::{Atom, Bindings, Constraint, Goal, Literal, PredId, Region, Span, Terms, VarSet};

/// The claims that are explored for one answer: a hundred times the steps shown by default, so the rest can be counted.
const MOST_EXPLORED: usize = 20_000;
/// The claims that are held, explored or not. Exploring one can add thousands.
const MOST_HELD: usize = 4 * MOST_EXPLORED;
/// The runtime's steps for one answer: enough for two calls that use the maximum effort.
const MOST_STEPS: usize = 50_000_000;
/// The instances of a recursive clause that are kept for one atom. Any may be circular, so one is not enough.
const MOST_JUSTIFICATIONS: usize = 64;

/// The claim about a call, and then those that it leads to, nearest first.
pub(super) fn explore(view: &ProgramView, evaluator: &mut Evaluator, call: &Atom, verdict: GoalVerdict) -> Vec<Claim> {
    evaluator.within(MOST_STEPS, |evaluator| {
        let mut explorer = Explorer { view, evaluator, list: Vec::new(), atoms: FxHashMap::default() };
        explorer.atom(call, &[], verdict);
        let mut next = 0;
        while next < explorer.list.len().min(MOST_EXPLORED)
            && explorer.list.len() < MOST_HELD
            && explorer.evaluator.budget.check().is_ok()
        {
            if explorer.list[next].justifications.is_none() {
                explorer.list[next].justifications = Some(explorer.justifications(next));
            }
            next += 1;
        }
        explorer.list
    })
}

pub(super) struct Explorer<'a> {
    pub view: &'a ProgramView<'a>,
    pub evaluator: &'a mut Evaluator,
    list: Vec<Claim>,
    atoms: FxHashMap<(PredId, Region, GoalVerdict), usize>,
}

impl Explorer<'_> {
    pub fn add(&mut self, subject: Subject, verdict: GoalVerdict, justification: Option<Justification>) -> usize {
        let may_loop = match &subject {
            Subject::Goal(Literal { goal: Goal::Call(atom), .. }, _) => self.view.loops_fail(atom.pred),
            Subject::Goal(..) => false,
            Subject::Clause(..) | Subject::Rest(_) => true,
        };
        let is_case = justification
            .as_ref()
            .is_some_and(|justification| matches!(justification.inference, Inference::Cases | Inference::Case));
        let may_loop = is_case || (may_loop && verdict == GoalVerdict::False);
        self.list.push(Claim {
            subject,
            verdict,
            justifications: justification.map(|justification| vec![justification]),
            may_loop,
        });
        self.list.len() - 1
    }

    /// The claim about an atom, which all its variants share.
    pub fn atom(&mut self, atom: &Atom, constraints: &[Constraint], verdict: GoalVerdict) -> usize {
        let whole = || Region { pattern: atom.args.clone(), constraints: constraints.to_vec() };
        let region = Region::new(&atom.args, &constraints.to_vec());
        let key = (atom.pred, region.unwrap_or_else(|| whole().renumbered(&mut VarSet::default())), verdict);
        if let Some(known) = self.atoms.get(&key) {
            return *known;
        }
        let confined = self.view.confine(&atom.args, &key.1, &[]);
        let (bindings, own) = confined.unwrap_or_else(|| (Bindings::default(), constraints.to_vec()));
        let literal = Literal::new(Goal::Call(bindings.apply(atom)), Span::default());
        let claim = self.add(Subject::Goal(literal, own), verdict, None);
        *self.atoms.entry(key).or_insert(claim)
    }

    fn literal(&mut self, literal: &Literal, constraints: &[Constraint], verdict: GoalVerdict) -> usize {
        let justification = match &literal.goal {
            Goal::Call(atom) => return self.atom(atom, constraints, verdict),
            Goal::Not(_) => None,
            _ => Some(Justification { inference: Inference::Builtin, premises: Vec::new() }),
        };
        self.add(Subject::Goal(literal.clone(), linked_constraints(literal, constraints)), verdict, justification)
    }

    fn justifications(&mut self, claim: usize) -> Vec<Justification> {
        let verdict = self.list[claim].verdict;
        match self.list[claim].subject.clone() {
            Subject::Goal(Literal { goal: Goal::Call(atom), .. }, _)
                if self.view.kind(atom.pred) == PredicateKind::Primitive =>
            {
                vec![self.evaluation(&atom, verdict)]
            }
            Subject::Goal(Literal { goal: Goal::Call(atom), .. }, constraints) if verdict == GoalVerdict::False => {
                vec![self.exhaustion(&atom, &constraints)]
            }
            Subject::Goal(Literal { goal: Goal::Call(atom), .. }, _) => self.derivations(&atom, verdict),
            Subject::Goal(Literal { goal, .. }, constraints) => {
                goal.atom().map_or(Vec::new(), |atom| self.negations(atom, &constraints, verdict))
            }
            Subject::Clause(body, _) | Subject::Rest(body) => self.failures(&body),
        }
    }

    fn negations(&mut self, atom: &Atom, constraints: &[Constraint], verdict: GoalVerdict) -> Vec<Justification> {
        let opposite = match verdict {
            GoalVerdict::True => GoalVerdict::False,
            GoalVerdict::False => GoalVerdict::True,
            other => other,
        };
        let ground = instances(self.view, atom, constraints, 1);
        let justification = |atom: &Atom| Justification {
            inference: Inference::Negation,
            premises: vec![self.atom(atom, &[], opposite)],
        };
        ground.iter().map(justification).collect()
    }

    fn exhaustion(&mut self, atom: &Atom, constraints: &[Constraint]) -> Justification {
        let view = self.view;
        let premises = view.matching_clauses(atom, constraints, "").map(|matched| {
            self.add(Subject::Clause(Conjunction::new(atom, &matched), matched.citation), GoalVerdict::False, None)
        });
        Justification { inference: Inference::Exhaustion, premises: premises.collect() }
    }

    /// The instances of clauses that give a ground atom its value.
    fn derivations(&mut self, atom: &Atom, verdict: GoalVerdict) -> Vec<Justification> {
        let view = self.view;
        let weakest = if verdict == GoalVerdict::True { Truth::True } else { Truth::Undefined };
        let is_recursive = |body: &[Literal]| body.iter().any(|literal| view.leads_back(&literal.goal, atom.pred));
        let mut justifications: Vec<Justification> = Vec::new();
        let guarded = view.matching_clauses(atom, &[], "").filter_map(|matched| {
            Some((Conjunction::new(atom, &matched).past_guards(view, self.evaluator)?, matched.citation))
        });
        let mut clauses = guarded.sorted_by_key(|(clause, _)| is_recursive(&clause.body)).collect_vec();
        // The ground goals of a true atom's only clause are true. Asking would make a deep proof quadratic.
        if let ([(only, _)], GoalVerdict::True) = (&mut clauses[..], verdict) {
            let ground = only.body.iter().zip(&mut only.truths).filter(|(literal, _)| literal.all_vars(|_| false));
            ground.for_each(|(_, truth)| *truth = Some(Truth::True));
        }
        for (clause, citation) in clauses {
            let is_safe = !is_recursive(&clause.body);
            let most = if is_safe { 1 } else { MOST_JUSTIFICATIONS };
            let solutions = clause.solutions(view, self.evaluator, weakest, most);
            for solution in &solutions.list {
                let most = most.div_ceil(solutions.list.len());
                for body in instances(view, &solution.body, &solution.constraints, most) {
                    let goals = body.iter().zip(solution.truths.iter().flatten());
                    let premises = goals.map(|(goal, truth)| self.literal(goal, &[], (*truth).into())).collect();
                    justifications.push(Justification { inference: Inference::Clause(citation.clone()), premises });
                }
            }
            if is_safe && !justifications.is_empty() {
                break;
            }
        }
        justifications
    }

    /// Why the unsolved goals of a body cannot hold together.
    fn failures(&mut self, body: &Conjunction) -> Vec<Justification> {
        let view = self.view;
        let (recursive, safe): (Vec<usize>, Vec<usize>) =
            body.unsolved().partition(|place| view.leads_back(&body.body[*place].goal, body.head.pred));
        let is_open = |place: usize| body.body[place].any_var(|_| true) && !body.waits(place);
        for effort in Effort::INCREASING {
            let known = self.finite(body, &safe, effort);
            if let Some((place, _)) = known.iter().find(|(_, cases)| cases.list.is_empty()) {
                return vec![self.by_goal(body, *place)];
            }
            if let Some((place, cases)) = fewest(body, known, is_open) {
                return vec![self.by_cases(body, place, cases)];
            }
            let known = self.finite(body, &recursive, effort);
            let failing = known.iter().filter(|(_, cases)| cases.list.is_empty());
            let mut justifications: Vec<Justification> = failing.map(|(place, _)| self.by_goal(body, *place)).collect();
            justifications.extend(fewest(body, known, is_open).map(|(place, cases)| self.by_cases(body, place, cases)));
            if !justifications.is_empty() {
                return justifications;
            }
            if let Some((place, cases)) = fewest(body, self.finite(body, &safe, effort), |place| body.waits(place)) {
                return vec![self.by_cases(body, place, cases)];
            }
        }
        Vec::new()
    }

    /// Those of some goals whose answers have an end, up to the first that is false and cannot lead back.
    fn finite(&mut self, body: &Conjunction, places: &[usize], effort: Effort) -> Vec<(usize, Cases)> {
        let view = self.view;
        let all = places.iter().map(|place| (*place, body.cases(*place, view, self.evaluator, effort)));
        let settles = |(place, cases): &(usize, Cases)| {
            cases.list.is_empty() && !view.leads_back(&body.body[*place].goal, body.head.pred)
        };
        all.filter(|(_, cases)| cases.is_complete).take_while_inclusive(|each| !settles(each)).collect()
    }

    fn by_goal(&mut self, body: &Conjunction, place: usize) -> Justification {
        let premises = vec![self.literal(&body.body[place], &body.constraints, GoalVerdict::False)];
        Justification { inference: Inference::Sequence, premises }
    }

    fn by_cases(&mut self, body: &Conjunction, place: usize, cases: Cases) -> Justification {
        let goal = &body.body[place];
        let answer = |case: &Conjunction| {
            let constraints = if body.waits(place) { &[][..] } else { &case.constraints };
            let verdict = case.truths[place].map_or(GoalVerdict::Unknown, GoalVerdict::from);
            (Subject::Goal(case.body[place].clone(), linked_constraints(&case.body[place], constraints)), verdict)
        };
        let premises = if let [only] = &cases.list[..] {
            let (subject, verdict) = answer(only);
            let inference = if body.waits(place) { Inference::Assumption } else { Inference::Only(goal.clone()) };
            let counted = only.body[place]
                .goal
                .atom()
                .filter(|_| matches!(goal.goal, Goal::Call(_)))
                .and_then(|atom| self.count(atom));
            let first = self.add(subject, verdict, counted.or(Some(Justification { inference, premises: Vec::new() })));
            vec![first, self.add(Subject::Rest(only.clone()), GoalVerdict::False, None)]
        } else {
            let is_true = cases.list.iter().any(|case| case.truths[place] == Some(Truth::True));
            let case = |case: Conjunction| {
                let (subject, verdict) = answer(&case);
                let rest = self.add(Subject::Rest(case), GoalVerdict::False, None);
                self.add(subject, verdict, Some(Justification { inference: Inference::Case, premises: vec![rest] }))
            };
            let justification =
                Justification { inference: Inference::Cases, premises: cases.list.into_iter().map(case).collect() };
            let subject = Subject::Goal(goal.clone(), linked_constraints(goal, &body.constraints));
            vec![self.add(
                subject,
                if is_true { GoalVerdict::True } else { GoalVerdict::Undefined },
                Some(justification),
            )]
        };
        Justification { inference: Inference::Sequence, premises }
    }
}

/// Of the goals that pass a test and have answers, the first with the fewest. A negation comes
/// last, since its answers only say what the values are not.
fn fewest(body: &Conjunction, known: Vec<(usize, Cases)>, test: impl Fn(usize) -> bool) -> Option<(usize, Cases)> {
    let splitting = known.into_iter().filter(|(place, cases)| test(*place) && !cases.list.is_empty());
    splitting.min_by_key(|(place, cases)| (matches!(body.body[*place].goal, Goal::Not(_)), cases.list.len()))
}

/// The constraints that a chain of shared variables links to a goal.
fn linked_constraints(goal: &Literal, constraints: &[Constraint]) -> Vec<Constraint> {
    let mut vars = goal.vars();
    loop {
        let linked: Vec<Constraint> =
            constraints.iter().filter(|each| each.any_var(|var| vars.contains(&var))).cloned().collect();
        let before = vars.len();
        vars.extend(linked.vars());
        if vars.len() == before {
            return linked;
        }
    }
}
