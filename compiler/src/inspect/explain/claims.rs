//! A graph of claims, each with the ways in which it might follow from others.
//!
//! A true atom follows from an instance of a clause, as in the implication trees of Apt, Blair and
//! Walker. A false one follows from the failure of every clause that matches it. A body fails by
//! one false goal, or else by cases: one goal has only these answers, and the rest fails for each.
//!
//! The engine vouches for every claim, but some ways go round in circles; `support` chooses among
//! them. A way that cannot lead back to its predicate is always safe, and is then the only one kept.

use itertools::Itertools;
use obvert_runtime::Truth;
use rustc_hash::FxHashMap;

use super::Verdict;
use crate::inspect::conjunction::{Cases, Conjunction, Effort};
use crate::inspect::engine::Engine;
use crate::inspect::instance::instances;
use crate::inspect::source::{Citation, Kind, Source};
use crate::ir::{Atom, Bindings, Constraint, Goal, Literal, PredId, Region, Span, Terms, VarSet};

/// The graph stops growing at either of these.
const MOST_CLAIMS: usize = 20_000;
const MOST_STEPS: usize = 50_000_000;
/// The most instances of a recursive clause that are kept for one atom.
const MOST_WAYS: usize = 64;

/// What a claim is about.
#[derive(Clone)]
pub(super) enum Subject {
    /// A ground goal that is not false, or a goal that is false wherever the constraints hold.
    Goal(Literal, Vec<Constraint>),
    /// A clause whose body fails.
    Clause(Conjunction, Citation),
    /// What is left of a failing body in one case.
    Rest(Conjunction),
}

/// How a claim follows from its premises.
#[derive(Clone)]
pub(super) enum Inference {
    Clause(Citation),
    Builtin,
    Negation,
    /// No clause that matches succeeds.
    Exhaustion,
    /// It has no premises but the next step.
    Sequence,
    /// The subject is the one answer to this goal.
    Only(Literal),
    /// The subject is a constraint that the next steps take for granted.
    Assumption,
    /// The premises are all the answers to the subject.
    Cases,
    /// The subject is one of several answers, and the premise is the failure that it leads to.
    Case,
}

pub(super) struct Way {
    pub inference: Inference,
    pub premises: Vec<usize>,
}

pub(super) struct Claim {
    pub subject: Subject,
    pub verdict: Verdict,
    /// `None` until it is looked into.
    pub ways: Option<Vec<Way>>,
    /// Whether it is a part of a failure that may rest on itself, as an unfounded set does.
    pub may_loop: bool,
}

pub(super) struct Claims<'a> {
    source: &'a Source<'a>,
    engine: &'a mut Engine,
    list: Vec<Claim>,
    atoms: FxHashMap<(PredId, Region, Verdict), usize>,
}

impl<'a> Claims<'a> {
    /// The claims that one about a call leads to, nearest first. It is the first.
    pub fn explore(source: &'a Source<'a>, engine: &'a mut Engine, call: &Atom, verdict: Verdict) -> Vec<Claim> {
        engine.fuel = MOST_STEPS;
        let mut claims = Claims { source, engine, list: Vec::new(), atoms: FxHashMap::default() };
        claims.atom(call, &[], verdict);
        let mut next = 0;
        while next < claims.list.len().min(MOST_CLAIMS)
            && claims.list.len() < 4 * MOST_CLAIMS
            && !claims.engine.is_spent()
        {
            if claims.list[next].ways.is_none() {
                claims.list[next].ways = Some(claims.ways(next));
            }
            next += 1;
        }
        claims.list
    }

    fn add(&mut self, subject: Subject, verdict: Verdict, way: Option<Way>) -> usize {
        let may_loop = match &subject {
            Subject::Goal(Literal { goal: Goal::Call(atom), .. }, _) => self.source.loops_fail(atom.pred),
            Subject::Goal(..) => false,
            Subject::Clause(..) | Subject::Rest(_) => true,
        };
        let is_case = way.as_ref().is_some_and(|way| matches!(way.inference, Inference::Cases | Inference::Case));
        let may_loop = is_case || (may_loop && verdict == Verdict::False);
        self.list.push(Claim { subject, verdict, ways: way.map(|way| vec![way]), may_loop });
        self.list.len() - 1
    }

    /// The claim about an atom, which all its variants share.
    fn atom(&mut self, atom: &Atom, constraints: &[Constraint], verdict: Verdict) -> usize {
        let whole = || Region { pattern: atom.args.clone(), constraints: constraints.to_vec() };
        let region = Region::new(&atom.args, &constraints.to_vec());
        let key = (atom.pred, region.unwrap_or_else(|| whole().renumbered(&mut VarSet::default())), verdict);
        if let Some(known) = self.atoms.get(&key) {
            return *known;
        }
        let confined = self.source.confine(&atom.args, &key.1, &[]);
        let (bindings, own) = confined.unwrap_or_else(|| (Bindings::default(), constraints.to_vec()));
        let literal = Literal::new(Goal::Call(bindings.apply(atom)), Span::default());
        let claim = self.add(Subject::Goal(literal, own), verdict, None);
        *self.atoms.entry(key).or_insert(claim)
    }

