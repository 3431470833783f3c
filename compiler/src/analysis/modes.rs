//! Which calls are *generators*: given ground inputs, they have finitely many answers, all ground.
//!
//! A predicate is one, for some inputs, if each clause can be ordered so that data flows from the
//! inputs through generators to every variable, and if the recursion in that order terminates. A
//! recursive call is assumed to be a generator while its own clauses are looked at.

use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dependency::Components;
use super::size::Inequality;
use super::termination::{Change, terminates};
use crate::ir::clause::{Solution, computed_at, solved, spliced};
use crate::ir::{Atom, Bindings, Clause, Constraint, Goal, Origin, PredId, Program, Term, Terms, VarSet, deep};

/// The most calls of one component that are assumed at once. A predicate has exponentially many sets of inputs.
const MOST_ASSUMED: usize = 40;
/// The most literals in a clause that is analysed. Ordering a body takes quadratic time.
const LONGEST_BODY: usize = 40;
/// A clause is analysed if solving its equations gives at most this many times its nodes, and this many more.
const GROWTH_FACTOR: usize = 4;
const BASE_NODES: usize = 1000;
/// How many inputs, and how many outputs, bounds are tried for. Each pair gives three candidates.
const MOST_BOUNDED_ARGUMENTS: usize = 6;
/// How many calls in one clause are unfolded to learn more of their sizes. A recursive one could be for ever.
const MOST_UNFOLDED_CALLS: usize = 4;

/// Which goals of a generator's clauses must terminate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Totality {
    /// All, so that each instance of the call is true or false.
    Total,
    /// Only those that bind variables. A ground goal may loop or be undefined.
    Partial,
}

/// Whose size bounds an argument may rest on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Known {
    /// Those of the generators that are settled.
    Settled,
    /// Also those of the calls that are assumed to be generators.
    SettledOrAssumed,
}

/// A predicate, and which of its arguments are ground when it is called.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    /// The predicate.
    pub pred: PredId,
    /// For each argument, whether it is an input.
    pub inputs: Vec<bool>,
    /// Whether its ground goals must terminate too.
    pub totality: Totality,
}

impl Call {
    /// The call that an atom is, where the `known` variables are ground.
    pub fn of(atom: &Atom, known: &VarSet, totality: Totality) -> Call {
        Call {
            pred: atom.pred,
            inputs: atom.args.iter().map(|arg| arg.all_vars(|var| known.contains(&var))).collect(),
            totality,
        }
    }

    /// The inputs among some arguments.
    pub fn inputs_of<'a>(&self, args: &'a [Term]) -> Vec<&'a Term> {
        args.iter().zip(&self.inputs).filter(|(_, is_input)| **is_input).map(|(arg, _)| arg).collect()
    }

    /// The outputs among some arguments.
    pub fn outputs_of<'a>(&self, args: &'a [Term]) -> Vec<&'a Term> {
        args.iter().zip(&self.inputs).filter(|(_, is_input)| !**is_input).map(|(arg, _)| arg).collect()
    }
}

/// A clause in an order that data flows in.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The clause, reordered.
    pub clause: Clause,
    /// For each literal, the call that it is, unless nothing is asked of it.
    pub calls: Vec<Option<Call>>,
}

/// Some outputs together are smaller than some inputs together, by a margin.
#[derive(Clone, Debug, PartialEq, Eq)]
struct SizeBound {
    inputs: Vec<usize>,
    outputs: Vec<usize>,
    margin: i64,
}

#[derive(Clone, Default)]
struct Generator {
    plans: Rc<Vec<Plan>>,
    bounds: Vec<SizeBound>,
}

/// The answers found so far. They stay true as the passes add predicates.
pub struct Modes {
    components: Components,
    settled: FxHashMap<Call, Option<Generator>>,
    pub(super) functional: FxHashMap<Call, bool>,
    /// The calls of the components being analysed that are assumed to be generators.
    assumed: IndexMap<Call, Generator, FxBuildHasher>,
    /// Predicates from this one on were made by passes, and may yet be taken back.
    first_new: usize,
    is_opaque: fn(&Program, PredId) -> bool,
}

impl SizeBound {
    fn of(&self, args: &[Term]) -> Inequality {
        Inequality::new(self.inputs.iter().map(|i| &args[*i]), self.outputs.iter().map(|i| &args[*i]), self.margin)
    }

    /// The bounds worth trying for a call, each stronger margin first.
    fn candidates(call: &Call) -> Vec<SizeBound> {
        let groups = |input: bool| {
            let all: Vec<usize> =
                call.inputs.iter().positions(|is_input| *is_input == input).take(MOST_BOUNDED_ARGUMENTS).collect();
            all.iter().map(|place| vec![*place]).chain((all.len() > 1).then(|| all.clone())).collect::<Vec<_>>()
        };
        let pairs = groups(true).into_iter().cartesian_product(groups(false)).cartesian_product([1, 0, -1]);
        pairs.map(|((inputs, outputs), margin)| SizeBound { inputs, outputs, margin }).collect()
    }
}

