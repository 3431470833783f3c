//! Choosing the instances of the clauses that a negation denies.

use itertools::Itertools;

use super::Prover;
use super::moves::deeper;
use super::node::{Move, Node};
use super::pattern::Values;
use crate::ir::{Atom, Bindings, Clause, Constraint, Goal, Shape, Term, Terms, Test, Var};
use crate::prove::kernel::{Rule, Sequent};

/// The instances of one clause that are tried, where facts have to suggest the values of its variables.
const MOST_INSTANCES: usize = 8;
/// What looking at a clause counts as.
const STEPS_PER_CLAUSE: usize = 20;

/// What a negation has to give.
pub enum Denial {
    Ready(Move),
    /// More, once it is known whether a variable has a shape.
    Blocked(Var, Shape),
    Nothing,
}

/// Values for the variables of a clause, so far.
#[derive(Clone)]
struct Instance {
    values: Values,
    calls: Vec<Atom>,
    unused: u32,
    /// Whether no other instance can say more.
    is_only: bool,
}

/// Gives the variables of a pattern the parts of a term at their places. What else differs is left to a disequation.
/// The error is a variable of the term where the pattern has a shape.
fn fit(
    values: &mut Values,
    pattern: &Term,
    term: &Term,
    is_worth_splitting: &dyn Fn(Var) -> bool,
) -> Result<(), (Var, Shape)> {
    match (pattern.as_var(), term.as_var(), Shape::of(pattern)) {
        (Some(var), ..) if !term.has_universal() => _ = values.0[var.index()].get_or_insert_with(|| term.clone()),
        (_, Some(var), Some(shape))
            if !var.is_universal() && (is_worth_splitting(var) || values.apply(pattern).is_none()) =>
        {
            return Err((var, shape));
        }
        _ if pattern.functor() == term.functor() => {
            return pattern
                .args()
                .iter()
                .zip(term.args())
                .try_for_each(|(own, arg)| fit(values, own, arg, is_worth_splitting));
        }
        _ => {}
    }
    Ok(())
}

impl Prover {
    /// The next move for the negation at a place. Unless it `may_split`, that leaves at most one case.
    pub(super) fn denial(&mut self, node: &mut Node, place: usize, may_split: bool) -> Denial {
        let (theory, fact) = (self.theory.clone(), node.sequent.facts[place].clone());
        let Goal::Not(atom) = &fact.goal else { return Denial::Nothing };
        let (clauses, mut blocked) = (theory.clauses(atom.pred), Denial::Nothing);
        let types = theory.types_in([&fact.goal].into_iter());
        // A disequation would only be in the way of an induction.
        let is_worth_splitting = |var: Var| {
            theory.traits(atom.pred).is_recursive
                || theory.types().zip(types.get(&var)).is_some_and(|(all, name)| !all.constructors(name).is_empty())
        };
        for (number, clause) in
            clauses.iter().enumerate().take(128).filter(|(number, _)| fact.note.denied >> number & 1 == 0)
        {
            self.pace.charge(STEPS_PER_CLAUSE);
            let mut start = Instance {
                values: Values::new(clause.names.len()),
                calls: Vec::new(),
                unused: node.sequent.unused,
                is_only: true,
            };
            let fits = clause
                .head
                .iter()
                .zip(&atom.args)
                .try_for_each(|(own, arg)| fit(&mut start.values, own, arg, &is_worth_splitting));
            let unlike = node.sequent.constraints.iter().filter_map(|each| each.disequation()?.as_unlike());
            if Bindings::unifier(&atom.args, &clause.head.shifted(start.unused)).is_none()
                || fits.as_ref().is_err_and(|need| unlike.collect_vec().contains(need))
            {
                node.sequent.facts[place].note.denied |= 1 << number;
                continue;
            } else if let Err((var, shape)) = fits {
                blocked = Denial::Blocked(var, shape);
                continue;
            }
            let mut instances = Vec::new();
            self.instances(&node.sequent, clause, 0, start, &mut instances);
            for Instance { values, calls, unused, is_only } in instances {
                // A variable that nothing has given a value may have any.
                let values = values
                    .0
                    .into_iter()
                    .zip(unused..)
                    .map(|(value, spare)| value.unwrap_or(Term::var(spare)))
                    .collect_vec();
                let is_open = |goal: &&Goal| match goal.substitute(|var| values[var.index()].clone()) {
                    Goal::Equal(left, right) => left != right,
                    Goal::Call(call) if calls.contains(&call) => false,
                    goal => node.sequent.find(&goal).is_none(),
                };
                if (may_split || clause.goals().filter(is_open).count() < 2)
                    && (is_only || node.is_new((atom, number, &values)))
                {
                    node.sequent.facts[place].note.denied |= u128::from(is_only) << number;
                    let rule = Some(Rule::Deny { atom: atom.clone(), clause: number, values });
                    return Denial::Ready(Move { calls, rule, note: deeper(fact.note) });
                }
            }
        }
        let note = &mut node.sequent.facts[place].note;
        note.is_spent = note.denied.count_ones() as usize == clauses.len();
        blocked
    }

