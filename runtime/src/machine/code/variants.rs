//! Mode analysis: which variants a query reaches, the order of their goals, and what each grounds.
//!
//! A variant starts out assumed to ground all its arguments, and is looked at again whenever that
//! assumption is lowered for one that it calls. Assumptions only fall, so this ends.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Style;
use super::modes::ModeState;
use crate::ir::{Aggregate, Atom, Clause, Fold, Goal, LinkedProgram, Mode, PredId, Primitive};
use crate::relation::Columns;
use crate::solver::Constraint;
use crate::term::span::Span;
use crate::term::{Term, Terms, Var};

/// Past this many variants of one predicate, further calls share the one that assumes nothing. There could be three to
/// the power of its arity.
const MOST_VARIANTS: usize = 16;
/// The depth of calls, and the goals of a clause, that `is_distinct` looks through. It keeps nothing, so its time is
/// exponential in the depth. Past either, answers are checked for duplicates.
const DEEPEST_JOIN: usize = 8;
const LONGEST_JOIN: usize = 8;
/// The waiting goals that a constraint is compared with, so that ordering a long body is not quadratic.
const MOST_GUARDING: usize = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct VariantKey {
    pub pred: PredId,
    pub modes: Vec<Mode>,
    pub is_skipping: bool,
}

pub(super) type VariantId = usize;

/// How an atom is run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Call(VariantId),
    /// A call of a primitive, with what its code needs to know of the goal.
    Primitive {
        variant: VariantId,
        span: Span,
        voids: Columns,
    },
    /// Negation as failure.
    NegateGround(VariantId),
    /// Negation as failure if the arguments turn out ground, and otherwise constructive negation.
    Negate {
        if_ground: VariantId,
        open: VariantId,
    },
}

impl Target {
    pub fn variants(self) -> impl Iterator<Item = VariantId> {
        match self {
            Target::Call(variant) | Target::Primitive { variant, .. } | Target::NegateGround(variant) => {
                [variant, variant]
            }
            Target::Negate { if_ground, open } => [if_ground, open],
        }
        .into_iter()
    }
}

/// One goal of a clause, by its place in the source.
#[derive(Clone, Copy)]
pub(super) struct BodyStep {
    pub literal: usize,
    pub target: Option<Target>,
}

#[derive(Default)]
pub(super) struct Variant {
    /// For each clause, its goals in the order in which they run.
    pub plans: Vec<Vec<BodyStep>>,
    /// Which arguments are ground on success.
    pub grounds: Vec<bool>,
    callers: IndexSet<VariantId, FxBuildHasher>,
}

/// Whether the answers of a primitive are ground, for a call in these modes.
fn grounds(primitive: Primitive, modes: &[Mode]) -> bool {
    match primitive {
        Primitive::Builtin(builtin) => builtin.grounds(|place| modes[place] == Mode::Ground),
        Primitive::Aggregate(Aggregate { fold: Fold::First | Fold::Answers, .. }) | Primitive::Distinct { .. } => false,
        Primitive::Aggregate(aggregate) => modes[..aggregate.inputs].iter().all(|mode| *mode == Mode::Ground),
        Primitive::Level | Primitive::Cut => true,
    }
}

/// The variants found. The first is the query's.
pub(super) struct Variants<'a> {
    program: &'a LinkedProgram,
    pub style: Style,
    pub all: IndexMap<VariantKey, Variant, FxBuildHasher>,
    counts: FxHashMap<PredId, usize>,
    stale: IndexSet<VariantId, FxBuildHasher>,
}

