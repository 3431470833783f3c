//! The Kakas-Mancarella procedure, as section 2 of the paper on its soundness gives it.
//! An *abductive* derivation proves a goal, and assumes abducibles and negative literals on
//! the way. A *consistency* derivation makes every proof against an assumption fail, and may start abductive ones.
//!
//! Departures:
//! - An assumption may hold variables, with constraints. So a denial cannot just assume that an abducible is false: it
//!   waits, and is resolved with each atom that is assumed, before or after.
//! - The paper checks a constraint when one of its own literals is assumed. Here it is checked, whole, if it shares a
//!   predicate with the goal or with another that is checked. That rules out more, so theorem 4.1 still holds.
//! - The runtime answers the calls that depend on no assumption.

mod abductive;
mod consistency;
mod explanation;
mod state;

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use obvert_runtime::Stop;
use obvert_runtime::unstable::{Budget, metered};
use rustc_hash::FxHashSet;

use super::evaluator::Evaluator;
use super::interpretation::Effort;
use crate::analysis::dependency::{Components, reachable};
use crate::analysis::loops::{can_be_undefined, negative_loops};
use crate::extension::{Extensions, add_joint_goal};
use crate::ir::{Atom, Clause, Goal, Literal, PredId, Program, Region, Semantics, Span, Terms};
use state::{Denial, State, Task};

/// The steps of the budget for a step of a derivation, and for each item of its state: rough weights.
const STEP: usize = 60;
const STEPS_PER_ITEM: usize = 4;
/// The steps of a derivation that weigh as much as one more assumption, in the order of the search.
const STEPS_PER_ASSUMPTION: usize = 256;
/// The steps of the budget for which an explanation is held back, in case a smaller one turns up.
const PATIENCE: usize = 2_000_000;
/// An estimate of the bytes for one goal, constraint or assumption of a state.
const ITEM_BYTES: usize = 200;

/// Which integrity constraints to check.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checked {
    /// Those that have to do with the goal.
    Relevant,
    /// Every one.
    All,
}

/// Why an explanation might not hold in any stable model.
#[derive(Clone, Copy, Debug)]
pub enum Proviso {
    /// This negation lies on an odd loop.
    OddLoop(Span),
    /// This constraint is not checked.
    Unchecked(Span),
}

/// Why the search cannot tell whether there are more explanations.
#[derive(Clone, Debug)]
pub enum Obstacle {
    /// It reached a limit, or an error.
    Stopped(Stop),
    /// This goal can be neither proved nor made to fail.
    Floundered(Span),
}

/// When a task is taken up. The search tries them all at one level before the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// Only if that is exact and cheap.
    Ready,
    /// Nothing is ready: the runtime gets more steps, and then its predicates are unfolded too.
    Pressing,
}

/// The search for the explanations of a program's queries.
pub struct Procedure {
    program: Program,
    components: Components,
    /// For each predicate, whether it depends on an assumption.
    is_open: Vec<bool>,
    abducibles: Vec<PredId>,
    evaluator: Evaluator,
    /// The derivations to go on with, cheapest and then newest first.
    frontier: BTreeMap<(usize, Reverse<usize>), State>,
    serial: usize,
    frontier_items: usize,
    /// The fingerprints of the states at which the search has branched.
    branched: FxHashSet<[u64; 2]>,
    given: Vec<Region>,
    ready: VecDeque<Region>,
    obstacle: Option<Obstacle>,
    /// Without one, each explanation holds in a stable model.
    pub proviso: Option<Proviso>,
}

/// The constraints that share a predicate with the goal, or with another such. One that depends on no assumption is among them.
fn relevant(program: &Program, goal: PredId, constraints: &[PredId], is_open: &[bool]) -> Vec<PredId> {
    let mut touched: FxHashSet<PredId> = reachable(program, [goal]).into_iter().collect();
    let mut others: Vec<(PredId, Vec<PredId>)> =
        constraints.iter().map(|pred| (*pred, reachable(program, [*pred]))).collect();
    while let Some(place) = others
        .iter()
        .position(|(pred, below)| !is_open[pred.index()] || below.iter().any(|pred| touched.contains(pred)))
    {
        touched.extend(others.swap_remove(place).1);
    }
    constraints.iter().copied().filter(|pred| touched.contains(pred)).collect()
}

