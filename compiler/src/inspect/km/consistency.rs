//! The steps of a consistency derivation: the paper's C1 to C4.

use std::borrow::Cow;
use std::rc::Rc;

use itertools::Itertools;

use super::state::{Denial, State, Task, apart};
use super::{Need, Procedure, Step};
use crate::ir::clause::{computed, spliced};
use crate::ir::resolution::candidates;
use crate::ir::{
    Atom, Bindings, Clause, Complement, Goal, Literal, QualifiedRegion, Region, Span, Term, Terms, Uncertainty, Var,
    is_general,
};

impl Procedure {
    pub(super) fn refute(&mut self, mut state: State, denial: Denial, need: Need) -> Step {
        let Some(denial) = denial.normal() else { return Step::Taken(vec![state]) };
        let key = denial.key();
        if !Rc::make_mut(&mut state.taken).insert(key.clone()) {
            return Step::Taken(vec![state]);
        }
        let mut step = self.select(state, denial, need);
        if let Step::Delayed(same) = &mut step {
            Rc::make_mut(&mut same.0.taken).remove(&key);
        }
        step
    }

    /// Takes a denial one step on, by the literal that leaves the least choice.
    fn select(&mut self, state: State, denial: Denial, need: Need) -> Step {
        let Clause { head, body, span, .. } = &denial.clause;
        let constraints = denial.clause.goals().filter_map(Goal::constraint).cloned().collect_vec();
        if constraints.len() == body.len() {
            return Step::Taken(self.outside(state, &denial.outer, Region::all(head, &constraints), *span));
        }
        let atoms =
            || body.iter().enumerate().filter_map(|(place, literal)| Some((place, literal, literal.goal.atom()?)));
        let calls = || atoms().filter(|(_, literal, _)| matches!(literal.goal, Goal::Call(_)));
        let abducible = calls().find(|(.., atom)| self.abducibles.contains(&atom.pred)).map(|(place, ..)| place);
        // Waiting for an abducible costs nothing, so only a test comes before it.
        let tests_first = atoms().sorted_by_key(|(.., atom)| atom.any_var(|_| true));
        for (place, literal, atom) in tests_first {
            if (abducible.is_none() || atom.all_vars(|_| false))
                && let Some(answers) = self.answers(literal, need)
            {
                return Step::Taken(vec![resolved(state, &denial, place, answers.into_iter().map(Cow::Owned))]);
            }
        }
        if let Some(place) = abducible {
            return Step::Taken(vec![wait(state, denial, place)]);
        }
        let is_open = |atom: &Atom| self.is_open[atom.pred.index()];
        let unfoldable =
            calls().filter(|(.., atom)| self.may_unfold(atom.pred) && (is_open(atom) || need == Need::Pressing));
        let may_not_end = |atom: &Atom| !is_open(atom) || self.components.is_recursive(atom.pred);
        let unfoldable = unfoldable.min_by_key(|(.., atom)| (!is_open(atom), may_not_end(atom)));
        if let Some((place, _, call)) = unfoldable.filter(|(.., call)| !may_not_end(call)) {
            return Step::Taken(vec![resolved(state, &denial, place, candidates(&self.program, call))]);
        }
        let shared = head.vars();
        let is_assumption = |(_, literal, atom): &(usize, &Literal, &Atom)| {
            matches!(literal.goal, Goal::Not(_)) && (is_open(atom) || need == Need::Pressing)
        };
        let known = atoms().filter(is_assumption).filter(|(.., atom)| atom.all_vars(|var| shared.contains(&var)));
        let known = known.min_by_key(|(.., atom)| {
            let is_among = |test: &dyn Fn(&Atom) -> bool| atom.all_vars(|_| false) && test(atom);
            (!is_among(&|atom| state.held.contains(atom)), !is_among(&|atom| state.rules_out(atom)))
        });
        let defines = |literal: &Literal| computed(&literal.goal, &shared).filter(|_| !literal.goal.is_clp());
        let defined = body.iter().enumerate().find_map(|(place, literal)| Some((place, defines(literal)?)));
        let may_split = atoms().any(|each| is_assumption(&each)) && (known.is_some() || defined.is_some());
        Step::Taken(match (known, defined, unfoldable) {
            _ if may_split && !is_general(head) => self.split(state, denial),
            (Some((place, literal, atom)), ..) => {
                counter(state, &denial, place, &outer_form(&denial, atom), literal.span)
            }
            (_, Some((place, var)), _) if may_split => share(state, &denial, place, var).into_iter().collect(),
            (.., Some((place, _, call))) => {
                vec![resolved(state, &denial, place, candidates(&self.program, call))]
            }
            _ => return Step::Delayed(Box::new((state, Task::Refute(denial)))),
        })
    }

