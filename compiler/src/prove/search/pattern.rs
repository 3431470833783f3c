//! Applying lemmas to a case.
//!
//! The calls of total functions in a lemma are its terms. A *trigger* is those that compute one side of its conclusion.
//! Where a case has them, the lemma's other calls are added to it, so that an equation rewrites one side to the other.

use itertools::Itertools;

use super::functions::Functions;
use super::node::{Move, Node, Outcome};
use super::{Prover, Status};
use crate::ir::{Atom, Constraint, Goal, Solved, Term, Terms, Test, VarSet, is_general};
use crate::prove::kernel::{Note, Rule, Sequent, keeps_types, opposite};

/// The calls that a lemma may add at once, and the induction hypothesis.
const MOST_CALLS: usize = 3;
const MOST_OWN_CALLS: usize = 9;
/// The rounds in which new facts may lead to newer ones, and the facts past which none are added.
const MOST_ROUNDS: u8 = 2;
const MOST_FACTS: usize = 60;
/// The instances of one trigger that are looked at.
const MOST_MATCHES: usize = 64;
/// What matching an atom counts as, and completing an instance for each of its goals.
const STEPS_PER_MATCH: usize = 3;
const STEPS_PER_GOAL: usize = 15;

/// The values that some variables of a pattern have.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Values(pub Vec<Option<Term>>);

impl Values {
    pub fn new(count: usize) -> Values {
        Values(vec![None; count])
    }

    /// Makes each pattern equal to its term, if it can. A universal variable matches only itself.
    pub fn extend(&mut self, patterns: &[Term], terms: &[Term]) -> bool {
        patterns.iter().zip(terms).all(|(pattern, term)| match pattern.as_var() {
            Some(var) if !var.is_universal() => {
                !term.has_universal() && self.0[var.index()].get_or_insert_with(|| term.clone()) == term
            }
            _ if pattern.args().is_empty() => pattern == term,
            _ => pattern.functor() == term.functor() && self.extend(pattern.args(), term.args()),
        })
    }

    /// A copy with the values in it, if each of its variables has one.
    pub fn apply<T: Terms>(&self, holder: &T) -> Option<T> {
        let is_covered = holder.all_vars(|var| self.0[var.index()].is_some());
        is_covered.then(|| holder.substitute(|var| self.0[var.index()].clone().unwrap_or(Term::Var(var))))
    }
}

struct Trigger {
    /// The places of its atoms, the outermost first.
    atoms: Vec<usize>,
    /// Whether it is specific enough that a lemma may add calls for it.
    may_add: bool,
}

/// A lemma, as it is matched.
#[derive(Default)]
pub struct Pattern {
    /// The places of the calls that compute its variables, each after those that it needs; then those of its other goals.
    order: Vec<usize>,
    computed: usize,
    /// The variables that none of those calls computes.
    inputs: VarSet,
    triggers: Vec<Trigger>,
    /// Those for its own proof: each atom alone too.
    own_triggers: Vec<Trigger>,
}