    fn literal(&mut self, literal: &Literal, constraints: &[Constraint], verdict: Verdict) -> usize {
        let way = match &literal.goal {
            Goal::Call(atom) => return self.atom(atom, constraints, verdict),
            Goal::Not(_) => None,
            _ => Some(Way { inference: Inference::Builtin, premises: Vec::new() }),
        };
        self.add(Subject::Goal(literal.clone(), bearing_on(literal, constraints)), verdict, way)
    }

    fn ways(&mut self, claim: usize) -> Vec<Way> {
        let verdict = self.list[claim].verdict;
        match self.list[claim].subject.clone() {
            Subject::Goal(Literal { goal: Goal::Call(atom), .. }, constraints) if verdict == Verdict::False => {
                vec![self.exhaustion(&atom, &constraints)]
            }
            Subject::Goal(Literal { goal: Goal::Call(atom), .. }, _) => self.derivations(&atom, verdict),
            Subject::Goal(Literal { goal, .. }, constraints) => {
                goal.atom().map_or(Vec::new(), |atom| self.negations(atom, &constraints, verdict))
            }
            Subject::Clause(body, _) | Subject::Rest(body) => self.failures(&body),
        }
    }

    fn negations(&mut self, atom: &Atom, constraints: &[Constraint], verdict: Verdict) -> Vec<Way> {
        let opposite = match verdict {
            Verdict::True => Verdict::False,
            Verdict::False => Verdict::True,
            other => other,
        };
        let ground = instances(self.source, atom, constraints, 1);
        let way = |atom: &Atom| Way { inference: Inference::Negation, premises: vec![self.atom(atom, &[], opposite)] };
        ground.iter().map(way).collect()
    }

    fn exhaustion(&mut self, atom: &Atom, constraints: &[Constraint]) -> Way {
        let source = self.source;
        let premises = source.resolvents(atom, constraints, "").map(|resolvent| {
            self.add(Subject::Clause(Conjunction::new(atom, &resolvent), resolvent.citation), Verdict::False, None)
        });
        Way { inference: Inference::Exhaustion, premises: premises.collect() }
    }

    /// The instances of clauses that give a ground atom its value.
    fn derivations(&mut self, atom: &Atom, verdict: Verdict) -> Vec<Way> {
        let source = self.source;
        let weakest = if verdict == Verdict::True { Truth::True } else { Truth::Undefined };
        let is_recursive = |body: &[Literal]| body.iter().any(|literal| source.leads_back(&literal.goal, atom.pred));
        let mut ways: Vec<Way> = Vec::new();
        let guarded = source.resolvents(atom, &[], "").filter_map(|resolvent| {
            Some((Conjunction::new(atom, &resolvent).past_guards(source, self.engine)?, resolvent.citation))
        });
        let mut clauses = guarded.sorted_by_key(|(clause, _)| is_recursive(&clause.body)).collect_vec();
        // The ground goals of a true atom's only clause are true. Asking would make a deep proof quadratic.
        if let ([(only, _)], Verdict::True) = (&mut clauses[..], verdict) {
            let ground = only.body.iter().zip(&mut only.truths).filter(|(literal, _)| literal.all_vars(|_| false));
            ground.for_each(|(_, truth)| *truth = Some(Truth::True));
        }
        for (clause, citation) in clauses {
            let is_safe = !is_recursive(&clause.body);
            let most = if is_safe { 1 } else { MOST_WAYS };
            let solutions = clause.solutions(source, self.engine, weakest, most);
            for solution in &solutions.list {
                let most = most.div_ceil(solutions.list.len());
                for body in instances(source, &solution.body, &solution.constraints, most) {
                    let goals = body.iter().zip(solution.truths.iter().flatten());
                    let premises = goals.map(|(goal, truth)| self.literal(goal, &[], (*truth).into())).collect();
                    ways.push(Way { inference: Inference::Clause(citation.clone()), premises });
                }
            }
            if is_safe && !ways.is_empty() {
                break;
            }
        }
        ways
    }