impl Modes {
    /// An analysis that does not look inside the predicates that `is_opaque` picks.
    pub fn new(program: &Program, is_opaque: fn(&Program, PredId) -> bool) -> Modes {
        let (settled, functional, assumed) = Default::default();
        Modes { components: Components::of(program), settled, functional, assumed, first_new: program.len(), is_opaque }
    }

    /// The program's components.
    pub fn components(&self) -> &Components {
        &self.components
    }

    /// The plans of a call's clauses, if it is a generator.
    pub fn generator(&mut self, program: &Program, call: &Call) -> Option<Rc<Vec<Plan>>> {
        if let Some(known) = self.settled.get(call).map(Option::as_ref).or_else(|| self.assumed.get(call).map(Some)) {
            return known.map(|generator| generator.plans.clone());
        }
        // A primitive has no plans, which only a partial call would be run by.
        if call.totality == Totality::Total && program.as_function(call.pred, |place| call.inputs[place]).is_some() {
            return Some(Rc::default());
        }
        let is_hidden = call.pred.index() >= self.first_new
            || program[call.pred].primitive.is_some()
            || program[call.pred].best.is_some()
            || program[call.pred].origin == Origin::Meta
            || (self.is_opaque)(program, call.pred);
        let start = self.assumed.len();
        let component = self.components.number(call.pred);
        let root = self
            .assumed
            .keys()
            .rposition(|other| self.components.number(other.pred) != component)
            .map_or(0, |at| at + 1);
        if is_hidden || start - root >= MOST_ASSUMED {
            return None;
        }
        self.assumed.insert(call.clone(), Generator::default());
        let plans = deep(|| self.plans(program, call)).map(Rc::new);
        self.assumed[start].plans = plans.clone().unwrap_or_default();
        // Nested recursion needs the bounds of its own component, but finding them takes longer.
        let ends = plans.is_some()
            && (self.recursion_ends(program, root, Known::Settled) || {
                self.find_bounds(root);
                self.recursion_ends(program, root, Known::SettledOrAssumed)
            });
        if !ends {
            self.assumed.truncate(start);
            self.settled.insert(call.clone(), None);
            return None;
        }
        if start == root {
            self.find_bounds(root);
            self.settled.extend(self.assumed.drain(root..).map(|(call, generator)| (call, Some(generator))));
        }
        plans
    }

    fn plans(&mut self, program: &Program, call: &Call) -> Option<Vec<Plan>> {
        let mut plans: Vec<Plan> = Vec::new();
        for clause in program.all_clauses(call.pred).iter() {
            match solved(clause, GROWTH_FACTOR * clause.nodes() + BASE_NODES) {
                Solution::Solved(clause) => {
                    let known = call.inputs_of(&clause.head).into_iter().flat_map(Terms::vars).collect();
                    plans.push(self.plan(program, &clause, known, call.totality)?);
                }
                Solution::False => {}
                Solution::TooLarge => return None,
            }
        }
        Some(plans)
    }

    /// Orders a body so that it grounds all of the clause's variables from the `known` ones. Tests
    /// come as early as they can, and generators otherwise keep their order.
    pub fn plan(&mut self, program: &Program, clause: &Clause, mut known: VarSet, totality: Totality) -> Option<Plan> {
        if clause.body.len() > LONGEST_BODY {
            return None;
        }
        let (mut rest, is_total) = (clause.body.clone(), totality == Totality::Total);
        let mut plan = Plan { clause: Clause { body: Vec::new(), ..clause.clone() }, calls: Vec::new() };
        while !rest.is_empty() {
            let is_test = |place: &usize| {
                rest[*place].all_vars(|var| known.contains(&var)) || computed_at(&rest, *place, &known).is_some()
            };
            let (place, call) = match (0..rest.len()).find(is_test) {
                Some(place) => {
                    match rest[place].goal.atom().filter(|_| is_total).map(|atom| Call::of(atom, &known, totality)) {
                        Some(call) => self.generator(program, &call).map(|_| (place, Some(call)))?,
                        None if is_total && matches!(rest[place].goal, Goal::Undefined | Goal::Impure(_)) => {
                            return None;
                        }
                        None => (place, None),
                    }
                }
                None => rest.iter().enumerate().find_map(|(place, literal)| {
                    let Goal::Call(atom) = &literal.goal else { return None };
                    let call = Call::of(atom, &known, totality);
                    self.generator(program, &call).map(|_| (place, Some(call)))
                })?,
            };
            if rest[place].goal.constraint().and_then(Constraint::sorted).is_some_and(|(_, sort)| sort.is_assured()) {
                rest.remove(place);
                continue;
            }
            known.extend(plan.clause.body.push_mut(rest.remove(place)).vars());
            plan.calls.push(call);
        }
        clause.head.all_vars(|var| known.contains(&var)).then_some(plan)
    }