/// A clause with its tests on text as constraints, and its recursive calls last, so that left recursion can end.
fn prepared(program: &Program, components: &Components, pred: PredId, clause: &Clause) -> Clause {
    let mut body = program.with_affix_tests(clause, |_| true);
    body.sort_by_key(
        |literal| matches!(&literal.goal, Goal::Call(atom) if components.number(atom.pred) == components.number(pred)),
    );
    Clause { body, ..clause.clone() }
}

impl Procedure {
    /// A search that has not started.
    pub fn new(mut program: Program, extensions: &Extensions, checked: Checked, budget: Budget) -> Procedure {
        program.semantics = Semantics::WellFounded;
        let goal = add_joint_goal(&mut program);
        let components = Components::of(&program);
        let is_open = can_be_undefined(&program, &components);
        for pred in program.ids().filter(|pred| is_open[pred.index()]) {
            let clauses =
                program[pred].clauses.iter().map(|clause| prepared(&program, &components, pred, clause)).collect();
            program[pred].define(clauses);
        }
        let constraints = match checked {
            Checked::Relevant => relevant(&program, goal, &extensions.constraints, &is_open),
            Checked::All => extensions.constraints.clone(),
        };
        let unchecked = extensions.constraints.iter().find(|pred| !constraints.contains(pred));
        let odd = negative_loops(&program).into_iter().find(|each| each.is_odd);
        let proviso = odd
            .map(|each| Proviso::OddLoop(each.span))
            .or(unchecked.map(|pred| Proviso::Unchecked(program[*pred].span)));
        let call = |pred: PredId| Literal::new(Goal::Call(Atom { pred, args: Vec::new() }), program[pred].span);
        let mut start = State::default();
        start.tasks.push_back(Task::Prove(call(goal), None));
        for clause in constraints.iter().flat_map(|pred| program[*pred].clauses.iter()) {
            let clause = Clause { head: Vec::new(), ..clause.clone() };
            start.tasks.push_front(Task::Refute(Denial { outer: Vec::new(), clause }));
        }
        let mut procedure = Procedure {
            evaluator: Evaluator::new(&program, constraints.into_iter().chain([goal]), budget),
            program,
            components,
            is_open,
            abducibles: extensions.abducibles.clone(),
            frontier: BTreeMap::new(),
            serial: 0,
            frontier_items: 0,
            branched: FxHashSet::default(),
            given: Vec::new(),
            ready: VecDeque::new(),
            obstacle: None,
            proviso,
        };
        procedure.enqueue(start);
        procedure
    }

    fn enqueue(&mut self, state: State) {
        self.serial += 1;
        self.frontier_items += state.items();
        self.frontier.insert((state.assumed.len() + state.steps / STEPS_PER_ASSUMPTION, Reverse(self.serial)), state);
    }

    /// Searches until some explanations have waited long enough, or there are no more.
    fn search(&mut self) {
        let (mut found, mut waited) = (Vec::new(), 0);
        while waited < PATIENCE
            && let Some((_, state)) = self.frontier.pop_first()
        {
            self.frontier_items -= state.items();
            let own = STEP + STEPS_PER_ITEM * state.items();
            let (compared, solved) = metered(|| self.expand(state, &mut found));
            let (cost, budget) = (own + compared + solved, &mut self.evaluator.budget);
            waited += if found.is_empty() { 0 } else { cost };
            if let Err(stop) = budget.spend(cost).and_then(|()| budget.hold(self.frontier_items * ITEM_BYTES)) {
                self.stop(stop);
            }
        }
        found.sort_by_key(|region| region.pattern.len());
        self.given.extend(found.iter().cloned());
        self.ready.extend(found);
    }