impl Pattern {
    pub fn of(goals: &Vec<Goal>, functions: &Functions) -> Pattern {
        let call = |place: usize| {
            let Goal::Call(atom) = &goals[place] else { return None };
            let function = functions.get(&atom.pred).filter(|own| own.total.is_some())?;
            Some((function.inputs(atom), function.outputs(atom))).filter(|(_, outputs)| is_general(outputs))
        };
        let mut open = (0..goals.len()).filter_map(|place| Some((place, call(place)?))).collect_vec();
        let (mut calls, mut seen): (Vec<(usize, VarSet, VarSet)>, VarSet) = Default::default();
        while !open.is_empty() {
            let is_ready = |(_, (inputs, _)): &(usize, (Vec<Term>, Vec<Term>))| {
                !inputs.any_var(|var| open.iter().any(|(_, (_, outputs))| outputs.mentions(var)))
            };
            let (place, (inputs, outputs)) = open.remove(open.iter().position(is_ready).unwrap_or(0));
            seen.extend(inputs.vars());
            if outputs.all_vars(|var| !seen.contains(&var)) {
                seen.extend(outputs.vars());
                calls.push((place, inputs.vars(), outputs.vars()));
            }
        }
        let tests = (0..goals.len()).filter(|place| calls.iter().all(|call| call.0 != *place)).collect_vec();
        let cone = |mut vars: VarSet| {
            let needed = |(place, inputs, outputs): &(usize, VarSet, VarSet)| {
                let is_needed = !vars.is_disjoint(outputs);
                vars.extend(inputs.iter().filter(|_| is_needed));
                is_needed.then_some(*place)
            };
            calls.iter().rev().filter_map(needed).collect_vec()
        };
        let sides = |place: &usize| match &goals[*place] {
            Goal::Constraint(constraint) => constraint.terms().iter().map(|side| cone(side.vars())).collect_vec(),
            goal => vec![[vec![*place], cone(goal.vars())].concat(), cone(goal.vars())],
        };
        let trigger = |atoms: Vec<usize>| {
            let alone = atoms
                .iter()
                .exactly_one()
                .ok()
                .and_then(|only| goals[*only].atom())
                .filter(|atom| is_general(&atom.args));
            let others = || calls.iter().filter(|call| call.0 != atoms[0]).filter_map(|call| goals[call.0].atom());
            // `len(L) = len(rev(L))` must not be used from the left.
            let may_add = tests.contains(&atoms[0])
                || alone.is_none_or(|own| {
                    others().count() == 1 && others().all(|other| is_general(&other.args))
                        || others().all(|other| other.pred < own.pred)
                });
            Trigger { atoms, may_add }
        };
        let all = tests.iter().flat_map(sides).filter(|atoms| !atoms.is_empty()).unique().collect_vec();
        let singles = (0..goals.len()).filter(|place| goals[*place].atom().is_some()).map(|place| vec![place]);
        Pattern {
            order: calls.iter().map(|call| call.0).chain(tests.iter().copied()).collect(),
            computed: calls.len(),
            inputs: goals.vars().into_iter().filter(|var| calls.iter().all(|call| !call.2.contains(var))).collect(),
            own_triggers: all
                .iter()
                .cloned()
                .chain(singles)
                .unique()
                .map(|atoms| Trigger { atoms, may_add: true })
                .collect(),
            triggers: all.into_iter().map(trigger).collect(),
        }
    }
}

/// An instance of a lemma that a trigger has led to.
struct Match {
    lemma: usize,
    values: Values,
    may_add: bool,
    /// The latest round of the facts that it has matched.
    round: u8,
}

/// The search for the matches of one trigger.
struct Matching<'a> {
    sequent: &'a Sequent,
    functions: &'a Functions,
    goals: &'a [Goal],
    pattern: &'a Pattern,
    found: Vec<(Values, u8)>,
    tries: usize,
}

impl Matching<'_> {
    /// Matches the required atoms, and then any of the others that can give a value to an input.
    fn extend(&mut self, required: &[usize], others: &[usize], values: Values, round: u8) {
        let (place, required, others, is_required) = match (required, others) {
            ([place, rest @ ..], _) => (*place, rest, others, true),
            ([], [place, rest @ ..]) => (*place, required, rest, false),
            ([], []) => return self.found.push((values, round)),
        };
        let (goal, before) = (&self.goals[place], self.found.len());
        let is_known = |term: &Term| term.all_vars(|var| values.0[var.index()].is_some());
        let is_lookup = goal
            .atom()
            .and_then(|atom| Some(self.functions.get(&atom.pred)?.inputs(atom)))
            .is_some_and(|inputs| inputs.iter().all(is_known));
        let can_bind =
            goal.any_var(|var| values.0[var.index()].is_none() && (is_lookup || self.pattern.inputs.contains(&var)));
        if let Some(atom) = goal.atom().filter(|_| is_required || can_bind) {
            for fact in self
                .sequent
                .facts
                .iter()
                .filter(|fact| std::mem::discriminant(&fact.goal) == std::mem::discriminant(goal))
            {
                if let Some(own) =
                    fact.goal.atom().filter(|own| own.pred == atom.pred && self.found.len() < MOST_MATCHES)
                {
                    let mut values = values.clone();
                    self.tries += 1;
                    if values.extend(&atom.args, &own.args) {
                        self.extend(
                            required,
                            others,
                            values,
                            if is_required { round.max(fact.note.round) } else { round },
                        );
                    }
                }
            }
        }
        if !is_required && self.found.len() == before {
            self.extend(required, others, values, round);
        }
    }
}