    /// What the bounds of the generators before a place say of a clause's variables.
    fn facts(&self, plan: &Plan, before: usize, known: Known) -> Vec<Inequality> {
        let generator = |call: &Call| {
            self.settled
                .get(call)
                .and_then(Option::as_ref)
                .or(self.assumed.get(call).filter(|_| known == Known::SettledOrAssumed))
        };
        let calls = plan.calls.iter().zip(plan.clause.goals()).take(before);
        let bounded = calls.filter_map(|(call, goal)| Some((generator(call.as_ref()?)?, goal.atom()?)));
        bounded.flat_map(|(generator, atom)| generator.bounds.iter().map(|bound| bound.of(&atom.args))).collect()
    }

    /// Whether the calls among the assumed ones from `root` on cannot go on for ever.
    fn recursion_ends(&self, program: &Program, root: usize, known: Known) -> bool {
        let mut changes: Vec<Change> = Vec::new();
        for (from, (caller, generator)) in self.assumed.iter().enumerate().skip(root) {
            for plan in generator
                .plans
                .iter()
                .filter(|plan| plan.calls.iter().flatten().any(|call| self.assumed.contains_key(call)))
            {
                let Some(plan) = self.with_determinate_calls_unfolded(program, plan) else { continue };
                for (place, (call, goal)) in plan.calls.iter().zip(plan.clause.goals()).enumerate() {
                    let Some(((to, callee, _), atom)) =
                        call.as_ref().and_then(|call| self.assumed.get_full(call)).zip(goal.atom())
                    else {
                        continue;
                    };
                    let (before, after) = (caller.inputs_of(&plan.clause.head), callee.inputs_of(&atom.args));
                    let earlier = Clause { body: plan.clause.body[..place].to_vec(), ..plan.clause.clone() };
                    changes.push(
                        Change::new(from, &before, to, &after, &self.facts(&plan, place, known))
                            .with_counters(&earlier, &before, &after),
                    );
                }
            }
        }
        terminates(&changes)
    }

    /// The plan with what its generators' own clauses say of their outputs, where the inputs leave
    /// only one clause. `split([X,Y|T], A, B)` makes both halves shorter, though `split/3` may not.
    /// `None` if they leave none.
    fn with_determinate_calls_unfolded(&self, program: &Program, plan: &Plan) -> Option<Plan> {
        let mut plan = plan.clone();
        for _ in 0..MOST_UNFOLDED_CALLS {
            let Some((place, mut matching)) =
                plan.calls.iter().zip(plan.clause.goals()).enumerate().find_map(|(place, (call, goal))| {
                    let (call, Goal::Call(atom)) = (call.as_ref()?, goal) else { return None };
                    let is_ground_fact = |pred: PredId| program[pred].facts.is_some();
                    let generator = self.settled.get(call)?.as_ref().filter(|_| !is_ground_fact(call.pred))?;
                    let inputs = call.inputs_of(&atom.args).into_iter().cloned().collect_vec();
                    let fits = |other: &&Plan| {
                        let theirs = call.inputs_of(&other.clause.head).into_iter().cloned().collect_vec();
                        Bindings::unifier(&inputs, &theirs.shifted(plan.clause.names.len() as u32)).is_some()
                    };
                    let matching: Vec<&Plan> = generator.plans.iter().filter(fits).take(2).collect();
                    (matching.len() < 2 && generator.plans.len() > 1 && call.inputs.contains(&false))
                        .then_some((place, matching))
                })
            else {
                break;
            };
            let only = matching.pop()?;
            let mut clause = spliced(&plan.clause, place, &only.clause);
            let equations: Vec<Goal> =
                clause.body.drain(place..place + only.clause.head.len()).map(|literal| literal.goal).collect();
            let mut bindings = Bindings::default();
            if !equations.iter().all(|goal| matches!(goal, Goal::Equal(left, right) if bindings.unify(left, right))) {
                return None;
            }
            plan.calls.splice(place..=place, only.calls.iter().cloned());
            plan.clause = bindings.apply(&clause);
        }
        Some(plan)
    }

    /// The greatest set of candidate bounds that the clauses preserve, by induction on derivations.
    /// A call whose clauses are still being planned keeps them all, until the root is checked again.
    fn find_bounds(&mut self, root: usize) {
        for (call, generator) in self.assumed.iter_mut().skip(root) {
            generator.bounds = SizeBound::candidates(call);
        }
        let mut is_stable = false;
        while !is_stable {
            is_stable = true;
            for index in root..self.assumed.len() {
                let Generator { plans, mut bounds } = self.assumed[index].clone();
                for plan in plans.iter() {
                    if bounds.is_empty() {
                        break;
                    }
                    let facts = self.facts(plan, plan.calls.len(), Known::SettledOrAssumed);
                    bounds.retain(|bound| bound.of(&plan.clause.head).follows_from(&facts));
                }
                is_stable &= bounds.len() == self.assumed[index].bounds.len();
                self.assumed[index].bounds = bounds;
            }
        }
        for generator in self.assumed.values_mut().skip(root) {
            generator.bounds.dedup_by(|weaker, stronger| {
                (&weaker.inputs, &weaker.outputs) == (&stronger.inputs, &stronger.outputs)
            });
        }
    }
}