    /// The states in which some terms lie in none of these regions.
    fn outside(&mut self, state: State, terms: &[Term], regions: Vec<Region>, span: Span) -> Vec<State> {
        if regions.is_empty() {
            return vec![state];
        }
        let pieces =
            Complement::new(&Region::everything(terms.len()), regions.into_iter().map(QualifiedRegion::proved));
        let mut next = Vec::new();
        for QualifiedRegion { region, uncertainty } in pieces {
            match state.clone().within(terms, &region) {
                Some(state) if uncertainty == Uncertainty::None => next.push(state),
                Some(_) => self.flounder(span),
                None => {}
            }
        }
        next
    }

    /// Either the state's variables do not have the form of the head, or they do, and its variables become the state's.
    fn split(&mut self, mut state: State, Denial { outer, mut clause }: Denial) -> Vec<State> {
        let form = Region::instances(clause.head.clone());
        let mut next = self.outside(state.clone(), &outer, vec![form.clone()], clause.span);
        // The clause is tidy, so the variables of its head come first.
        clause.head = Region::everything(form.var_limit() as usize).pattern;
        state.refute([Denial { outer: clause.head.shifted(state.unused), clause }].into_iter());
        next.extend(state.within(&outer, &form));
        next
    }
}

/// A part of a denial with a general head, in the state's variables. It must have no others.
fn outer_form<T: Terms>(denial: &Denial, part: &T) -> T {
    part.substitute(|var| denial.outer[var.index()].clone())
}

/// C1.
fn resolved<'a>(
    mut state: State,
    denial: &Denial,
    place: usize,
    clauses: impl Iterator<Item = Cow<'a, Clause>>,
) -> State {
    let resolvent = |clause: Cow<Clause>| {
        Denial { outer: denial.outer.clone(), clause: spliced(&denial.clause, place, &clause) }.normal()
    };
    state.refute(clauses.filter_map(resolvent).collect_vec().into_iter());
    state
}

/// C2 to C4 for an abducible: the rest must fail for each atom that is assumed, now or later.
fn wait(mut state: State, denial: Denial, place: usize) -> State {
    let rests = state.assumed.iter().filter_map(|assumed| denial.given(place, assumed)).collect_vec();
    state.refute(rests.into_iter());
    state.waiting.push(Rc::new((denial, place)));
    state
}

/// C2 to C4 for `not atom`: the rest fails, or the atom is proved.
fn counter(mut state: State, denial: &Denial, place: usize, atom: &Atom, span: Span) -> Vec<State> {
    if state.held.contains(atom) {
        return vec![state];
    }
    if state.rules_out(atom) {
        state.refute([denial.without(place)].into_iter());
        return vec![state];
    }
    let mut rest = state.clone();
    rest.refute([denial.without(place)].into_iter());
    rest.passed_over.push(atom.clone());
    let distinct = apart(atom, &state.denied);
    state.held.push(atom.clone());
    state.tasks.push_front(Task::Prove(Literal::new(Goal::Call(atom.clone()), span), None));
    [rest].into_iter().chain(state.narrowed(Bindings::default(), distinct)).collect()
}

/// Makes a variable that the `is` at a place computes one of the state's, since it has only one value.
fn share(mut state: State, denial: &Denial, place: usize, var: Var) -> Option<State> {
    let (mut rest, value) = (denial.without(place), Term::var(state.fresh(1)));
    let equation = denial.clause.body[place].goal.constraint()?;
    let equation =
        equation.substitute(|own| if own == var { value.clone() } else { denial.outer[own.index()].clone() });
    rest.outer.push(value);
    rest.clause.head.push(Term::Var(var));
    state.refute([rest].into_iter());
    state.narrowed(Bindings::default(), vec![equation])
}