    /// Why the unsolved goals of a body cannot hold together.
    fn failures(&mut self, body: &Conjunction) -> Vec<Way> {
        let source = self.source;
        let (recursive, safe): (Vec<usize>, Vec<usize>) =
            body.unsolved().partition(|place| source.leads_back(&body.body[*place].goal, body.head.pred));
        let is_open = |place: usize| body.body[place].any_var(|_| true) && !body.waits(place);
        for effort in Effort::RISING {
            let known = self.finite(body, &safe, effort);
            if let Some((place, _)) = known.iter().find(|(_, cases)| cases.list.is_empty()) {
                return vec![self.by_goal(body, *place)];
            }
            if let Some((place, cases)) = fewest(body, known, is_open) {
                return vec![self.by_cases(body, place, cases)];
            }
            let known = self.finite(body, &recursive, effort);
            let failing = known.iter().filter(|(_, cases)| cases.list.is_empty());
            let mut ways: Vec<Way> = failing.map(|(place, _)| self.by_goal(body, *place)).collect();
            ways.extend(fewest(body, known, is_open).map(|(place, cases)| self.by_cases(body, place, cases)));
            if !ways.is_empty() {
                return ways;
            }
            if let Some((place, cases)) = fewest(body, self.finite(body, &safe, effort), |place| body.waits(place)) {
                return vec![self.by_cases(body, place, cases)];
            }
        }
        Vec::new()
    }

    /// Those of some goals whose answers have an end, up to the first that is false and cannot lead back.
    fn finite(&mut self, body: &Conjunction, places: &[usize], effort: Effort) -> Vec<(usize, Cases)> {
        let source = self.source;
        let all = places.iter().map(|place| (*place, body.cases(*place, source, self.engine, effort)));
        let settles = |(place, cases): &(usize, Cases)| {
            cases.list.is_empty() && !source.leads_back(&body.body[*place].goal, body.head.pred)
        };
        all.filter(|(_, cases)| cases.is_complete).take_while_inclusive(|each| !settles(each)).collect()
    }

    fn by_goal(&mut self, body: &Conjunction, place: usize) -> Way {
        let premises = vec![self.literal(&body.body[place], &body.constraints, Verdict::False)];
        Way { inference: Inference::Sequence, premises }
    }

    fn by_cases(&mut self, body: &Conjunction, place: usize, cases: Cases) -> Way {
        let goal = &body.body[place];
        let answer = |case: &Conjunction| {
            let constraints = if body.waits(place) { &[][..] } else { &case.constraints };
            let verdict = case.truths[place].map_or(Verdict::Unknown, Verdict::from);
            (Subject::Goal(case.body[place].clone(), bearing_on(&case.body[place], constraints)), verdict)
        };
        let premises = if let [only] = &cases.list[..] {
            let (subject, verdict) = answer(only);
            let inference = if body.waits(place) { Inference::Assumption } else { Inference::Only(goal.clone()) };
            let first = self.add(subject, verdict, Some(Way { inference, premises: Vec::new() }));
            vec![first, self.add(Subject::Rest(only.clone()), Verdict::False, None)]
        } else {
            let is_true = cases.list.iter().any(|case| case.truths[place] == Some(Truth::True));
            let case = |case: Conjunction| {
                let (subject, verdict) = answer(&case);
                let rest = self.add(Subject::Rest(case), Verdict::False, None);
                self.add(subject, verdict, Some(Way { inference: Inference::Case, premises: vec![rest] }))
            };
            let way = Way { inference: Inference::Cases, premises: cases.list.into_iter().map(case).collect() };
            let subject = Subject::Goal(goal.clone(), bearing_on(goal, &body.constraints));
            vec![self.add(subject, if is_true { Verdict::True } else { Verdict::Undefined }, Some(way))]
        };
        Way { inference: Inference::Sequence, premises }
    }
}

impl Claim {
    /// The atom that it is about, if it is about one.
    pub fn atom(&self) -> Option<&Atom> {
        if let Subject::Goal(Literal { goal: Goal::Call(atom), .. }, _) = &self.subject { Some(atom) } else { None }
    }

    /// Whether it only joins its premises, which then take its place in an explanation.
    pub fn is_connective(&self, source: &Source) -> bool {
        let branches = |atom: &Atom| source.program[atom.pred].clauses.len();
        match (&self.subject, self.atom()) {
            (Subject::Rest(_), _) => true,
            (Subject::Clause(Conjunction { head, body, .. }, _), _) => match source.kind(head.pred) {
                Kind::Written => false,
                Kind::Dispatch => true,
                Kind::Formula => branches(head) == 1 || body.len() == 1,
            },
            (_, Some(atom)) => {
                source.kind(atom.pred) == Kind::Formula && (self.verdict != Verdict::False || branches(atom) == 1)
            }
            _ => false,
        }
    }
}

/// Of the goals that pass a test and have answers, the first with the fewest. A negation comes
/// last, since its answers only say what the values are not.
fn fewest(body: &Conjunction, known: Vec<(usize, Cases)>, test: impl Fn(usize) -> bool) -> Option<(usize, Cases)> {
    let splitting = known.into_iter().filter(|(place, cases)| test(*place) && !cases.list.is_empty());
    splitting.min_by_key(|(place, cases)| (matches!(body.body[*place].goal, Goal::Not(_)), cases.list.len()))
}

/// The constraints that a chain of shared variables links to a goal.
fn bearing_on(goal: &Literal, constraints: &[Constraint]) -> Vec<Constraint> {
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
