//! Trying a conjecture on random values, before any work goes into its proof.

use std::rc::Rc;

use fastrand::Rng;
use itertools::Itertools;
use obvert_runtime::unstable::{Budget, Search};
use obvert_runtime::{Limits, Truth};
use rustc_hash::FxHashMap;

use super::kernel::{Theory, opposite};
use super::pace::Pace;
use super::search::Functions;
use crate::backend::machine::Runnable;
use crate::ir::types::built_in;
use crate::ir::{
    Atom, Bindings, Constraint, Goal, PredId, Region, Term, Terms, Test, Type, Var, VarSet, is_general, solve,
};

/// What one call may take: steps, and those if it leaves every argument open; answers; bytes.
const STEPS_PER_CALL: usize = 3000;
const STEPS_PER_SAMPLE: usize = 60_000;
const SAMPLE: usize = 40;
const MEMORY: usize = 1 << 26;
/// What the trials of one conjecture may take on average.
const STEPS_PER_TRIAL: usize = 1000;
/// The nodes of the largest result that is computed with.
const LARGEST_VALUE: usize = 200;
/// The replies that are remembered.
const MOST_REPLIES: usize = 1 << 18;
/// What a call counts as beyond its own steps, and a goal of a trial.
const STEPS_PER_START: usize = 200;
const STEPS_PER_GOAL: usize = 12;

/// The first true answers to a call, and whether there are no others.
#[derive(Default)]
pub struct Reply {
    pub answers: Vec<Region>,
    is_complete: bool,
}

/// How a trial gives a variable its value.
enum Action {
    Draw(Var),
    /// The goal at this place is run, and one of its answers chosen.
    Run(usize),
}

pub struct Tester {
    theory: Rc<Theory>,
    runnable: Runnable,
    searches: FxHashMap<PredId, Search>,
    replies: FxHashMap<Atom, Rc<Reply>>,
    random: Rng,
    pace: Pace,
}

/// The variables that a goal needs and those that it gives, if it is a function.
pub fn flow(goal: &Goal, functions: &Functions) -> Option<(VarSet, VarSet)> {
    match (goal, goal.constraint().and_then(Constraint::condition)) {
        (Goal::Call(atom), _) => {
            functions.get(&atom.pred).map(|own| (own.inputs(atom).vars(), own.outputs(atom).vars()))
        }
        (_, Some(condition)) if condition.test == Test::Is => Some((condition.right.vars(), condition.left.vars())),
        _ => None,
    }
}

/// The order of a trial: tests as soon as they can run, then functions, and only then a choice.
fn plan(goals: &[Goal], functions: &Functions, draws: bool, asks_relations: bool) -> Vec<Action> {
    let flows = goals.iter().map(|goal| flow(goal, functions)).collect_vec();
    let (mut open, mut known, mut actions) = ((0..goals.len()).collect_vec(), VarSet::default(), Vec::new());
    while !open.is_empty() {
        let is_leaf = |var: Var| {
            known.contains(&var)
                || !open.iter().filter_map(|place| flows[*place].as_ref()).any(|(_, gives)| gives.contains(&var))
        };
        let needs =
            |place: usize| flows[place].as_ref().map_or_else(|| goals[place].vars(), |(needs, _)| needs.clone());
        let may_ask = |place: &usize| {
            matches!(goals[*place], Goal::Call(_)) && (!draws || (asks_relations && flows[*place].is_none()))
        };
        let ready = (open.iter().position(|place| goals[*place].all_vars(|var| known.contains(&var))))
            .or_else(|| open.iter().position(|place| needs(*place).is_subset(&known)))
            .or_else(|| open.iter().position(|place| may_ask(place) && needs(*place).into_iter().all(is_leaf)))
            .or_else(|| open.iter().position(|place| !draws && may_ask(place)));
        if let Some(place) = ready.map(|ready| open.remove(ready)) {
            known.extend(goals[place].vars());
            actions.push(Action::Run(place));
        } else {
            let is_leaf = |var: &Var| {
                !open.iter().filter_map(|place| flows[*place].as_ref()).any(|(_, gives)| gives.contains(var))
            };
            let unknown = open.iter().flat_map(|place| needs(*place)).filter(|var| !known.contains(var)).collect_vec();
            let var = unknown.iter().copied().find(is_leaf).unwrap_or(unknown[0]);
            known.insert(var);
            actions.push(Action::Draw(var));
        }
    }
    actions
}