    /// Takes a derivation a step on, unless it can only end in what is known. Gives the steps spent on comparing explanations.
    fn expand(&mut self, mut state: State, found: &mut Vec<Region>) -> usize {
        let mut steps = 0;
        if std::mem::take(&mut state.has_narrowed)
            && self.is_explained(&state, self.given.iter().chain(&*found), &mut steps)
        {
            return steps;
        }
        if state.tasks.is_empty() {
            for region in self.explanations(&state) {
                explanation::keep_least(region, found, &self.given, &mut steps);
            }
        } else {
            state.steps += 1;
            let mut next = self.step(state);
            if next.len() > 1 {
                next.retain(|state| self.branched.insert(state.fingerprint()));
            }
            next.into_iter().rev().for_each(|next| self.enqueue(next));
        }
        steps
    }

    /// The states that the first task that can be taken up leads to.
    fn step(&mut self, mut state: State) -> Vec<State> {
        for need in [Need::Ready, Need::Pressing] {
            for place in 0..state.tasks.len() {
                let outcome = match state.tasks.remove(place) {
                    Some(Task::Prove(literal, ancestors)) => self.prove(state, (literal, ancestors), need),
                    Some(Task::Refute(denial)) => self.refute(state, denial, need),
                    None => return Vec::new(),
                };
                match outcome {
                    Step::Taken(next) => return next,
                    Step::Delayed(same) => {
                        let task;
                        (state, task) = *same;
                        state.tasks.insert(place, task);
                    }
                }
            }
        }
        self.give_up(&state);
        Vec::new()
    }

    /// Notes why a derivation cannot go on.
    fn give_up(&mut self, state: &State) {
        if Region::new(&Vec::new(), &state.constraints).is_none() {
            return;
        }
        let literals = state.tasks.iter().flat_map(|task| match task {
            Task::Prove(literal, _) => std::slice::from_ref(literal),
            Task::Refute(denial) => &denial.clause.body,
        });
        for literal in literals.filter(|literal| literal.goal.constraint().is_none()) {
            let settled = literal.goal.atom().filter(|atom| !self.is_open[atom.pred.index()]);
            match settled.and_then(|atom| self.evaluator.error_in(atom)) {
                Some(error) => return self.stop(error),
                None => self.flounder(literal.span),
            }
        }
    }

    fn flounder(&mut self, span: Span) {
        match self.evaluator.budget.check() {
            Ok(()) => _ = self.obstacle.get_or_insert(Obstacle::Floundered(span)),
            Err(stop) => self.stop(stop),
        }
    }

    fn stop(&mut self, stop: Stop) {
        self.obstacle = Some(Obstacle::Stopped(stop));
        self.frontier.clear();
        self.frontier_items = 0;
    }

    /// All the answers to a literal that depends on no assumption, if the runtime finds them.
    fn answers(&mut self, literal: &Literal, need: Need) -> Option<Vec<Clause>> {
        let atom = literal.goal.atom().filter(|atom| !self.is_open[atom.pred.index()])?;
        let must_end = atom.all_vars(|_| false) || !self.may_unfold(atom.pred);
        let effort = match need {
            _ if must_end => Effort::MAXIMUM,
            Need::Ready => Effort::INCREASING[0],
            Need::Pressing => Effort::INCREASING[1],
        };
        self.evaluator.as_clauses(literal, effort)
    }

    /// Whether the least model of its clauses is what it means.
    fn may_unfold(&self, pred: PredId) -> bool {
        let predicate = &self.program[pred];
        predicate.primitive.is_none() && predicate.best.is_none() && !self.program.is_framed_by_user(pred)
    }
}

/// What comes of trying a task.
enum Step {
    /// The derivation goes on in each of these ways.
    Taken(Vec<State>),
    /// Not yet. The state and the task are handed back.
    Delayed(Box<(State, Task)>),
}

/// Each explanation is a region of atoms: every instance of it is a set that explains the queries.
impl Iterator for Procedure {
    type Item = Result<Region, Obstacle>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && !self.frontier.is_empty() {
            self.search();
        }
        self.ready.pop_front().map(Ok).or_else(|| self.obstacle.take().map(Err))
    }
}