impl<'a> Variants<'a> {
    pub fn reachable(program: &'a LinkedProgram, goals: &[(PredId, Vec<Mode>)], style: Style) -> Variants<'a> {
        let mut variants = Variants {
            program,
            style,
            all: IndexMap::default(),
            counts: FxHashMap::default(),
            stale: IndexSet::default(),
        };
        for (pred, modes) in goals {
            variants.request(VariantKey { pred: *pred, modes: modes.clone(), is_skipping: style.is_skipping() });
        }
        while let Some(id) = variants.stale.pop() {
            variants.analyse(id);
        }
        variants
    }

    pub fn key(&self, id: VariantId) -> &VariantKey {
        let Some((key, _)) = self.all.get_index(id) else { unreachable!("variants are never removed") };
        key
    }

    /// Whether calls of a predicate go to its table. The fair strategy's code does without one that may never be
    /// finished.
    pub fn is_tabled(&self, pred: PredId) -> bool {
        match self.program[pred].tabling {
            _ if self.is_sequential() => false,
            Some(_) if self.program[pred].best.is_some() => true,
            Some(tabling) => tabling.is_finite || self.style != Style::SkippingWithoutDuals,
            None => self.program[pred].may_be_tabled && self.style == Style::Tabled,
        }
    }

    pub fn is_sequential(&self) -> bool {
        self.style == Style::Sequential
    }

    /// Whether the query is a join of tables that drops no variable, and so finds no answer twice.
    pub fn is_distinct(&self) -> bool {
        self.is_plain_join(0, DEEPEST_JOIN)
    }

    fn is_plain_join(&self, id: VariantId, depth: usize) -> bool {
        let pred = self.key(id).pred;
        let is_distinct = |step: &BodyStep| match step.target {
            Some(Target::Primitive { .. }) => false,
            Some(Target::Call(callee)) => depth > 0 && self.is_plain_join(callee, depth - 1),
            _ => true,
        };
        match (&self.program[pred].clauses[..], &self.all[id].plans[..]) {
            _ if self.program[pred].facts.is_some() => true,
            _ if self.is_tabled(pred) => self.program[pred].tabling.is_some_and(|tabling| tabling.is_finite),
            ([clause], [plan]) => {
                plan.len() <= LONGEST_JOIN
                    && clause.head.vars().len() == clause.names.len()
                    && plan.iter().all(is_distinct)
            }
            _ => false,
        }
    }

    /// The arguments that are ground after a step.
    pub fn grounds(&self, step: BodyStep) -> &[bool] {
        match step.target {
            Some(Target::Call(callee) | Target::Primitive { variant: callee, .. }) => &self.all[callee].grounds,
            _ => &[],
        }
    }

    fn request(&mut self, mut key: VariantKey) -> VariantId {
        let fits = |wanted: &[Mode]| {
            wanted.iter().zip(&key.modes).all(|(wanted, given)| *wanted == Mode::Any || wanted == given)
        };
        if let Some(shortcut) = self.program[key.pred].shortcuts.iter().find(|shortcut| fits(&shortcut.modes)) {
            key.pred = shortcut.pred;
        }
        let count = self.counts.entry(key.pred).or_default();
        if self.program[key.pred].facts.is_some() || (*count >= MOST_VARIANTS && !self.all.contains_key(&key)) {
            key.modes.fill(Mode::Any);
        }
        self.all.get_index_of(&key).unwrap_or_else(|| {
            *count += 1;
            // An undefined loop holds of anything.
            let is_loose = self.program[key.pred].tabling.is_some_and(|tabling| tabling.loops_are_undefined);
            let may_wait = self.program[key.pred].primitive.is_some_and(|primitive| !grounds(primitive, &key.modes));
            let grounds = vec![!key.is_skipping && !is_loose && !may_wait; key.modes.len()];
            let has_clauses = self.program[key.pred].primitive.is_none();
            let (id, _) = self.all.insert_full(key, Variant { grounds, ..Variant::default() });
            if has_clauses {
                self.stale.insert(id);
            }
            id
        })
    }

    fn analyse(&mut self, id: VariantId) {
        let key = self.key(id).clone();
        let mut grounds = self.all[id].grounds.clone();
        let mut plans: Vec<Vec<BodyStep>> = Vec::new();
        for clause in self.program[key.pred].clauses.iter() {
            let mut known = ModeState::enter(clause, &key.modes, key.is_skipping);
            let plan = self.schedule(clause, &mut known, key.is_skipping);
            for callee in plan.iter().filter_map(|step| step.target).flat_map(Target::variants) {
                self.all[callee].callers.insert(id);
            }
            grounds.iter_mut().zip(&clause.head).for_each(|(ground, arg)| *ground &= known.is_ground(arg));
            plans.push(plan);
        }
        let variant = &mut self.all[id];
        variant.plans = plans;
        if variant.grounds != grounds {
            variant.grounds = grounds;
            self.stale.extend(&variant.callers);
        }
    }

    /// Keeps the order of the source, but a negation waits for the calls that bind its variables, and a primitive until
    /// it may have its inputs.
    ///
    /// It waits only on a variable that is surely unbound. One that may be bound could be the test
    /// that ends the recursion after it.
    fn schedule(&mut self, clause: &Clause, known: &mut ModeState, is_skipping: bool) -> Vec<BodyStep> {
        let mut last_binder: Vec<Option<usize>> = vec![None; clause.names.len()];
        for (index, goal) in clause.goals().enumerate().filter(|(_, goal)| self.binds(goal)) {
            goal.for_each_var(|var| last_binder[var.index()] = Some(index));
        }
        let mut plan: Vec<BodyStep> = Vec::with_capacity(clause.body.len());
        let (mut waiting, mut held): (VecDeque<usize>, Vec<usize>) = Default::default();
        for (index, goal) in clause.goals().enumerate() {
            let is_cut = self.primitive(goal) == Some(Primitive::Cut);
            let due = held.extract_if(.., |earlier| is_cut || self.gives_groups(&clause.body[*earlier].goal, goal));
            for earlier in due.collect_vec() {
                plan.extend(self.step(clause, earlier, known, is_skipping));
            }
            while let Some(earlier) = waiting.pop_front_if(|_| is_cut) {
                plan.extend(self.step(clause, earlier, known, is_skipping));
            }
            if held.len() < MOST_GUARDING && self.lacks_inputs(goal, known) {
                held.push(index);
                continue;
            }

            let awaits =
                |known: &ModeState, var: Var| known.mode(var) == Mode::Fresh && last_binder[var.index()] > Some(index);
            // A constraint stays behind a waiting negation, which may be what guards it from an error.
            let guarded = |var: Var| {
                waiting
                    .iter()
                    .take(MOST_GUARDING)
                    .map(|&earlier| &clause.body[earlier].goal)
                    .any(|earlier| earlier.atom().is_some() && earlier.mentions(var))
            };
            let waits = match goal {
                Goal::Constraint(Constraint::Sorted(_, sort)) => {
                    sort.is_assured() && goal.any_var(|var| awaits(known, var))
                }
                Goal::Constraint(_) => goal.any_var(|var| awaits(known, var) && guarded(var)),
                _ => !self.binds(goal) && goal.any_var(|var| awaits(known, var)),
            };
            if waits {
                waiting.push_back(index);
                continue;
            }
            plan.extend(self.step(clause, index, known, is_skipping));
            while let Some(place) =
                held.iter().position(|earlier| !self.lacks_inputs(&clause.body[*earlier].goal, known))
            {
                plan.extend(self.step(clause, held.remove(place), known, is_skipping));
            }
            while let Some(ready) = waiting.pop_front_if(|first| !clause.body[*first].any_var(|var| awaits(known, var)))
            {
                plan.extend(self.step(clause, ready, known, is_skipping));
            }
        }
        plan.extend(held.into_iter().chain(waiting).filter_map(|index| self.step(clause, index, known, is_skipping)));
        plan
    }

    fn primitive(&self, goal: &Goal) -> Option<Primitive> {
        if let Goal::Call(atom) = goal { self.program[atom.pred].primitive } else { None }
    }

    /// Whether a goal is a primitive that is sure to lack its inputs. In sequential code, the place of an aggregate
    /// decides the order of its groups.
    fn lacks_inputs(&self, goal: &Goal, known: &ModeState) -> bool {
        let args = goal.atom().map_or(&[][..], |atom| &atom.args);
        let is_fresh = |var: Var| known.mode(var) == Mode::Fresh;
        match self.primitive(goal) {
            Some(Primitive::Builtin(builtin)) => {
                builtin.modes().iter().all(|mode| mode.iter().any(|place| args[*place].as_var().is_some_and(is_fresh)))
            }
            Some(Primitive::Aggregate(aggregate)) => {
                !self.is_sequential() && args[..aggregate.inputs].iter().any(|arg| arg.any_var(is_fresh))
            }
            _ => false,
        }
    }

    /// Whether a later call needs the result of an aggregate, which then had better find its own groups.
    fn gives_groups(&self, goal: &Goal, later: &Goal) -> bool {
        let (Some(Primitive::Aggregate(aggregate)), Some(atom)) = (self.primitive(goal), goal.atom()) else {
            return false;
        };
        matches!(later, Goal::Call(_))
            && atom.args[aggregate.inputs..].iter().any(|result| result.any_var(|var| later.mentions(var)))
    }

    /// Whether a goal is the kind that gives variables their values.
    fn binds(&self, goal: &Goal) -> bool {
        match goal {
            Goal::Call(atom) => self.program[atom.pred].negates.is_none(),
            Goal::Equal(..) => true,
            _ => false,
        }
    }

    /// The step for a goal, unless it is sure to hold.
    fn step(&mut self, clause: &Clause, literal: usize, known: &mut ModeState, is_skipping: bool) -> Option<BodyStep> {
        let goal = &clause.body[literal].goal;
        if goal
            .constraint()
            .and_then(Constraint::sorted)
            .is_some_and(|(term, sort)| sort.is_assured() && (known.is_ground(term) || self.is_sequential()))
        {
            return None;
        }
        let target = goal.atom().map(|atom| match self.target(goal, atom, known, is_skipping) {
            Target::Call(variant) if self.primitive(goal).is_some() => {
                let occurrences = clause.occurrences();
                let is_void =
                    |arg: &Term| !self.is_sequential() && arg.as_var().is_some_and(|var| occurrences[var.index()] == 1);
                let voids =
                    atom.args.iter().take(Columns::WIDTH).positions(is_void).fold(0, |mask, place| mask | 1 << place);
                Target::Primitive { variant, span: clause.body[literal].span, voids: Columns(voids) }
            }
            target => target,
        });
        let step = BodyStep { literal, target };
        known.pass(goal, self.grounds(step));
        Some(step)
    }

    fn target(&mut self, goal: &Goal, Atom { pred, args }: &Atom, known: &ModeState, is_skipping: bool) -> Target {
        let (modes, negated) = (known.modes(args), matches!(goal, Goal::Not(_)));
        let ground = |pred: PredId| VariantKey { pred, modes: vec![Mode::Ground; args.len()], is_skipping };
        let positive = if negated { Some(*pred) } else { self.program[*pred].negates };
        match positive {
            Some(positive) if known.is_ground(args) => Target::NegateGround(self.request(ground(positive))),
            Some(positive) if self.is_sequential() => {
                let if_ground = self.request(ground(positive));
                Target::Negate { if_ground, open: if_ground }
            }
            Some(positive) if negated || !self.style.calls_duals() => {
                let never_ground = args.any_var(|var| known.mode(var) == Mode::Fresh);
                let open = self.request(VariantKey { pred: positive, modes, is_skipping: true });
                Target::Negate { if_ground: if never_ground { open } else { self.request(ground(positive)) }, open }
            }
            _ => Target::Call(self.request(VariantKey { pred: *pred, modes, is_skipping })),
        }
    }
}