impl Tester {
    pub fn new(theory: Rc<Theory>, pace: Pace) -> Tester {
        let (runnable, random) = (Runnable::as_it_is(theory.program.clone()), Rng::with_seed(0));
        Tester { theory, runnable, searches: FxHashMap::default(), replies: FxHashMap::default(), random, pace }
    }

    /// The first answer to a call, or else a sample of them.
    pub fn ask(&mut self, atom: &Atom, is_sample: bool) -> Rc<Reply> {
        let atom = atom.renumbered(&mut VarSet::default());
        if let Some(known) = self.replies.get(&atom) {
            return known.clone();
        } else if self.replies.len() > MOST_REPLIES {
            self.replies.clear();
        }
        let steps = if is_general(&atom.args) { STEPS_PER_SAMPLE } else { STEPS_PER_CALL };
        let most = if is_sample { SAMPLE } else { 1 };
        let search = self.searches.entry(atom.pred).or_insert_with(|| self.runnable.search_of(atom.pred, MEMORY));
        search.restart_briefly(&Region::instances(atom.args.clone()), steps);
        let (mut budget, mut reply) = (Budget::new(Limits::default().with_steps(steps)), Reply::default());
        let outcomes = search.answers(&mut budget).take(most).collect_vec();
        reply.is_complete = outcomes.is_empty();
        let is_usable = |(region, truth): &(Region, Truth)| *truth == Truth::True && region.nodes() <= LARGEST_VALUE;
        reply.answers = outcomes.into_iter().flatten().filter(is_usable).map(|(region, _)| region).collect();
        self.pace.charge(STEPS_PER_START + 2 * budget.steps());
        self.replies.entry(atom).or_insert(Rc::new(reply)).clone()
    }

    /// A random term of a type, with about so many recursive constructors. Any other type is taken to be the integers.
    pub fn draw(&mut self, name: Option<&Term>, size: usize) -> Term {
        const DEEPEST: usize = 24;
        self.draw_below(name, size, DEEPEST)
    }

    fn draw_below(&mut self, name: Option<&Term>, size: usize, depth: usize) -> Term {
        let theory = self.theory.clone();
        let constructors = theory.types().zip(name).map_or(Vec::new(), |(types, name)| types.constructors(name));
        if constructors.is_empty() || depth == 0 {
            let number = self.random.i64(-(size as i64 / 2)..=size as i64 + 1);
            return match name.and_then(Term::functor).and_then(built_in) {
                Some(Type::Atom) => Term::atom(["a", "b", "c"][number.unsigned_abs() as usize % 3]),
                Some(Type::String) => Term::Str(["a", "b"][number.unsigned_abs() as usize % 2].into()),
                Some(Type::Float) => Term::float(number as f64),
                _ => Term::Int(number),
            };
        }
        let own = |constructor: &&Term| constructor.args().iter().filter(|arg| Some(*arg) == name).count();
        let weight = |constructor: &&Term| if depth < 8 { constructor.args().len() } else { own(constructor) };
        let choices = match size > 0 && depth >= 8 && constructors.iter().any(|each| own(&each) > 0) {
            true => constructors.iter().filter(|each| own(each) > 0).collect_vec(),
            false => constructors.iter().min_set_by_key(weight),
        };
        let chosen = choices[self.random.usize(..choices.len())];
        let (mut left, mut parts) = (size.saturating_sub(1), own(&chosen));
        let mut argument = |arg: &Term| {
            let size = if Some(arg) == name {
                parts -= 1;
                let share = if parts == 0 { left } else { self.random.usize(..=left) };
                left -= share;
                share
            } else {
                self.random.usize(..3)
            };
            self.draw_below(Some(arg), size, depth - 1)
        };
        chosen.name().map_or_else(|| chosen.clone(), |head| Term::apply(head, chosen.args().iter().map(&mut argument)))
    }