impl Prover {
    /// Applies each instance of a lemma that leaves at most one case, and says what the last came to if there was any.
    /// Those that add calls are only taken if it `may_add`.
    pub(super) fn apply_lemmas(&mut self, node: &mut Node, may_add: bool) -> Option<Outcome> {
        let may_add = Some(may_add).filter(|may_add| !may_add || node.sequent.facts.len() < MOST_FACTS)?;
        let (mut matches, mut last) = (self.matches(&node.sequent), None);
        while let Some(next) = matches.pop() {
            let Some(application) = self.application(node, next, may_add) else { continue };
            match self.make(node, application, false) {
                Outcome::Refused => {}
                Outcome::Advanced(bindings) => {
                    let values = matches
                        .iter_mut()
                        .filter(|_| !bindings.is_empty())
                        .flat_map(|each| &mut each.values.0)
                        .flatten();
                    values.for_each(|value| *value = bindings.apply(value));
                    last = Some(Outcome::Advanced(bindings));
                }
                closed => return Some(closed),
            }
        }
        last.or_else(|| {
            let call = may_add.then(|| self.denied_call(node))??;
            Some(self.make(node, call, false))
        })
    }

    /// The matches of all the lemmas that may be used. The induction hypothesis comes last.
    fn matches(&self, sequent: &Sequent) -> Vec<Match> {
        let mut matches = Vec::new();
        for &lemma in self.usable.iter().rev().chain(&self.tentative).chain(&self.open) {
            let (goals, pattern) = (self.goals(lemma), &self.lemmas[lemma].pattern);
            for trigger in if self.open.last() == Some(&lemma) { &pattern.own_triggers } else { &pattern.triggers } {
                let mut matching = Matching {
                    sequent,
                    functions: &self.functions,
                    goals: &goals,
                    pattern,
                    found: Vec::new(),
                    tries: 0,
                };
                matching.extend(&trigger.atoms, &pattern.order, Values::new(goals.var_limit() as usize), 0);
                self.pace.charge(STEPS_PER_MATCH * (2 + matching.tries + goals.len() * matching.found.len()));
                matches.extend(matching.found.into_iter().map(|(values, round)| Match {
                    lemma,
                    values,
                    may_add: trigger.may_add,
                    round,
                }));
            }
        }
        matches
    }