    /// The ways to give values to the variables of a body, from the goal at a place on.
    fn instances(
        &self,
        sequent: &Sequent,
        clause: &Clause,
        place: usize,
        mut instance: Instance,
        found: &mut Vec<Instance>,
    ) {
        let Some(goal) = clause.body.get(place).map(|literal| &literal.goal) else {
            instance.is_only &= clause.body.all_vars(|var| instance.values.0[var.index()].is_some());
            return found.push(instance);
        };
        let (unknown, never) =
            (goal.vars().into_iter().filter(|var| instance.values.0[var.index()].is_none()).collect_vec(), |_| false);
        let fit_all = |values: &mut Values, patterns: &[Term], terms: &[Term]| {
            patterns.iter().zip(terms).all(|(pattern, term)| fit(values, pattern, term, &never).is_ok())
        };
        match goal {
            _ if unknown.is_empty() => {}
            Goal::Equal(left, right) => {
                for (pattern, known) in [(left, right), (right, left)] {
                    if let Some(term) = instance.values.apply(known) {
                        fit_all(&mut instance.values, std::slice::from_ref(pattern), &[term]);
                    }
                }
            }
            Goal::Constraint(Constraint::Condition(condition))
                if condition.test == Test::Is && condition.left == Term::Var(unknown[0]) =>
            {
                instance.values.0[unknown[0].index()] = Some(Term::var(instance.unused));
                instance.unused += 1;
            }
            Goal::Call(call) => {
                let facts =
                    || sequent.goals().filter_map(|goal| if let Goal::Call(atom) = goal { Some(atom) } else { None });
                let function = self
                    .functions
                    .get(&call.pred)
                    .and_then(|own| Some((own, instance.values.apply(&own.inputs(call))?)));
                let is_own = |var: &Var| clause.goals().filter(|each| each.mentions(*var)).count() == 1;
                if let Some((function, inputs)) = function {
                    let wanted = function.atom(call.pred, inputs, (instance.unused..).map(Term::var));
                    let known = facts().chain(&instance.calls).find(|fact| function.agree(fact, &wanted)).cloned();
                    let is_new = known.is_none() && function.total.is_some() && !unknown.iter().all(is_own);
                    let mut values = instance.values.clone();
                    if known
                        .as_ref()
                        .or(is_new.then_some(&wanted))
                        .is_some_and(|atom| fit_all(&mut values, &call.args, &atom.args))
                    {
                        (instance.values, instance.unused) = (values, instance.unused.max(wanted.var_limit()));
                        instance.calls.extend(is_new.then_some(wanted));
                        return self.instances(sequent, clause, place + 1, instance, found);
                    }
                }
                if !unknown.iter().all(is_own) {
                    for fact in facts().filter(|fact| fact.pred == call.pred) {
                        let mut guess = Instance { is_only: false, ..instance.clone() };
                        if found.len() < MOST_INSTANCES && fit_all(&mut guess.values, &call.args, &fact.args) {
                            self.instances(sequent, clause, place + 1, guess, found);
                        }
                    }
                    return self.by_own_facts(sequent, clause, place, instance, found);
                }
                unknown.iter().for_each(|var| instance.values.0[var.index()] = Some(Term::Var(Var::universal(var.0))));
            }
            _ => {}
        }
        self.instances(sequent, clause, place + 1, instance, found)
    }

    /// The same where the call at a place holds by a clause with no body, as `member(X, [X|_])` does.
    fn by_own_facts(
        &self,
        sequent: &Sequent,
        clause: &Clause,
        place: usize,
        instance: Instance,
        found: &mut Vec<Instance>,
    ) {
        let Some(call) = clause.body[place].goal.atom() else { return };
        let (width, known) = (clause.names.len() as u32, |var: Var| instance.values.0[var.index()].clone());
        let args = call.args.substitute(|var| known(var).unwrap_or(Term::var(instance.unused + var.0)));
        for own in self.theory.clauses(call.pred).iter().filter(|own| own.body.is_empty()) {
            let Some(bindings) = Bindings::unifier(&args, &own.head.shifted(instance.unused + width)) else { continue };
            let (solved, mut guess) = (bindings.apply(&args), Instance { is_only: false, ..instance.clone() });
            let is_match =
                bindings.domain().all(|var| var.0 >= instance.unused) && solved.var_limit() <= instance.unused;
            if is_match && found.len() < MOST_INSTANCES && guess.values.extend(&call.args, &solved) {
                self.instances(sequent, clause, place + 1, guess, found);
            }
        }
    }
}