    /// Values for which all the goals are true, if so many trials find any.
    pub async fn example(&mut self, goals: &[Goal], functions: &Functions, trials: usize) -> Option<Bindings> {
        /// The trials after which the values may get larger by one.
        const TRIALS_PER_SIZE: usize = 12;
        let types = self.theory.types().and_then(|types| types.typing(&self.theory.program, goals));
        let plans = [false, true].map(|asks| plan(goals, functions, types.is_some(), asks));
        self.pace.charge(20 * STEPS_PER_GOAL * goals.len());
        let end = self.pace.steps() + STEPS_PER_TRIAL * trials;
        for trial in 0..trials {
            if self.pace.steps() > end {
                break;
            }
            let (most, mut bindings) = ((2 + trial / TRIALS_PER_SIZE).min(5), Bindings::default());
            let holds = plans[trial % 2].iter().all(|action| match action {
                Action::Draw(var) => {
                    let size = self.random.usize(..=most);
                    bindings.unify(&Term::Var(*var), &self.draw(types.as_ref().map(|all| &all[var.index()]), size))
                }
                Action::Run(place) => self.run(&goals[*place], functions, &mut bindings),
            });
            if holds {
                return Some(bindings);
            }
            self.pace.rest().await;
        }
        None
    }

    /// Whether a goal holds, with some ground values for the variables that have none.
    fn run(&mut self, goal: &Goal, functions: &Functions, bindings: &mut Bindings) -> bool {
        self.pace.charge(STEPS_PER_GOAL);
        match bindings.apply(goal) {
            Goal::Call(atom) => {
                let is_function =
                    functions.get(&atom.pred).is_some_and(|own| own.inputs(&atom).iter().all(Term::is_ground));
                let reply = self.ask(&atom, !is_function && !atom.args.iter().all(Term::is_ground));
                let Some(answer) = self.random.choice(&reply.answers).and_then(|answer| self.point(atom.pred, answer))
                else {
                    return false;
                };
                atom.args.iter().zip(&answer).all(|(arg, value)| bindings.unify(arg, value))
            }
            negation @ Goal::Not(_) => {
                let call = opposite(&negation, 0).unwrap_or_default();
                call.first().and_then(Goal::atom).is_some_and(|atom| self.ask(atom, false).is_complete)
            }
            Goal::Equal(left, right) => bindings.unify(&left, &right),
            Goal::Constraint(constraint) => solve(&[constraint], bindings).is_some_and(|left| left.is_empty()),
            Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => false,
        }
    }

    /// A ground instance of an answer, if a few random tries find one.
    pub fn point(&mut self, pred: PredId, answer: &Region) -> Option<Vec<Term>> {
        const TRIES: usize = 6;
        if answer.is_point() {
            return Some(answer.pattern.clone());
        }
        let names = self.theory.types_in([Goal::Call(Atom { pred, args: answer.pattern.clone() })].iter());
        let results =
            answer.conditions().filter(|each| each.test == Test::Is).flat_map(|each| each.left.vars()).collect_vec();
        (0..TRIES).find_map(|_| {
            let mut bindings = Bindings::default();
            for var in answer.vars().into_iter().filter(|var| !results.contains(var)) {
                let size = self.random.usize(..3);
                bindings.unify(&Term::Var(var), &self.draw(names.get(&var), size));
            }
            self.pace.charge(STEPS_PER_GOAL * (1 + 8 * answer.constraints.len()));
            solve(&answer.constraints, &mut bindings).filter(Vec::is_empty)?;
            Some(bindings.apply(&answer.pattern)).filter(|values| values.iter().all(Term::is_ground))
        })
    }
}