    /// The move for a match, if it may tell something new.
    fn application(
        &mut self,
        node: &mut Node,
        Match { lemma, mut values, may_add, round }: Match,
        adds: bool,
    ) -> Option<Move> {
        let (goals, pattern, sequent) = (self.goals(lemma), self.lemmas[lemma].pattern.clone(), &node.sequent);
        let (is_own, is_proved) = (self.open.last() == Some(&lemma), self.lemmas[lemma].status == Status::Proved);
        let key = (lemma, pattern.inputs.iter().map(|var| values.0[var.index()].clone()).collect_vec());
        if node.has_tried(&key) {
            return None;
        }
        self.pace.charge(STEPS_PER_GOAL * goals.len());
        let conditions = goals.iter().filter_map(|goal| goal.constraint()?.condition());
        let results: VarSet =
            conditions.filter(|each| each.test == Test::Is).filter_map(|each| each.left.as_var()).collect();
        for var in
            pattern.inputs.iter().filter(|var| values.0[var.index()].is_none() && !results.contains(*var)).collect_vec()
        {
            values.0[var.index()] = Some(sequent.values.get(var.index()).filter(|_| is_own)?.clone());
        }
        let (mut calls, mut unused): (Vec<Atom>, u32) = (Vec::new(), sequent.unused);
        for atom in pattern.order[..pattern.computed].iter().filter_map(|place| goals[*place].atom()) {
            let function = self.functions.get(&atom.pred)?;
            let wanted = function.atom(atom.pred, values.apply(&function.inputs(atom))?, (unused..).map(Term::var));
            let facts = sequent.goals().filter_map(|goal| if let Goal::Call(atom) = goal { Some(atom) } else { None });
            let known = facts.chain(&calls).find(|fact| function.agree(fact, &wanted));
            if !values.extend(&atom.args, &known.unwrap_or(&wanted).args) {
                return None;
            } else if known.is_none() {
                unused = wanted.var_limit();
                calls.push(wanted);
            }
        }
        let values =
            values.0.into_iter().zip(unused..).map(|(value, spare)| value.unwrap_or(Term::var(spare))).collect_vec();
        let mut open: Vec<Goal> = Vec::new();
        for goal in pattern.order[pattern.computed..]
            .iter()
            .map(|place| goals[*place].substitute(|var| values[var.index()].clone()))
        {
            match goal.disequation().map(|each| each.solve()) {
                Some(Solved::False) => return None,
                Some(Solved::Depends(own))
                    if !sequent
                        .constraints
                        .iter()
                        .filter_map(Constraint::disequation)
                        .any(|each| each.entails(&own)) =>
                {
                    open.push(goal)
                }
                None if goal.atom().is_some() && sequent.find(&goal).is_none() => {
                    let is_known = opposite(&goal, unused)?.iter().all(|each| sequent.find(each).is_some());
                    open.push(Some(goal).filter(|_| !is_known)?);
                }
                _ => {}
            }
        }
        let grows = !calls.is_empty() || open.iter().any(|goal| goal.atom().is_some());
        let most = if is_own { MOST_OWN_CALLS } else { MOST_CALLS };
        let may_grow = adds
            && may_add
            && (is_own || round < MOST_ROUNDS)
            && calls.len() <= most
            && sequent.facts.len() < MOST_FACTS;
        // A lemma that is not proved yet ties this one to its fate, which only the end of a case is worth.
        if open.len() > 1 || (grows && !may_grow) || (!is_proved && !is_own && (grows || !open.is_empty())) {
            return None;
        }
        node.is_new(&key);
        let (mark, is_sound) = (self.uses.len(), self.may_use(&node.sequent, lemma, &values));
        self.uses.truncate(mark);
        let note = Note { round: if is_own { 0 } else { round + 1 }, ..Note::default() };
        let rule = Rule::Apply { lemma, values };
        self.pace.charge(usize::from(grows && is_sound) * STEPS_PER_GOAL * node.sequent.facts.len());
        // A polymorphic atom may have matched one of another type than the rest of the lemma needs.
        let is_sound = is_sound && (!grows || keeps_types(&self.theory, &node.sequent, &rule, &goals));
        is_sound.then_some(Move { calls, rule: Some(rule), note })
    }

    /// The call of a total function that a negation is about, so that the lemmas on that function apply.
    fn denied_call(&self, node: &mut Node) -> Option<Move> {
        let call = node.sequent.facts.iter().filter(|fact| !fact.note.is_spent).find_map(|fact| {
            let Goal::Not(atom) = &fact.goal else { return None };
            let function = self.functions.get(&atom.pred).filter(|own| own.total.is_some())?;
            let is_there =
                node.sequent.goals().any(|goal| matches!(goal, Goal::Call(own) if function.agree(own, atom)));
            let (inputs, outputs) = (function.inputs(atom), (node.sequent.unused..).map(Term::var));
            let is_new = !is_there && !inputs.iter().any(Term::has_universal) && !node.has_tried(atom);
            is_new.then(|| (atom.clone(), function.atom(atom.pred, inputs, outputs)))
        })?;
        node.is_new(&call.0);
        Some(Move { calls: vec![call.1], rule: None, note: Note { round: 1, ..Note::default() } })
    }
}
